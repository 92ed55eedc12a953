import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { attached, heard, publish, subscribe } from '../core/operations.js';
import { ADMIN_KEY, serve } from '../startup/serve.js';
import { Api, createDatabase, eventually, runCli, startSmtp, startTidings, tempFolder } from '../support/index.js';
import { Postgres, postgresProgram } from './servers/postgres.js';

const run = (program: string, ...args: string[]) => execFileSync(postgresProgram(program), args);

test('data moves from the embedded database to an older PostgreSQL, and a dump of that can be restored', async () => {
  const [postgres, smtp] = await Promise.all([Postgres.create(), startSmtp()]);
  const [moved, restored] = [await createDatabase(postgres.url), await createDatabase(postgres.url)];
  const env = { SMTP_URL: smtp.url, PUBLIC_URL: 'https://tidings.example', TIDINGS_ADMIN_KEY: ADMIN_KEY };
  const publishAndSend = async (admin: Api, objectId: string) => {
    await publish(admin, attached(objectId));
    await eventually(async () => expect(await admin.list('/v1/deliveries?status=pending')).toEqual([]));
  };

  const cwd = tempFolder();
  const embedded = await serve({ cwd, env });
  await embedded.admin.put('/v1/users/ann', { email: 'ann@example.com' });
  const { key } = await embedded.admin.post('/v1/users/ann/keys', { name: 'test' });
  await subscribe(new Api(embedded.admin.url, key), { channels: [{ type: 'email' }] });
  await publishAndSend(embedded.admin, 'before the move');
  expect(await runCli(['admin', 'copy-database', moved.url], { cwd })).toMatchObject({ status: 0 });
  await embedded.signal('SIGTERM');

  const tidings = await startTidings({ database: moved, env });
  const ann = new Api(tidings.url, key);
  await publishAndSend(tidings.admin, 'before the backup');
  const dump = join(tempFolder(), 'tidings.dump');
  run('pg_dump', '--format=custom', `--file=${dump}`, moved.url);
  await publishAndSend(tidings.admin, 'lost');
  const { nextCursor } = await ann.get('/v1/users/me/feed');
  await tidings.kill('SIGTERM');

  run('pg_restore', '--single-transaction', '--no-owner', `--dbname=${restored.url}`, dump);
  const afterRestore = await runCli(['admin', 'after-restore'], { env: { DATABASE_URL: restored.url } });
  expect(afterRestore).toMatchObject({ status: 0 });
  await tidings.restart({ DATABASE_URL: restored.url });
  await publishAndSend(tidings.admin, 'after the restore');

  expect(await heard(ann)).toEqual(['before the move', 'before the backup', 'after the restore']);
  expect(await ann.list(`/v1/users/me/feed?after=${nextCursor}`)).toMatchObject([{ objectId: 'after the restore' }]);
  expect(smtp.mails).toHaveLength(4);
  expect(new Set(smtp.mails.map(({ messageId }) => messageId)).size).toBe(4);
});
