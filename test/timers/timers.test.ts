import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openSession, publish, refusal, unique } from '../core/operations.js';
import { ask } from '../graphql/ask.js';
import { type Api, eventually, tempFolder, useTidings } from '../support/index.js';
import { keyOf, newTenant, outcomeOf } from '../tenants/helpdesk.js';
import { moveBack } from '../support/database.js';

const DEFINITIONS = `<Package Name="APPROVALS">
  <DataStream Name="Reminder"><DataStreamArg Name="Level" Type="Int"/></DataStream>
  <Class Name="Request">
    <Attribute Name="state" Type="String"/>
    <Attribute Name="due" Type="Date"/>
    <Event Name="Waiting" Veto="Yes"><DataStreamRef Name="Reminder" Type="Publisher"/></Event>
    <Event Name="DueSoon"/>
  </Class>
  <Class Name="Leave" Extends="Request"/>
</Package>`;
const folder = tempFolder({ 'a.event': DEFINITIONS });
const tidings = useTidings({ env: { TIDINGS_EVENT_DEFS: folder, TIDINGS_TENANTS: 'on' } });

const NUDGE = { type: 'Request', when: '[state == pending]', after: '1h', raise: 'Waiting' };
const DUE_SOON = { type: 'Request', when: '[state == pending]', at: 'due', before: '1d', raise: 'DueSoon' };
const HOUR = 3600_000;

const request = (objectId: string, attributes: object = {}, rest?: object) => ({
  op: 'put',
  type: 'Request',
  objectId,
  attributes: { state: 'pending', ...attributes },
  ...rest,
});
const approve = (objectId: string) => request(objectId, { state: 'approved' });
const due = (api: Api, name = 'nudge') => api.list(`/v1/timers/${name}/due`);
const dueIds = async (api: Api, name?: string) => (await due(api, name)).map(({ objectId }) => objectId).sort();
const runsOf = (api: Api, objectId: string) => api.list(`/v1/objects/Request/${objectId}/timers`);
const firings = async (api: Api, event = 'Waiting') => (await api.list(`/v1/events?event=${event}`)).reverse();
const firedFor = async (api: Api, event?: string) => (await firings(api, event)).map(({ objectId }) => objectId).sort();
const waitOf = ({ startedAt, dueAt }: any) => Date.parse(dueAt) - Date.parse(startedAt);

/** Makes as if the runs of an object had started this much earlier. */
const age = (objectId: string, interval: string) =>
  tidings.database.query(
    `UPDATE timer_runs SET ${['started_at', 'due_at', 'fired_at'].map((time) => moveBack(time, '$2::interval')).join()}
     WHERE object_id = $1`,
    [objectId, interval],
  );

test('a timer fires for what still meets its condition, and each repeat takes the place of the last', async () => {
  const api = await newTenant(tidings);
  await api.put('/v1/users/ann', { email: 'ann@example.com' });
  await api.post('/v1/users/ann/subscriptions', { type: 'Request', event: 'Waiting', channels: [{ type: 'email' }] });
  await api.put('/v1/timers/nudge', { ...NUDGE, every: '1h', times: 2, data: { Level: 1 } });
  const [waits, approved, deleted] = [unique(), unique(), unique()];
  await publish(api, request(waits, {}, { type: 'Leave' }), request(approved), request(deleted));
  await publish(api, approve(approved), { op: 'delete', type: 'Request', objectId: deleted });
  expect(await dueIds(api)).toEqual([waits]);

  await age(waits, '61 minutes');
  const [first] = await eventually(async () => {
    expect(await api.list('/v1/deliveries?status=captured')).toHaveLength(1);
    return firings(api);
  });
  expect(first).toMatchObject({ type: 'Leave', objectId: waits, actor: 'timer:nudge', data: { Level: 1 } });
  expect((await due(api)).map(waitOf)).toEqual([2 * HOUR]);
  await api.post('/v1/users/ann/inbox/read', { all: true });

  // A repeat that is older than its timer would not fire.
  await tidings.database.query(`UPDATE timers SET scheduled_at = '2000-01-01' WHERE times = 2`);
  await api.put('/v1/timers/nudge', { ...NUDGE, every: '1h', times: 2, data: { Level: 2 } });
  await age(waits, '1 hour');
  await eventually(async () => expect(await api.list('/v1/deliveries?status=captured')).toHaveLength(2));
  expect(await api.list('/v1/users/ann/inbox')).toMatchObject([
    { replaces: first.id, read: false, data: { Level: 2 } },
  ]);
  expect(await api.list(`/v1/objects/Leave/${waits}/timers`)).toMatchObject([
    { timer: 'nudge', fired: 2, dueAt: null },
  ]);
});

