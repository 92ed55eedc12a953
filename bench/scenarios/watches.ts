import { bulkLoad } from '../harness/bulk-load.js';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { LARGE } from '../harness/options.js';
import { alternate, compare, figure, report, type Result } from '../harness/rounds.js';
import { Server } from '../harness/server.js';
import { samplesOf, seedWorkload, type Workload } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { BATCH, CONNECTIONS } from './publishing.js';

const WATCHES = LARGE ? 10_000_000 : 100_000;
const FILTERS = LARGE ? 100_000 : 10_000;
const MANY: Workload = { types: ['Document'], slots: FILTERS / 2, objects: Math.ceil(WATCHES / 3) };
const THOUSAND: Workload = { types: ['Document'], slots: 200, objects: 200 };
/** The heap reaches its working size only after a few full collections, which the timed rounds are too short for. */
const SOAK_ROUNDS = LARGE ? 30 : 1;

export async function watches(lab: Laboratory): Promise<Result[]> {
  const largeDatabase = await lab.database((seeded) =>
    bulkLoad(seeded, ['subscriptions'], () => seedWorkload(seeded, MANY)),
  );
  const smallDatabase = await lab.database((seeded) => seedWorkload(seeded, THOUSAND));
  const start = await alternate({ many: () => timeStart(largeDatabase), few: () => timeStart(smallDatabase) });
  const server = await lab.server(largeDatabase);
  const large = await Publisher.to(server, largeDatabase, CONNECTIONS);
  const small = await Publisher.to(await lab.server(smallDatabase), smallDatabase, CONNECTIONS);
  const [nextLarge, nextSmall] = [samplesOf(MANY), samplesOf(THOUSAND)];

  let resident = server.residentMegabytes();
  async function loadLarge(eventsPerRequest: number): Promise<number> {
    const eventsPerSecond = await large.rate(nextLarge, eventsPerRequest);
    resident = Math.max(resident, server.residentMegabytes());
    return eventsPerSecond;
  }
  const { many, few } = await alternate({ many: () => loadLarge(1), few: () => small.rate(nextSmall, 1) });
  for (let round = 0; round < SOAK_ROUNDS; round++) await loadLarge(BATCH.events);
  await Promise.all([large.verify(), small.verify()]);
  const load = `${figure(WATCHES)} watches on objects, ${figure(FILTERS)} type filters`;
  return [
    compare(load, 'events/s', many, ['with 1,000', few], '≥ 0.8×'),
    report('The same: most memory resident', 'MB', resident, '< 500 MB'),
    compare('The same: from start to ready', 's', start.many, ['with 1,000', start.few], '≤ 6 s'),
  ];
}

async function timeStart(database: Database): Promise<number> {
  const server = await Server.start(database.url);
  await server.stop();
  return server.secondsToStart;
}
