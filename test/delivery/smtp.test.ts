import { createHash, generateKeyPairSync, verify } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, type Smtp, startSmtp, tempFolder, useTidings } from '../support/index.js';
import { EMAIL, gate, mailTo, unique, watch } from './scenario.js';

const PASSWORD = 'p@ss:w/rd#?%ü +';

// smtp-server warns of its built-in certificate each time it starts.
jest.spyOn(console, 'error').mockImplementation();

let smtp: Smtp;
let password = PASSWORD;
let senderRefusal: Error | undefined;
const recipientReplies = new Map<string, () => string | undefined | Promise<undefined>>();
const urlOf = ({ url }: Smtp, query: string) =>
  `${url.replace('//', `//ann%40example.test:${encodeURIComponent(PASSWORD)}@`)}?tls.rejectUnauthorized=false${query}`;
const refuseLogin = (_user: string, given: string) => given !== password && '535 Wrong password';

const tidings = useTidings(async () => {
  smtp = await startSmtp({
    tls: {},
    refuseLogin,
    refuseRecipient: (address) => recipientReplies.get(address)?.(),
    server: { onMailFrom: (_address, _session, done) => done(senderRefusal) },
  });
  return { env: { SMTP_URL: urlOf(smtp, '&requireTLS=true'), TIDINGS_RETRY_SCHEDULE: '10ms' } };
});

async function failedWatcher() {
  const watcher = await watch(tidings, [EMAIL]);
  recipientReplies.set(watcher.email, () => '550 5.1.1 No such mailbox here');
  await watcher.raise();
  const { id } = await watcher.latest({ status: 'failed', attempts: 1, lastError: '550 5.1.1 No such mailbox here' });
  recipientReplies.delete(watcher.email);
  return Object.assign(watcher, { deliveryId: id });
}

it('logs in over STARTTLS with a password full of special characters', async () => {
  const ann = await watch(tidings, [EMAIL]);
  await ann.raise();
  expect(await mailTo(smtp, ann.email)).toMatchObject({ secure: true, user: 'ann@example.test' });
});

it('retries a 4xx, and records both attempts', async () => {
  const ann = await watch(tidings, [EMAIL]);
  const replies = ['451 Try later'];
  recipientReplies.set(ann.email, () => replies.pop());
  await ann.raise();
  expect((await ann.latest({ status: 'sent' })).history).toMatchObject([{ error: '451 Try later' }, { error: null }]);
});

it("fails a 5xx at once in the server's words, and lets an admin alone retry it", async () => {
  const ann = await failedWatcher();
  const path = `/v1/deliveries/${ann.deliveryId}/retry`;
  const service = await tidings.user(unique('app'), { roles: ['service'] });
  await expect(service.post(path)).rejects.toMatchObject({ status: 403 });
  await tidings.admin.post(path);
  await ann.latest({ status: 'sent', attempts: 2 });
  await expect(tidings.admin.post(path)).rejects.toMatchObject({ status: 409 });
  await expect(tidings.admin.post('/v1/deliveries/x/retry')).rejects.toMatchObject({ status: 404 });
});

it('retries in bulk, but not to someone who has unsubscribed since', async () => {
  const [ann, bob, cat] = [await failedWatcher(), await failedWatcher(), await failedWatcher()];
  await cat.api.delete(`/v1/subscriptions/${cat.subscription.id}`);
  await expect(tidings.admin.post('/v1/deliveries/retry', {})).rejects.toMatchObject({ status: 422 });
  expect(await tidings.admin.post('/v1/deliveries/retry', { userId: ann.api.userId })).toEqual({ retried: 1 });
  expect(await tidings.admin.post('/v1/deliveries/retry', { all: true })).toEqual({ retried: 2 });
  for (const watcher of [ann, bob]) await watcher.latest({ status: 'sent' });
  await cat.latest({ status: 'cancelled', lastError: 'The user unsubscribed.' });
});