test('it starts anew each time its condition comes to hold, even within one save', async () => {
  const api = await newTenant(tidings);
  await api.put('/v1/timers/nudge', NUDGE);
  const id = unique();
  await publish(api, request(id));
  await age(id, '10 minutes');
  const [started] = await runsOf(api, id);
  await publish(api, request(id, { note: 'changed' }));
  expect(
    await outcomeOf(api, 'POST /v1/publish', { operations: [approve(id), request(id, {}, { op: 'create' })] }),
  ).toBe('409 already_exists');
  expect(await runsOf(api, id)).toEqual([started]);

  await publish(api, approve(id), request(id));
  const [again] = await runsOf(api, id);
  expect(Date.parse(again.startedAt) - Date.parse(started.startedAt)).toBeGreaterThanOrEqual(600_000);
  expect(waitOf(again)).toBe(HOUR);
});

test('`existing` decides about objects that are found or loaded silently', async () => {
  const api = await newTenant(tidings);
  const found = Array.from({ length: 450 }, (_, n) => request(`r${n}`, {}, { type: n % 2 ? 'Leave' : 'Request' }));
  await publish(api, ...found, approve('approved'));
  await api.put('/v1/timers/nudge', NUDGE);
  await publish(api, request('loaded', {}, { silent: true }));
  expect(await due(api)).toEqual([]);

  expect(await api.put('/v1/timers/nudge', { ...NUDGE, existing: true })).toMatchObject({ scanning: false });
  await publish(api, request('later', {}, { silent: true }));
  expect(await dueIds(api)).toEqual([...found.map(({ objectId }) => objectId), 'loaded', 'later'].sort());
});

test('a timer on a date takes all objects, follows the date, and never fires for a time that was past', async () => {
  const api = await newTenant(tidings);
  await publish(api, request('found', { due: '2099-07-10' }), request('past', { due: '2020-01-01' }), request('none'));
  await api.put('/v1/timers/soon', { ...DUE_SOON, timeZone: 'Europe/Paris' });
  expect(await due(api, 'soon')).toMatchObject([{ objectId: 'found', dueAt: '2099-07-08T22:00:00.000Z' }]);

  const inADay = (ms: number) => ({ due: new Date(Date.now() + 24 * HOUR + ms).toISOString() });
  await publish(api, request('found'), request('past', inADay(-1000)), request('none', inADay(500)));
  await eventually(async () => expect(await firedFor(api, 'DueSoon')).toEqual(['none']));
  expect(await due(api, 'soon')).toEqual([]);
  await publish(api, request('none', { due: '2099-01-02T10:00:00Z' }));
  expect(await due(api, 'soon')).toMatchObject([{ objectId: 'none', dueAt: '2099-01-01T10:00:00.000Z', fired: 0 }]);
});

test('a time that passes between an operation and its save still fires', async () => {
  const api = await newTenant(tidings);
  await api.put('/v1/timers/nudge', { ...NUDGE, after: '1s' });
  const session = await openSession(api);
  await session.append(request('late'));
  await sleep(1100);
  const [created] = await session.save();
  await eventually(async () => expect(await firedFor(api)).toEqual(['late']));
  expect(await runsOf(api, 'late')).toMatchObject([
    { startedAt: (await api.get(`/v1/events/${created.id}`)).raisedAt },
  ]);
});

test('putting it again changes nothing, a change keeps the runs, and a deletion ends them', async () => {
  const api = await newTenant(tidings);
  const made = await api.request('PUT', '/v1/timers/nudge', NUDGE);
  await publish(api, request('a'), request('b', { size: 2 }));
  const [a, b] = await due(api);
  expect([made.status, await api.request('PUT', '/v1/timers/nudge', NUDGE)]).toMatchObject([
    201,
    { status: 200, body: made.body },
  ]);
  expect(await due(api)).toEqual([a, b]);

  await api.put('/v1/timers/nudge', { ...NUDGE, when: '[size > 1]', after: '2h' });
  const runs = await due(api);
  expect(runs).toMatchObject([{ objectId: 'b', startedAt: b.startedAt }]);
  expect(runs.map(waitOf)).toEqual([2 * HOUR]);
  expect(await ask(api, '{ objectTimers(type: "Request", objectId: "b") { nodes { timer fired } } }')).toEqual({
    objectTimers: { nodes: [{ timer: 'nudge', fired: 0 }] },
  });

  await api.delete('/v1/timers/nudge');
  expect(await outcomeOf(api, 'GET /v1/timers/nudge/due')).toBe('404 not_found');
  await api.put('/v1/timers/nudge', NUDGE);
  expect(await due(api)).toEqual([]);
  const actions = (await api.list('/v1/audit'))
    .map(({ action }) => action)
    .filter((action) => action.startsWith('timer'));
  expect(actions).toEqual(['timer.created', 'timer.deleted', 'timer.updated', 'timer.created']);
});

