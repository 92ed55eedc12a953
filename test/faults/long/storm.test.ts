import { startInstallation } from '../servers/installation.js';
import { violations } from '../storm/checker.js';
import { readStored } from '../storm/stored.js';
import { errorsLogged, runStorm } from '../storm/storm.js';
import { faultsOf } from '../storm/faults.js';

const { FAULT_COUNT = '1000', FAULT_PGBOUNCER } = process.env;

test(`the guarantees hold through ${FAULT_COUNT} faults`, async () => {
  if (!/^[1-9]\d*$/.test(FAULT_COUNT)) throw new Error(`FAULT_COUNT must be a number of faults, not "${FAULT_COUNT}".`);
  const pgBouncer = FAULT_PGBOUNCER === 'true';
  const installation = await startInstallation({ pgBouncer, workers: 2 });
  const history = await runStorm(
    pgBouncer ? 'Behind PgBouncer' : 'Direct',
    installation,
    faultsOf(installation),
    Number(FAULT_COUNT),
  );
  expect(violations(history, await readStored(installation.database.url, installation.smtp.mails))).toEqual([]);
  expect(errorsLogged(installation)).toEqual([]);
});
