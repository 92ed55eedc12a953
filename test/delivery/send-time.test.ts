import { eventually, type Smtp, startSmtp, useTidings } from '../support/index.js';
import { startEndpoint } from './endpoint.js';
import { EMAIL, linkIn, mailTo, unique, watch, type Watcher, WEEKLY } from './scenario.js';
import { moveBack } from '../support/database.js';

let smtp: Smtp;
const refusals = new Map<string, string>();
const asked: string[] = [];
const tidings = useTidings(async () => {
  smtp = await startSmtp({ refuseRecipient: (address) => asked.push(address) > 0 && refusals.get(address) });
  return { env: { SMTP_URL: smtp.url, TIDINGS_RETRY_SCHEDULE: '1h,1h', TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' } };
});

const newAddress = () => `${unique('box')}@example.test`;
const to = (address: string) => ({ ...EMAIL, to: address });
const profile = (ann: Watcher, fields: object) => tidings.admin.put(`/v1/users/${ann.api.userId}`, fields);
const change = (ann: Watcher, fields: object, id = ann.subscription.id) =>
  tidings.admin.patch(`/v1/subscriptions/${id}`, fields);
const statuses = async (ann: Watcher) =>
  Object.fromEntries((await ann.deliveries()).map(({ to, status, reason }) => [to, reason ?? status]));

/** A second subscription of the user's that the same events match. */
const alsoOnType = (ann: Watcher, channels: object[]) =>
  ann.subscribe(
    channels,
    { objectId: undefined, filters: [{ category: 'ON_EVENT', name: 'Status', value: ann.objectId }] },
    tidings.admin,
  );

/** Raises an event whose mail the server puts off, so that it waits an hour for its retry. */
async function putOff(ann: Watcher, addresses = [ann.email]): Promise<void> {
  for (const address of addresses) refusals.set(address, '451 4.3.0 Try later');
  await ann.raise({ data: { Status: ann.objectId } });
  await eventually(async () => expect((await ann.deliveries()).filter(({ attempts }) => attempts === 0)).toEqual([]));
  for (const address of addresses) refusals.delete(address);
}

describe('a mail that waits for a retry', () => {
  it('goes to the new `to`, under the same delivery', async () => {
    const [ann, old, next] = [await watch(tidings, []), newAddress(), newAddress()];
    await change(ann, { channels: [to(old)] });
    await putOff(ann, [old]);
    await change(ann, { channels: [to(next)] });
    await ann.latest({ status: 'sent', to: next, attempts: 2 });
    expect([smtp.mailsTo(old).length, smtp.mailsTo(next).length]).toEqual([0, 1]);
  });

  it.each<[string, (ann: Watcher) => Promise<unknown>]>([
    ['address', (ann) => profile(ann, { email: null })],
    ['channel', (ann) => change(ann, { channels: [] })],
  ])('is cancelled when its %s is removed', async (_what, remove) => {
    const ann = await watch(tidings, [EMAIL]);
    await putOff(ann);
    await remove(ann);
    await ann.latest({ status: 'cancelled', reason: 'channel_removed', attempts: 1 });
  });

  it('is not repeated to another address of the subscription when its own is removed', async () => {
    const [ann, other] = [await watch(tidings, []), newAddress()];
    await change(ann, { channels: [to(other), EMAIL] });
    await putOff(ann, [other]);
    await change(ann, { channels: [EMAIL] });
    await eventually(async () =>
      expect(await statuses(ann)).toEqual({ [ann.email]: 'sent', [other]: 'channel_removed' }),
    );
    expect(smtp.mailsTo(ann.email)).toHaveLength(1);
  });

  it('goes once where two addresses become one', async () => {
    const [ann, one, two] = [await watch(tidings, []), newAddress(), newAddress()];
    await change(ann, { channels: [to(one), to(two)] });
    await putOff(ann, [one, two]);
    await change(ann, { channels: [EMAIL] });
    await eventually(async () =>
      expect(Object.values(await statuses(ann)).sort()).toEqual(['channel_removed', 'sent']),
    );
    expect(smtp.mailsTo(ann.email)).toHaveLength(1);
  });

  it('goes to both places where one of its two subscriptions moves', async () => {
    const [ann, other] = [await watch(tidings, [EMAIL]), newAddress()];
    const second = await alsoOnType(ann, [EMAIL]);
    await putOff(ann);
    await change(ann, { channels: [to(other)] }, second.id);
    await mailTo(smtp, other);
    await ann.skipAhead();
    await eventually(async () => expect(await statuses(ann)).toEqual({ [ann.email]: 'sent', [other]: 'sent' }));
  });

  it('keeps its wait through a change that does not concern it', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await putOff(ann);
    const { nextAttemptAt, lastError } = await ann.latest({ attempts: 1 });
    await change(ann, { ignoreOwn: true });
    await ann.reviewed();
    await ann.latest({ status: 'pending', attempts: 1, nextAttemptAt, lastError });
  });

  it('is held by a new address until that is confirmed', async () => {
    const [ann, email] = [await watch(tidings, [EMAIL]), newAddress()];
    await putOff(ann);
    await ann.api.put('/v1/users/me', { email });
    const held = { to: email, status: 'pending', nextAttemptAt: null, heldSince: expect.any(String) };
    await ann.latest(held, '&reason=unconfirmed_address');
    await tidings.anonymous.post(linkIn(await mailTo(smtp, email), 'confirm'));
    expect((await mailTo(smtp, email, 2)).text).toMatch(/^.*: Attached\n/);
  });

  it('is held only while every subscription that caused it is paused', async () => {
    const ann = await watch(tidings, [EMAIL]);
    const second = await alsoOnType(ann, [EMAIL]);
    await putOff(ann);
    await change(ann, { paused: true });
    await ann.reviewed();
    await ann.latest({ reason: null });
    await change(ann, { paused: true }, second.id);
    await ann.latest({ status: 'pending', reason: 'paused' });
    await change(ann, { paused: false });
    await ann.latest({ status: 'sent', reason: null, lastError: null });
  });

  it('is cancelled after seven days on hold', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await putOff(ann);
    await change(ann, { paused: true });
    const { id } = await ann.latest({ reason: 'paused' });
    await tidings.database.query(
      `UPDATE deliveries SET ${moveBack('held_since', `interval '7 days'`)}, review_at = now() WHERE id = $1`,
      [id],
    );
    await ann.latest({ status: 'cancelled', reason: 'held_too_long' });
  });

  it('follows the last state of a subscription that ended with its object', async () => {
    const [ann, next] = [await watch(tidings, [EMAIL]), newAddress()];
    const object = { type: 'Document', objectId: ann.objectId };
    await ann.publish({ op: 'create', ...object });
    await putOff(ann);
    await ann.publish({ op: 'delete', ...object });
    await profile(ann, { email: next });
    expect((await mailTo(smtp, next)).text).toContain('has since been deleted');
  });

  it('is judged again when an admin retries it', async () => {
    const [ann, email] = [await watch(tidings, [EMAIL]), newAddress()];
    refusals.set(ann.email, '552 5.2.2 Mailbox full');
    await ann.raise();
    const { id } = await ann.latest({ status: 'failed' });
    await profile(ann, { email });
    await tidings.admin.post(`/v1/deliveries/${id}/retry`);
    await ann.latest({ id, status: 'sent', to: email });
  });
});

