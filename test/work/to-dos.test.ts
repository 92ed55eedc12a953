import { INBOX, refusal, subscribe } from '../core/operations.js';
import { startEndpoint } from '../delivery/endpoint.js';
import { startDevice } from '../delivery/push-service.js';
import { ask } from '../graphql/ask.js';
import { closeReaders, readEventStream } from '../live/readers.js';
import { openClient } from '../sources/application.js';
import { eventually, type UserApi, useTidings } from '../support/index.js';
import { useSharing } from '../watching/tracker.js';
import { count, DESK, deskOf, HELD, inbox, Request } from './desk.js';

const tidings = useTidings({ env: DESK });
const { save, person, stored, deliveries, latest, endHolds } = deskOf(tidings);
const share = useSharing(tidings);
afterEach(closeReaders);

const APPROVE = {
  name: 'approve',
  label: 'Approve <now>',
  url: 'https://app.example.test/{tenant}/{type}/{objectId}?a&b',
};
const TO_APPROVE = {
  type: 'Request',
  event: '*',
  to: ['added:approvers'],
  channels: [HELD],
  doneWhen: '[state != pending]',
  actions: [APPROVE],
};
const pending = (...users: UserApi[]): object => ({ state: 'pending', approvers: users.map(({ userId }) => userId) });
const linkOf = ({ ref }: Request): string => `https://app.example.test/default/Request/${ref.objectId}?a&b`;
const DONE = { done: true, read: true, actions: [] };
const SUMMARY = 'SELECT FROM inbox_summaries JOIN users ON key = user_key WHERE id = $1';
const WAITING_SAVES = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;

beforeEach(() => share('to-approve', TO_APPROVE));

it('lists and counts an entry as open until the object meets the condition, and then for good as done', async () => {
  const [ann, request] = [await person(), new Request()];
  request.ref.objectId += ' ü/?';
  await save(request.put(pending(ann)));
  const url = expect.stringMatching(/\/default\/Request\/r-\w+%20%C3%BC%2F%3F\?a&b$/);
  expect(await inbox(ann, '?done=false')).toMatchObject([{ done: false, read: false, actions: [{ ...APPROVE, url }] }]);
  expect(
    await ask(
      ann,
      '{ account(user: "me") { inboxCount { open } inbox(done: false) { nodes { done actions { name } } } } }',
    ),
  ).toEqual({
    account: { inboxCount: { open: 1 }, inbox: { nodes: [{ done: false, actions: [{ name: 'approve' }] }] } },
  });
  const stream = await readEventStream(`${ann.url}/v1/users/me/feed/stream?counts=true`, {
    authorization: `Bearer ${ann.token}`,
  });
  await eventually(() => expect(stream.received).toMatchObject([{ entry: { done: false } }]));

  await save(request.update({ state: 'approved' }), request.update({ state: 'pending' }));
  expect([await inbox(ann, '?done=false'), await inbox(ann, '?done=true')]).toMatchObject([[], [DONE]]);
  expect(await deliveries(ann)).toMatchObject([{ status: 'cancelled', reason: 'done' }]);
  await eventually(() => expect(stream.counts?.at(-1)).toEqual({ total: 1, unread: 0, open: 0 }));
});

it('makes it done when the object is deleted, or changed silently', async () => {
  const ann = await person();
  const [first, second] = [await stored(pending(ann)), await stored(pending(ann))];
  await save(first.delete(), second.put({ state: 'approved' }, { silent: true }));
  expect(await inbox(ann)).toMatchObject([DONE, DONE]);
});

it('makes it done only for someone who leaves the attribute that named them', async () => {
  const [ann, bob, boss] = [await person(), await person(), await person()];
  await share('to-approve', {
    ...TO_APPROVE,
    event: 'CreateObject',
    to: ['attribute:approvers', `user:${boss.userId}`],
  });
  const request = await stored(pending(ann, bob));
  await save(request.update(pending(bob, boss)));
  await save(request.update(pending(bob)));
  expect(await Promise.all([ann, bob, boss].map((user) => inbox(user)))).toMatchObject([
    [DONE],
    [{ done: false }],
    [{ done: false }],
  ]);
});

it('sends an entry that is made while the condition holds, and closes one within the save that makes it', async () => {
  const [ann, bob, request] = [await person(), await person(), new Request()];
  await stored({ ...pending(ann), state: 'approved' });
  expect(await inbox(ann)).toMatchObject([{ ...DONE, read: false }]);
  await endHolds(ann);
  expect((await latest(ann, { status: 'captured' })).mail.text).not.toContain('app.example.test');

  await save(request.put(pending(bob)), request.update({ state: 'approved' }));
  expect([await inbox(bob), await deliveries(bob)]).toMatchObject([[DONE], [{ reason: 'done' }]]);
});

