import type { Laboratory } from '../harness/laboratory.js';
import { alternate, compare, figure, type Result } from '../harness/rounds.js';
import { samplesOf, seedWorkload, type Workload } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { CONNECTIONS } from './publishing.js';

const MILLION: Workload = { types: ['Document'], slots: 50_000, objects: 300_000 };
const THOUSAND: Workload = { types: ['Document'], slots: 200, objects: 200 };

export async function million(lab: Laboratory): Promise<Result[]> {
  const largeDatabase = await lab.database((seeded) => seedWorkload(seeded, MILLION));
  const smallDatabase = await lab.database((seeded) => seedWorkload(seeded, THOUSAND));
  const server = await lab.server(largeDatabase);
  const large = await Publisher.to(server, largeDatabase, CONNECTIONS);
  const small = await Publisher.to(await lab.server(smallDatabase), smallDatabase, CONNECTIONS);
  const [nextLarge, nextSmall] = [samplesOf(MILLION), samplesOf(THOUSAND)];

  let resident = server.residentMegabytes();
  const { many, few } = await alternate({
    async many() {
      const eventsPerSecond = await large.rate(nextLarge, 1);
      resident = Math.max(resident, server.residentMegabytes());
      return eventsPerSecond;
    },
    few: () => small.rate(nextSmall, 1),
  });
  await Promise.all([large.verify(), small.verify()]);
  const alone = { baseline: '', ratio: '' };
  return [
    compare('1,000,000 subscriptions, 100,000 distinct filters', 'events/s', many, ['with 1,000', few], '≥ 0.8×'),
    { load: 'The same: most memory resident', product: `${figure(resident)} MB`, ...alone, goal: '< 1 GB' },
    { load: 'The same: from start to ready', product: `${figure(server.secondsToStart)} s`, ...alone, goal: '≤ 15 s' },
  ];
}
