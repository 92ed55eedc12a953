import { type Smtp, startSmtp, useTidings } from '../support/index.js';
import { EMAIL, linkIn, mailTo, unique, watch, WEEKLY } from './scenario.js';
import { moveBack } from '../support/database.js';

let smtp: Smtp;
const refusals = new Map<string, string>();
const refusedIds: string[] = [];
const tidings = useTidings(async () => {
  smtp = await startSmtp({
    refuseMail({ recipients: [to], messageId }) {
      if (refusals.has(to!)) refusedIds.push(messageId!);
      return refusals.get(to!);
    },
  });
  return { env: { SMTP_URL: smtp.url } };
});

it("waits for the window in the user's zone, then sends one mail grouped by object", async () => {
  const ann = await watch(tidings, [WEEKLY], { timeZone: 'Asia/Kolkata' });
  const objectId = unique('other');
  await ann.subscribe([WEEKLY], { objectId });
  const eventId = await ann.raise({ attributes: { name: 'Pump' }, data: { Status: 'first' } });
  await ann.raise({ objectId, attributes: { name: 'Valve' }, data: { Status: 'second' } });
  await ann.raise({ attributes: { name: 'Pump' }, data: { Status: 'third' } });
  await ann.latest({ kind: 'digest', status: 'pending', nextAttemptAt: expect.stringContaining('T03:30:00.000Z') });

  await ann.skipAhead();
  const mail = await mailTo(smtp, ann.email);
  expect(mail.subject).toBe('Your digest: 3 events');
  for (const body of [mail.text, mail.html]) expect(body).toMatch(/Pump.*first.*third.*Valve.*second/s);
  await ann.latest({ kind: 'digest', status: 'sent', attempts: 1 }, `&eventId=${eventId}`);
  expect(await ann.deliveries()).toHaveLength(1);
});

it('lists 100 events and counts the rest', async () => {
  const ann = await watch(tidings, [WEEKLY]);
  await ann.raise({}, 103);
  await ann.skipAhead();
  const mail = await mailTo(smtp, ann.email);
  expect(mail.text!.match(/Status: Succeeded/g)).toHaveLength(100);
  for (const body of [mail.text, mail.html]) expect(body).toContain('and 3 more');
});

it('sends the windows that were missed as one mail', async () => {
  const ann = await watch(tidings, [WEEKLY]);
  await ann.raise({}, 3);
  await tidings.database.query(
    `UPDATE deliveries SET ${moveBack('due_at', `(2 + id % 3) * interval '1 week'`)} WHERE destination = $1`,
    [ann.email],
  );
  expect((await mailTo(smtp, ann.email)).subject).toBe('Your digest: 3 events');
});

it('yields to a sooner channel to the same address', async () => {
  const ann = await watch(tidings, [WEEKLY, EMAIL, { ...EMAIL, digest: { every: 'hour' } }]);
  await ann.raise();
  expect(await ann.deliveries()).toMatchObject([{ kind: 'event' }]);
});

it('leaves out what the user may no longer read, or has unsubscribed from', async () => {
  const ann = await watch(tidings, [WEEKLY], { groups: ['design'] });
  const objectId = unique('other');
  const dropped = await ann.subscribe([WEEKLY], { objectId });
  await ann.raise({ data: { Status: 'open' } });
  await ann.raise({ data: { Status: 'secret' }, readers: ['group:design'] });
  await ann.raise({ objectId, data: { Status: 'unwanted' } });
  await tidings.admin.put(`/v1/users/${ann.api.userId}`, { groups: [] });
  await ann.api.delete(`/v1/subscriptions/${dropped.id}`);

  await ann.skipAhead();
  const mail = await mailTo(smtp, ann.email);
  expect(mail.subject).toBe('Your digest: 1 event');
  expect(mail.text).not.toMatch(/secret|unwanted/);
});

it('sends nothing where nothing is left', async () => {
  const ann = await watch(tidings, [WEEKLY], { groups: ['design'] });
  await ann.raise({ readers: ['group:design'] });
  await tidings.admin.put(`/v1/users/${ann.api.userId}`, { groups: [] });
  await ann.skipAhead();
  await ann.latest({ status: 'cancelled', attempts: 0 });
  expect(smtp.mailsTo(ann.email)).toEqual([]);
});

it("follows a change of the user's address", async () => {
  const ann = await watch(tidings, [WEEKLY]);
  const email = `${unique('moved')}@example.test`;
  await ann.raise();
  await tidings.admin.put(`/v1/users/${ann.api.userId}`, { email });
  await ann.skipAhead();
  await ann.latest({ status: 'sent', to: email });
});

it('is the same mail when it is retried, whatever has happened since', async () => {
  const ann = await watch(tidings, [WEEKLY]);
  refusals.set(ann.email, '554 5.6.0 Message rejected');
  await ann.raise({}, 2);
  await ann.skipAhead();
  const { id } = await ann.latest({ status: 'failed' });

  refusals.clear();
  await ann.raise();
  await tidings.admin.post(`/v1/deliveries/${id}/retry`);
  expect(await mailTo(smtp, ann.email)).toMatchObject({ subject: 'Your digest: 2 events', messageId: refusedIds[0] });
});

it('has a short link that ends every subscription in it', async () => {
  const ann = await watch(tidings, []);
  const objects = Array.from({ length: 150 }, () => ({
    type: 'Document',
    objectId: unique('doc'),
    event: 'Attaching',
  }));
  const items = objects.map((object) => ({ ...object, userId: ann.api.userId, channels: [WEEKLY] }));
  await tidings.admin.post('/v1/subscriptions', { items });
  await ann.publish(...objects.map((object) => ({ op: 'raise', ...object })));
  await ann.skipAhead();

  const link = linkIn(await mailTo(smtp, ann.email), 'unsubscribe');
  expect(link.length).toBeLessThan(200);
  await tidings.anonymous.post(`${link}?end=true`);
  expect(await ann.api.list('/v1/users/me/subscriptions')).toMatchObject([{ id: ann.subscription.id }]);
});
