import type { Laboratory } from '../harness/laboratory.js';
import { alternate, compare, milliseconds, type Result } from '../harness/rounds.js';
import { sample, seedSubscriptions, seedUsers } from '../harness/workload.js';
import { BareInserts, Publisher, type Writer } from '../harness/writers.js';

const USERS = 100_000;

export async function fanOut(lab: Laboratory): Promise<Result[]> {
  const database = await lab.database(async (seeded) => {
    await seedUsers(seeded, USERS);
    await seedSubscriptions(seeded, { type: 'Document', count: USERS, user: 'n' });
  });
  const publisher = await Publisher.to(await lab.server(database), database, 1);
  const inserts = await BareInserts.in(lab, 1);
  const event = sample('Document', 0, [...Array(USERS).keys()]);
  const entriesPerSecond = async (writer: Writer): Promise<number> =>
    USERS / ((await milliseconds(() => writer.write([event]))) / 1000);

  const { product, bare } = await alternate({
    product: () => entriesPerSecond(publisher),
    bare: () => entriesPerSecond(inserts),
  });
  await Promise.all([publisher.verify(), inserts.verify()]);
  return [compare('One event to 100,000 inboxes', 'entries/s', product, ['bare inserts', bare], '≥ 0.5×')];
}