it('still sends a message that another subscription caused too, without the buttons', async () => {
  const ann = await person();
  await share('created', { type: 'Request', event: 'CreateObject', to: [`user:${ann.userId}`], channels: [HELD] });
  await share('to-approve', { ...TO_APPROVE, event: 'CreateObject', to: ['group:approvers'] });
  await tidings.admin.put(`/v1/users/${ann.userId}`, { groups: ['approvers'] });
  const request = await stored(pending());
  expect(await inbox(ann)).toMatchObject([{ reason: 'to-approve', done: false }]);
  await save(request.update({ state: 'approved' }));
  await endHolds(ann);
  expect((await latest(ann, { status: 'captured' })).mail.text).not.toContain('app.example.test');
});

it('gives other entries no state and no buttons', async () => {
  const ann = await person();
  await subscribe(ann, { type: 'Request', event: 'CreateObject' });
  await stored(pending());
  expect([await inbox(ann), await inbox(ann, '?done=false')]).toMatchObject([[{ done: null, actions: [] }], []]);
});

it('shows the buttons in mail, in a digest, in chat and in a push', async () => {
  const [ann, bob, cy] = [await person(), await person(), await person()];
  const request = await stored(pending(ann, bob));
  await stored(pending(bob));
  for (const user of [ann, bob]) {
    await endHolds(user);
    const { mail } = await latest(user, { status: 'captured' });
    expect(mail.text).toContain(linkOf(request));
    expect(mail.html).toContain(`href="${linkOf(request).replace('&', '&amp;')}"`);
    expect(mail.html).toContain('Approve &lt;now&gt;');
  }

  const formats = ['slack', 'teams', 'discord'];
  const endpoints = await Promise.all(formats.map(() => startEndpoint()));
  const channels = formats.map((format, nth) => ({ type: 'chat', format, url: endpoints[nth]!.url }));
  await cy.patch('/v1/users/me/preferences', { channels: [...channels, { type: 'push' }] });
  const phone = await startDevice((await cy.get('/v1/push/key')).publicKey);
  await cy.post('/v1/users/me/devices', phone.subscription);
  await share('to-approve', { ...TO_APPROVE, channels: undefined });
  const posted = await stored(pending(cy));
  expect((await phone.push()).payload.actions).toEqual([{ ...APPROVE, url: linkOf(posted) }]);
  for (const endpoint of endpoints) {
    const { body } = await endpoint.call();
    expect([body.includes(linkOf(posted)), body.includes('Approve')]).toEqual([true, true]);
  }
});

it('keeps its state through an amendment', async () => {
  const ann = await person();
  await share('to-approve', { ...TO_APPROVE, event: 'Commented', to: ['argument:Mentioned'] });
  const request = await stored(pending());
  await save(request.comment('one', [ann]));
  await save(request.comment('two', [ann]));
  expect(await inbox(ann)).toMatchObject([{ done: false, data: { Text: 'two' } }]);
  await save(
    request.update({ state: 'approved' }),
    request.update({ state: 'pending' }),
    request.comment('three', [ann]),
  );
  expect(await inbox(ann)).toMatchObject([{ ...DONE, data: { Text: 'three' } }]);
  expect(await deliveries(ann)).toMatchObject([{ reason: 'done' }]);
});

it('leaves no entry open when a raise races with the change', async () => {
  const ann = await person();
  await share('to-approve', { ...TO_APPROVE, event: 'Commented', to: ['attribute:approvers'], channels: [] });
  const [request, blocker] = [await stored(pending(ann)), await openClient(tidings.database.url)];
  const waiting = async (saves: number): Promise<void> =>
    expect(await tidings.database.query(WAITING_SAVES)).toHaveLength(saves);
  // The raise has read the object, and waits to write its entry.
  await blocker.query('BEGIN; LOCK inbox_entries IN SHARE MODE');
  const raising = save(request.comment('late', [], { key: undefined }));
  await eventually(() => waiting(1));
  const changing = save(request.update({ state: 'approved' }));
  await eventually(() => waiting(2));
  expect(await tidings.database.query(`${WAITING_SAVES} AND wait_event = 'advisory'`)).toHaveLength(1);
  await Promise.all([blocker.query('COMMIT'), raising, changing]);
  expect(await inbox(ann)).toMatchObject([DONE]);
});