describe('an event that waits for a digest', () => {
  it('follows a new time zone, and a new schedule', async () => {
    const ann = await watch(tidings, [WEEKLY]);
    await ann.raise();
    await profile(ann, { timeZone: 'Asia/Kolkata' });
    await ann.latest({ kind: 'digest', nextAttemptAt: expect.stringContaining('T03:30:00.000Z') });
    await change(ann, { channels: [EMAIL] });
    await ann.latest({ kind: 'event', status: 'sent' });
  });

  it('keeps its window through a pause', async () => {
    const ann = await watch(tidings, [WEEKLY]);
    await ann.raise();
    const { nextAttemptAt } = await ann.latest({ kind: 'digest' });
    await change(ann, { paused: true });
    await ann.latest({ reason: 'paused', nextAttemptAt: null });
    await change(ann, { paused: false });
    await ann.latest({ reason: null, nextAttemptAt });
  });

  it('moves, and is held, with its digest once that has been tried', async () => {
    const [ann, email] = [await watch(tidings, [WEEKLY]), newAddress()];
    refusals.set(ann.email, '451 4.3.0 Try later');
    await ann.raise({}, 2);
    await ann.skipAhead();
    const { id } = await ann.latest({ attempts: 1 });
    await change(ann, { paused: true });
    await profile(ann, { email });
    await ann.latest({ id, to: email, reason: 'paused' });
    await change(ann, { paused: false });
    expect((await mailTo(smtp, email)).subject).toBe('Your digest: 2 events');
    await ann.latest({ id, status: 'sent' });
  });

  const closed = { op: 'update', readers: [] };
  const step = (op: string, object: object) => ({ ...(op === 'update' ? closed : { op }), ...object });
  it.each<[string, (document: object, folder: object) => object[][]]>([
    ['in two saves', (document) => [[{ ...closed, ...document }], [{ op: 'delete', ...document }]]],
    [
      'in one save',
      (document) => [
        [
          { ...closed, ...document },
          { op: 'delete', ...document },
        ],
      ],
    ],
    [
      'by way of its folder',
      (document, folder) => [
        [{ ...closed, ...folder }],
        [
          { op: 'delete', ...document },
          { op: 'delete', ...folder },
        ],
      ],
    ],
    [
      'before a public one took its id',
      (document) => [[{ ...closed, ...document }], [{ op: 'delete', ...document }], [{ op: 'create', ...document }]],
    ],
    [
      'in the save that makes a public one with its id',
      (document) => [
        [
          { ...closed, ...document },
          { op: 'delete', ...document },
          { op: 'create', ...document },
        ],
      ],
    ],
    [
      'by way of a folder whose id a public one took',
      (document, folder) => [
        [{ ...closed, ...folder }],
        [
          { op: 'delete', ...document },
          { op: 'delete', ...folder },
        ],
        [{ op: 'create', ...folder }],
      ],
    ],
    [
      'before a public one took its id and was deleted too',
      (document) => ['update', 'delete', 'create', 'delete'].map((op) => [step(op, document)]),
    ],
    [
      'in the save that makes and deletes a public one with its id',
      (document) => [['update', 'delete', 'create', 'delete', 'create'].map((op) => step(op, document))],
    ],
    [
      'by way of a folder that was opened again',
      (document, folder) => [
        [step('update', folder), step('delete', document)],
        [{ ...closed, ...folder, readers: null }],
      ],
    ],
  ])('is left out, of a preview too, once its object was closed and deleted %s', async (_how, savesFor) => {
    const ann = await watch(tidings, [WEEKLY]);
    const [document, folder] = [
      { type: 'Document', objectId: ann.objectId },
      { type: 'Folder', objectId: unique('f') },
    ];
    await ann.publish({ op: 'create', ...folder }, { op: 'create', ...document, parent: folder });
    await ann.raise();
    const preview = () => ann.api.post('/v1/users/me/subscriptions/preview', { ...document, event: 'Attached' });
    expect(await preview()).toMatchObject({ matched: 1 });

    for (const operations of savesFor(document, folder)) await ann.publish(...operations);
    await ann.skipAhead();
    await ann.latest({ status: 'cancelled', reason: 'no_access' });
    expect(await preview()).toMatchObject({ examined: 0, items: [] });
  });

  it('goes out if it is about a public object that took the id of a closed one', async () => {
    const ann = await watch(tidings, []);
    const document = { type: 'Document', objectId: ann.objectId };
    await ann.publish({ op: 'create', ...document, readers: [] }, { op: 'delete', ...document });
    await ann.publish({ op: 'create', ...document });
    await ann.subscribe([WEEKLY]);
    await ann.raise();
    await ann.skipAhead();
    await ann.latest({ status: 'sent' });
  });
});

