import { createDatabase, eventually, startSmtp, startTidings } from '../support/index.js';
import { Postgres } from './servers/postgres.js';

const PROMISED_MS = 60_000;

test('mail that a killed worker held goes out within a minute, under the same Message-ID', async () => {
  const held: string[] = [];
  let isHolding = true;
  const smtp = await startSmtp({
    refuseMail: ({ messageId }) => isHolding && new Promise<undefined>(() => held.push(messageId!)),
  });
  const database = await createDatabase((await Postgres.create()).url);
  const env = { SMTP_URL: smtp.url, PUBLIC_URL: 'https://tidings.example' };
  const [api, worker] = await Promise.all([
    startTidings({ role: 'api', database, env }),
    startTidings({ role: 'worker', database, env }),
  ]);
  const ann = await api.user('ann', { email: 'ann@example.com' });
  await ann.post('/v1/users/me/subscriptions', { type: 'Part', event: 'CreateObject', channels: [{ type: 'email' }] });
  await api.admin.post('/v1/publish', { operations: Array(10).fill({ op: 'create', type: 'Part' }) });
  await eventually(() => held.length > 0);

  isHolding = false;
  // It starts first, so that a slow start does not count against the minute.
  await startTidings({ role: 'worker', database, env });
  expect(smtp.mails.length).toBeLessThan(10);
  await worker.kill('SIGKILL');
  const killedAt = Date.now();
  await eventually(() => expect(smtp.mails).toHaveLength(10), killedAt + PROMISED_MS - Date.now());
  process.stderr.write(
    `A killed worker's mail had all gone out after ${Math.round((Date.now() - killedAt) / 1000)} s\n`,
  );

  const messageIds = smtp.mails.map(({ messageId }) => messageId);
  expect(new Set(messageIds).size).toBe(10);
  expect(messageIds).toEqual(expect.arrayContaining(held));
});
