import type { Laboratory } from '../harness/laboratory.js';
import { alternate, compare, figure, type Result } from '../harness/rounds.js';
import { samplesOf, seedWorkload, type Workload } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { BATCH, CONNECTIONS } from './publishing.js';

const MILLION: Workload = { types: ['Document'], slots: 50_000, objects: 300_000 };
const THOUSAND: Workload = { types: ['Document'], slots: 200, objects: 200 };
/** The heap reaches its working size only after a few full collections, which the timed rounds are too short for. */
const SOAK_ROUNDS = 30;

export async function million(lab: Laboratory): Promise<Result[]> {
  const largeDatabase = await lab.database((seeded) => seedWorkload(seeded, MILLION));
  const smallDatabase = await lab.database((seeded) => seedWorkload(seeded, THOUSAND));
  const server = await lab.server(largeDatabase);
  const large = await Publisher.to(server, largeDatabase, CONNECTIONS);
  const small = await Publisher.to(await lab.server(smallDatabase), smallDatabase, CONNECTIONS);
  const [nextLarge, nextSmall] = [samplesOf(MILLION), samplesOf(THOUSAND)];

  let resident = server.residentMegabytes();
  async function loadLarge(eventsPerRequest: number): Promise<number> {
    const eventsPerSecond = await large.rate(nextLarge, eventsPerRequest);
    resident = Math.max(resident, server.residentMegabytes());
    return eventsPerSecond;
  }
  const { many, few } = await alternate({ many: () => loadLarge(1), few: () => small.rate(nextSmall, 1) });
  for (let round = 0; round < SOAK_ROUNDS; round++) await loadLarge(BATCH.events);
  await Promise.all([large.verify(), small.verify()]);
  const alone = { baseline: '', ratio: '' };
  return [
    compare('1,000,000 subscriptions, 100,000 distinct filters', 'events/s', many, ['with 1,000', few], '≥ 0.8×'),
    { load: 'The same: most memory resident', product: `${figure(resident)} MB`, ...alone, goal: '< 1 GB' },
    { load: 'The same: from start to ready', product: `${figure(server.secondsToStart)} s`, ...alone, goal: '≤ 15 s' },
  ];
}