describe('a webhook call that waits', () => {
  it('goes to the new URL', async () => {
    const [old, next] = [await startEndpoint(() => 500), await startEndpoint()];
    const ann = await watch(tidings, [old.channel]);
    await ann.raise();
    await ann.latest({ attempts: 1 });
    await ann.subscribe([next.channel]);
    expect((await next.call()).headers['webhook-id']).toBe(old.calls[0]!.headers['webhook-id']);
  });

  it("respects another call's Retry-After", async () => {
    const endpoint = await startEndpoint((response) => void response.writeHead(429, { 'retry-after': '3600' }).end());
    const ann = await watch(tidings, [endpoint.channel]);
    await ann.raise({}, 200);
    await eventually(async () => {
      const waits = (await ann.deliveries()).map(({ nextAttemptAt }) => Date.parse(nextAttemptAt) - Date.now());
      expect(waits.filter((ms) => ms > 3000_000)).toHaveLength(200);
    });
    expect(endpoint.calls.length).toBeLessThanOrEqual(8);
    expect(await ann.deliveries('&reason=destination_busy')).toHaveLength(200 - endpoint.calls.length);
  });
});

describe('a mailbox that does not exist', () => {
  const bounce = async (ann: Watcher) => {
    refusals.set(ann.email, '550 5.1.1 No such user');
    return ann.latest({ status: 'failed' }, `&eventId=${await ann.raise()}`);
  };
  const setAside = async ({ email }: Watcher) =>
    (await tidings.admin.list('/v1/set-aside-addresses')).filter(({ address }) => address === email);

  it('is set aside after two bounces in a row, until an admin clears it', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await bounce(ann);
    await bounce(ann);
    const { id } = await bounce(ann);
    await ann.latest({ id, reason: 'address_set_aside', attempts: 0 });
    expect(asked.filter((address) => address === ann.email)).toHaveLength(2);
    const reason = expect.stringContaining('No such user');
    expect(await setAside(ann)).toMatchObject([{ reason, userIds: [ann.api.userId] }]);
    expect(await ann.api.list('/v1/users/me/addresses')).toMatchObject([{ setAsideReason: reason }]);
    expect((await tidings.admin.get('/v1/overview')).warnings).toContainEqual(
      expect.objectContaining({ code: 'addresses_set_aside' }),
    );

    await profile(ann, { email: ann.email });
    expect(await setAside(ann)).toHaveLength(1);
    refusals.clear();
    await tidings.admin.delete(`/v1/set-aside-addresses/${ann.email.toUpperCase()}`);
    await tidings.admin.post(`/v1/deliveries/${id}/retry`);
    await ann.latest({ id, status: 'sent' });
  });

  it('is not set aside if a mail got through in between', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await bounce(ann);
    refusals.clear();
    await ann.latest({ status: 'sent' }, `&eventId=${await ann.raise()}`);
    await bounce(ann);
    expect(await setAside(ann)).toEqual([]);
  });
});
