import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, startSmtp, startTidings, useTidings } from '../support/index.js';
import { EMAIL, mailTo, watch } from './scenario.js';
import { closeGate, interfere, PASS_GATE } from '../support/gate.js';

/** Its clock is ten minutes ahead. */
const api = useTidings({ role: 'api', nodeArgs: ['--import', join(__dirname, 'fast-clock.js')] });
const startWorker = (env: object) =>
  startTidings({ role: 'worker', database: api.database, env: { PUBLIC_URL: api.url, ...env } });

it("counts a digest's window by the database's clock, not the server's", async () => {
  const ann = await watch(api, [{ ...EMAIL, digest: { every: 'minute' } }]);
  await ann.raise();
  const { nextAttemptAt } = await ann.latest({ status: 'pending' });
  expect(Date.parse(nextAttemptAt) - Date.now()).toBeLessThanOrEqual(60_000);
  await ann.api.delete(`/v1/subscriptions/${ann.subscription.id}`);
});

it('does not send mail that waited for the sending rate while its user unsubscribed', async () => {
  const smtp = await startSmtp();
  const [ann, bob] = [await watch(api, [EMAIL]), await watch(api, [EMAIL])];
  await ann.raise({}, 4);
  const worker = await startWorker({ SMTP_URL: smtp.url, TIDINGS_MAIL_RATE: '0.5' });
  await mailTo(smtp, ann.email);
  await eventually(async () =>
    expect(await ann.deliveries('&status=pending')).toContainEqual(expect.objectContaining({ nextAttemptAt: null })),
  );
  await ann.api.delete(`/v1/subscriptions/${ann.subscription.id}`);
  const sent = smtp.mailsTo(ann.email).length;
  await bob.raise();
  await mailTo(smtp, bob.email);
  // One may have been on its way.
  expect(smtp.mailsTo(ann.email).length).toBeLessThanOrEqual(sent + 1);
  await worker.stop();
});

it('keeps two workers together to the sending rate', async () => {
  const arrivals: number[] = [];
  const smtp = await startSmtp({ refuseMail: () => void arrivals.push(Date.now()) });
  const env = { SMTP_URL: smtp.url, TIDINGS_MAIL_RATE: '20' };
  const workers = await Promise.all([startWorker(env), startWorker(env)]);
  const ann = await watch(api, [EMAIL]);
  const before = Date.now();
  await ann.raise({}, 60);
  await mailTo(smtp, ann.email, 60);
  // The last booking of five turns begins after 55 turns. Each worker by itself would need half as long.
  expect(arrivals.at(-1)! - before).toBeGreaterThanOrEqual(55 * 50);
  await Promise.all(workers.map((worker) => worker.stop()));
});

it('sends at most two mails for each connection ahead of its records, which is all that a kill can repeat', async () => {
  const gate = await closeGate(api.database);
  const stopInterfering = await interfere(api.database, 'BEFORE UPDATE OF status ON deliveries', PASS_GATE);
  const smtp = await startSmtp();
  const [ann, bob] = [await watch(api, [EMAIL]), await watch(api, [EMAIL])];
  await Promise.all([ann.raise({}, 30), bob.raise({}, 30)]);
  const worker = await startWorker({ SMTP_URL: smtp.url, TIDINGS_MAIL_CONNECTIONS: '3' });
  await eventually(() => smtp.mails.length > 3);
  await sleep(500);
  expect(smtp.mails.length).toBeLessThanOrEqual(6);

  await gate.open();
  await eventually(() => expect(smtp.mails).toHaveLength(60));
  await worker.stop();
  await stopInterfering();
});

it('gives up on a message that kills workers, and sends its neighbours', async () => {
  const [poisoned, bob] = [await watch(api, [EMAIL]), await watch(api, [EMAIL])];
  let kills = 0;
  const smtp = await startSmtp({
    refuseRecipient: async (address) => {
      if (address !== poisoned.email) return undefined;
      kills++;
      await worker.kill();
      await worker.restart();
      return '451 4.3.0 Gone';
    },
  });
  await poisoned.raise();
  await bob.raise({}, 20);
  const env = { SMTP_URL: smtp.url, TIDINGS_DELIVERY_LEASE: '1s', TIDINGS_RETRY_SCHEDULE: '10ms' };
  const worker = await startWorker(env);

  await eventually(async () => {
    expect(await poisoned.deliveries()).toMatchObject([{ status: 'failed', reason: 'worker_died', attempts: 3 }]);
    expect(await bob.deliveries('&status=sent')).toHaveLength(20);
  }, 120_000);
  expect(kills).toBe(3);
  await worker.stop();
});
