import { startInstallation } from './servers/installation.js';
import { violations } from './storm/checker.js';
import { readStored } from './storm/stored.js';
import { errorsLogged, runStorm } from './storm/storm.js';

test('behind PgBouncer in transaction mode, where no notification arrives, the guarantees hold too', async () => {
  const installation = await startInstallation({ pgBouncer: true });
  const history = await runStorm('Behind PgBouncer', installation);
  expect(violations(history, await readStored(installation.database.url, installation.smtp.mails))).toEqual([]);
  expect(errorsLogged(installation)).toEqual([]);
});