it('keeps a slow recipient from holding up the others', async () => {
  const [slow, ann] = [await watch(tidings, [EMAIL]), await watch(tidings, [EMAIL])];
  const { opened, open } = gate();
  let held = 0;
  recipientReplies.set(slow.email, () => (held++, opened));
  await slow.raise({}, 500);
  await eventually(() => held >= 4);
  await ann.raise();
  await mailTo(smtp, ann.email);

  // A worker looks again at what it has held for a second, so only those in flight still go out.
  await slow.api.delete(`/v1/subscriptions/${slow.subscription.id}`);
  await sleep(1000);
  open();
  await eventually(async () => expect(await slow.deliveries('&status=sent')).toHaveLength(4));
  expect(held).toBe(4);
});

it('keeps mail waiting past the schedule while the sender is refused', async () => {
  senderRefusal = Object.assign(new Error('Unknown sender'), { responseCode: 553 });
  const ann = await watch(tidings, [EMAIL]);
  await ann.raise();
  await ann.latest({
    status: 'pending',
    attempts: 3,
    lastError: 'The SMTP server refuses the sender: 553 Unknown sender',
  });
  senderRefusal = undefined;
  await ann.latest({ status: 'sent' });
});

it('retries while the server is away, and keeps mail waiting past the schedule while the login fails', async () => {
  await smtp.stop();
  const [ann, bob] = [await watch(tidings, [EMAIL]), await watch(tidings, [EMAIL])];
  await ann.raise();
  await ann.latest({ status: 'failed', attempts: 2, lastError: expect.stringContaining('ECONNREFUSED') });

  password = 'changed';
  await smtp.start();
  await bob.raise();
  await bob.latest({ status: 'pending', attempts: 3, lastError: 'The SMTP login failed: 535 Wrong password' });
  password = PASSWORD;
  await bob.latest({ status: 'sent' });
  expect(tidings.output()).toContain('refuses the login');
  expect(tidings.output()).not.toContain(encodeURIComponent(PASSWORD));
});

it('speaks TLS from the first byte, signs with DKIM and keeps to a rate', async () => {
  const secure = await startSmtp({ tls: { secure: true }, refuseLogin });
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  await tidings.restart({
    SMTP_URL: urlOf(secure, ''),
    TIDINGS_DKIM_DOMAIN: 'example.test',
    TIDINGS_DKIM_SELECTOR: 'mail',
    TIDINGS_DKIM_KEY_FILE: join(tempFolder({ 'key.pem': key }), 'key.pem'),
    TIDINGS_MAIL_RATE: '5',
  });
  const ann = await watch(tidings, [EMAIL]);
  const before = Date.now();
  await ann.raise({}, 8);
  const mail = await mailTo(secure, ann.email, 8);
  expect(Date.now() - before).toBeGreaterThanOrEqual(7 * 200);

  const signature = mail.headerLines.find(({ key }) => key === 'dkim-signature')!.line.replace(/\s/g, '');
  const body = mail.raw
    .slice(mail.raw.indexOf('\r\n\r\n') + 4)
    .replace(/[ \t]+/g, ' ')
    .replace(/ \r\n/g, '\r\n');
  expect(mail.secure).toBe(true);
  expect(signature).toMatch(/d=example\.test;.*s=mail;.*list-unsubscribe-post/);
  expect(signature).toContain(`bh=${createHash('sha256').update(body).digest('base64')}`);

  // The "relaxed" form of RFC 6376, section 3.4.2.
  const relaxed = (name: string) => {
    const { line } = mail.headerLines.find(({ key }) => key === name)!;
    return `${name}:${line
      .slice(name.length + 1)
      .replace(/\s+/g, ' ')
      .trim()}`;
  };
  const [, names, signed] = /;h=([^;]+);b=(.+)/.exec(signature)!;
  const covered = [...names!.split(':').map(relaxed), relaxed('dkim-signature').replace(/ b=.*/, ' b=')].join('\r\n');
  expect(verify('sha256', Buffer.from(covered), publicKey, Buffer.from(signed!, 'base64'))).toBe(true);
});