test('a refused firing is skipped and shown, and one on a closed object is put off', async () => {
  const api = await newTenant(tidings);
  const filters = [{ category: 'ON_PUBLISHER', condition: '[quiet == true]' }];
  await api.post('/v1/rules', { type: 'Request', event: 'Waiting', filters, message: 'Not now.' });
  await api.put('/v1/timers/nudge', NUDGE);
  const [vetoed, closed, plain] = [unique(), unique('a'), unique('b')];
  await publish(api, request(vetoed, { quiet: true }), request(closed), request(plain));
  const close = (why: string | null) =>
    tidings.database.query('UPDATE objects SET closed = $2 WHERE object_id = $1', [closed, why]);
  await close('problem');
  for (const id of [closed, vetoed, plain]) await age(id, '1 hour');

  await eventually(async () => expect(await firedFor(api)).toEqual([plain]));
  expect(await runsOf(api, vetoed)).toMatchObject([{ dueAt: null, lastError: expect.stringContaining('Not now.') }]);
  expect(await runsOf(api, closed)).toMatchObject([{ fired: 0, lastError: expect.stringContaining('cannot be read') }]);
  await close(null);
  await eventually(async () => expect(await firedFor(api)).toEqual([closed, plain]));

  await publish(api, approve(closed));
  expect((await api.get('/v1/timers/nudge')).lastError).toMatchObject({ objectId: vetoed });
  await publish(api, { op: 'delete', type: 'Request', objectId: vetoed, erase: true });
  expect((await api.get('/v1/timers/nudge')).lastError).toBeNull();
});

test("the installation's timer runs in each tenant that has not replaced it, and tells no tenant of another", async () => {
  const [one, two, own] = [await newTenant(tidings), await newTenant(tidings), await newTenant(tidings)];
  await two.post('/v1/rules', { type: 'Request', event: 'Waiting', message: 'Never.' });
  await own.put('/v1/timers/all', { ...NUDGE, when: '[state == shared]', after: '9h' });
  const id = unique();
  for (const api of [one, two, own]) await publish(api, request(id, { state: 'shared' }));
  await tidings.admin.put('/v1/timers/all', { ...NUDGE, when: '[state == shared]', existing: true });
  await eventually(async () => !(await tidings.admin.get('/v1/timers/all')).scanning);
  await age(id, '1 hour');

  await eventually(async () => {
    expect(await firedFor(one)).toEqual([id]);
    expect((await tidings.admin.get('/v1/timers/all')).lastError).toMatchObject({ tenant: two.tenant, objectId: id });
  });
  expect((await due(own, 'all')).map(waitOf)).toEqual([9 * HOUR]);
  expect((await own.get('/v1/timers/all')).lastError).toBeNull();
  await one.put('/v1/users/customer', { roles: ['service'] });
  expect(await outcomeOf(await keyOf(one, 'customer'), 'GET /v1/timers/all')).toBe('404 not_found');
  expect(await outcomeOf(tidings.admin, 'GET /v1/timers/all/due')).toBe('400 tenant_required');

  await own.delete('/v1/timers/all');
  expect((await due(own, 'all')).map(waitOf)).toEqual([HOUR]);
  await tidings.admin.delete('/v1/timers/all');
  await eventually(async () =>
    expect(await tidings.database.query(`SELECT FROM timer_runs WHERE name = 'all'`)).toEqual([]),
  );
});

test('a timer whose event has gone is orphaned, and fires what it owes once that is back', async () => {
  const reload = (text: string) => {
    writeFileSync(join(folder, 'a.event'), text);
    return tidings.admin.post('/v1/definitions/reload');
  };
  const api = await newTenant(tidings);
  await api.put('/v1/timers/lost', { ...NUDGE, raise: 'DueSoon' });
  await api.put('/v1/timers/nudge', NUDGE);
  const id = unique();
  await publish(api, request(id));
  await reload(DEFINITIONS.replace('<Event Name="DueSoon"/>', ''));
  await age(id, '1 hour');
  await eventually(async () => expect(await firedFor(api)).toEqual([id]));
  expect(await api.get('/v1/timers/lost')).toMatchObject({
    status: 'orphaned',
    orphanedBecause: expect.stringContaining('"DueSoon"'),
  });
  expect(await due(api, 'lost')).toMatchObject([{ fired: 0 }]);

  await reload(DEFINITIONS);
  await eventually(async () => expect(await firedFor(api, 'DueSoon')).toEqual([id]));
});

test.each([
  ['type', { type: 'Reqest' }, 'Did you mean "Request"?'],
  ['when', { when: '[state ==' }, ''],
  ['after', { after: '500ms' }, 'from 1s'],
  ['after', { after: null }, 'is required'],
  ['every', { every: '1 month' }, 'from 1s'],
  ['at', { at: 'state' }, 'must be a Date'],
  ['at', { at: 'dew' }, 'no attribute'],
  ['before', { before: '1d' }, 'needs "at"'],
  ['before', { at: 'due', before: '1d' }, 'cannot go with "after"'],
  ['times', { times: 2 }, 'needs "every"'],
  ['timeZone', { at: 'due', timeZone: 'Mars/Base' }, 'IANA'],
  ['raise', { raise: 'Wating' }, 'Did you mean "Waiting"?'],
  ['raise', { raise: 'DeleteObject' }, 'changes no object'],
  ['data.Level', { data: { Level: 'high' } }, 'integer'],
])('a bad %s is refused at its field: %j', async (path, fields, message) => {
  expect(await tidings.admin.request('PUT', '/v1/timers/bad', { ...NUDGE, ...fields })).toMatchObject(
    refusal(422, path, message),
  );
});
