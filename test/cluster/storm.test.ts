import { setTimeout as sleep } from 'node:timers/promises';
import { startProcesses } from '../faults/servers/installation.js';
import { violations } from '../faults/storm/checker.js';
import { faultsAround } from '../faults/storm/faults.js';
import { readStored } from '../faults/storm/stored.js';
import { errorsLogged, runStorm } from '../faults/storm/storm.js';
import { OUTBOX_SQL } from '../sources/application.js';
import { eventually } from '../support/index.js';
import { Citus, type Node } from './citus.js';
import { createDistributed, homeOf, moveTenant } from './installation.js';

const AWAY_MS = 1500;

test('the guarantees hold while nodes crash, one is added and the shard moves', async () => {
  const citus = await Citus.create(2, ['citus.shard_count=4']);
  const database = await createDistributed(citus, OUTBOX_SQL);
  const running = await startProcesses(database);
  const home = async () => (await homeOf(citus, database, 'default')).node;
  const crash = async (node: Node) => {
    await node.crash();
    await sleep(AWAY_MS);
    await node.start();
  };
  // A move gives up if a transaction of a killed process is in its way.
  const move = () => eventually(() => moveTenant(citus, database, 'default'), 120_000);
  const faults = faultsAround(running, citus, {
    "The tenant's node crashes": async () => crash(await home()),
    'Another node crashes': async () => {
      const own = await home();
      await crash(citus.workers.find((node) => node !== own));
    },
    'The coordinator crashes': () => crash(citus.coordinator),
    'The shard moves': move,
    'A node is added, and the shard moves': () => citus.addWorker(database.url).then(move),
  });

  const history = await runStorm('On Citus', running, faults, Number(process.env.FAULT_COUNT) || undefined);
  const broken = violations(history, await readStored(database.url, running.smtp.mails));
  expect([...broken, ...errorsLogged(running)]).toEqual([]);
});