it('lets other saves pass those that close many entries', async () => {
  const ann = await person();
  await share('to-approve', { ...TO_APPROVE, event: 'Commented', to: ['attribute:approvers'], channels: [] });
  const crowded = [await stored(pending(ann)), await stored(pending(ann))];
  await save(...crowded.flatMap((one) => Array(1000).fill(one.comment('', [], { key: undefined }))));
  const blocker = await openClient(tidings.database.url);
  await blocker.query('BEGIN; SELECT FROM inbox_entries WHERE tenant_key = 1 FOR UPDATE');
  const closing: Promise<unknown>[] = [];
  for (const request of crowded) {
    closing.push(save(request.update({ state: 'approved' })));
    // A raise on a type that has no `doneWhen` takes no lock, so it could wait only for a lane or a transaction.
    await Promise.all(
      [1, 2, 3].map(() => save({ op: 'raise', type: 'VPMObject', objectId: 'x', event: 'CreateObject' })),
    );
  }
  expect(await count(ann)).toMatchObject({ open: 2000 });
  await Promise.all([blocker.query('COMMIT'), ...closing]);
  expect(await count(ann)).toMatchObject({ open: 0 });
});

it('does not count an open entry that is hidden, and keeps the counts of a large inbox exact', async () => {
  const ann = await person();
  const requests = Array.from({ length: 1100 }, () => new Request());
  await share('to-approve', { ...TO_APPROVE, channels: [] });
  await save(...requests.map((request) => request.put(pending(ann))));
  await count(ann);
  await eventually(async () => expect(await tidings.database.query(SUMMARY, [ann.userId])).toHaveLength(1));
  await ann.post(`${INBOX}/read`, { ids: [(await ann.get(`${INBOX}?limit=1`)).items[0].id] });
  await save(requests[0]!.update({}, { readers: [] }));
  await eventually(async () => expect(await count(ann)).toEqual({ total: 1099, unread: 1098, open: 1099 }));
  await save(...[0, 1, 1099].map((nth) => requests[nth]!.update({ state: 'approved' })));
  expect(await count(ann)).toEqual({ total: 1099, unread: 1097, open: 1097 });
});

it.each([
  ['loses its condition', () => share('to-approve', { ...TO_APPROVE, doneWhen: null })],
  ['is deleted', () => tidings.admin.delete('/v1/shared-subscriptions/to-approve')],
])('takes the entries off the list when their subscription %s', async (_, change) => {
  const ann = await person();
  await stored(pending(ann));
  await share('to-approve', { ...TO_APPROVE, doneWhen: '[state == approved]' });
  expect(await count(ann)).toMatchObject({ open: 1 });
  await change();
  expect([await inbox(ann), await count(ann)]).toMatchObject([[{ done: null, read: false }], { open: 0 }]);
});

it('explains what an entry will be, and who was told before', async () => {
  const [ann, bob, request] = [await person(), await person(), new Request()];
  await share('mentioned', { type: 'Request', event: 'Commented', to: ['argument:Mentioned'], channels: [HELD] });
  const explain = async (input: object): Promise<any> => (await tidings.admin.post('/v1/explain', input)).events.at(-1);
  const hitOf = ({ recipients }: any, { userId }: UserApi): any => recipients.find((hit: any) => hit.userId === userId);
  expect(hitOf(await explain({ operations: [request.put(pending(ann))] }), ann)).toMatchObject({ done: false });

  const [created, first] = await save(request.put(pending(ann)), request.comment('one', [ann]));
  const amended = await explain({ operations: [request.comment('two', [ann, bob])] });
  expect([amended.replaces, hitOf(amended, ann), hitOf(amended, bob)]).toMatchObject([
    first.id,
    { wasTold: true, done: null, messages: [] },
    { wasTold: false, messages: [{ status: 'pending' }] },
  ]);
  const [second] = await save(request.comment('two', [ann, bob]), request.update({ state: 'approved' }));
  expect(hitOf(await explain({ eventId: second.id }), ann)).toMatchObject({ wasTold: true });
  expect(hitOf(await explain({ eventId: created.id }), ann)).toMatchObject({
    done: true,
    messages: [{ reason: 'done' }],
  });
});

it.each([
  ['doneWhen', { doneWhen: '[state ==' }],
  ['actions', { actions: ['a', 'b', 'c', 'd'].map((name) => ({ ...APPROVE, name })) }],
  ['actions[1].name', { actions: [APPROVE, APPROVE] }],
  ['actions[0].url', { actions: [{ ...APPROVE, url: 'javascript:alert(1)' }] }],
  ['actions[0].url', { actions: [{ ...APPROVE, url: 'https://app.example.test/{id}' }] }],
])('refuses a bad %s', async (field, fields) => {
  const answer = await tidings.admin.request('PUT', '/v1/shared-subscriptions/bad', { ...TO_APPROVE, ...fields });
  expect(answer).toMatchObject(refusal(422, field));
});
