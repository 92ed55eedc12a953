import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli, startTidings, tempFolder, useTidings } from '../support/index.js';
import { heard, onEvent, publish, refusal, SUBSCRIPTIONS, tryPublish } from './operations.js';

const definitions = (argument = 'Level') => `<Package Name="DESK">
  <DataStream Name="Escalation"><DataStreamArg Name="${argument}" Type="Int"/></DataStream>
  <Class Name="Ticket">
    <Event Name="Escalated"><DataStreamRef Name="Escalation"/></Event>
    <Event Name="Opening" Veto="Yes" Persistent="No"/>
  </Class>
</Package>`;

let folder: string;
const tidings = useTidings(() => ({
  env: { TIDINGS_EVENT_DEFS: (folder = tempFolder({ 'DESK.event': definitions() })) },
}));
const replica = useTidings(() => ({ database: tidings.database, env: { TIDINGS_EVENT_DEFS: folder } }));

const raise = (event: string, data = {}) => ({ op: 'raise', type: 'Ticket', objectId: 't', event, data });
function reload(text: string) {
  writeFileSync(join(folder, 'DESK.event'), text);
  return tidings.admin.request('POST', '/v1/definitions/reload');
}

afterEach(() => reload(definitions()));

test('a type lists its own and its inherited events', async () => {
  const events = await tidings.admin.list('/v1/types/Ticket/events?limit=2');
  expect(events.map(({ name, declaredBy }) => `${declaredBy}.${name}`)).toEqual([
    'VPMObject.CreateObject',
    'VPMObject.DeleteObject',
    'Ticket.Escalated',
    'VPMObject.ModifyObject',
    'Ticket.Opening',
  ]);
  expect(events[2]).toMatchObject({
    package: 'DESK',
    mode: 'Public',
    veto: false,
    persistent: true,
    stream: { name: 'Escalation', arguments: [{ name: 'Level', type: 'Int', required: false }] },
  });
  expect(await tidings.admin.request('GET', '/v1/types/ticket/events')).toMatchObject({
    status: 404,
    body: { detail: expect.stringContaining('Did you mean "Ticket"?') },
  });
});

test('a reload holds at once on every replica', async () => {
  expect((await tryPublish(replica.admin, raise('Escalated', { Tier: 1 }))).status).toBe(422);
  expect(await reload(definitions('Tier'))).toMatchObject({ status: 200, body: { changed: true, types: 2 } });
  expect(await publish(replica.admin, raise('Escalated', { Tier: 1 }))).toHaveLength(1);
});

test('a reload with errors names them all and keeps the running definitions', async () => {
  expect(await reload('<Package Name="DESK">\n<Class Name="A" Extends="B"/>\n<Class/></Package>')).toMatchObject({
    status: 422,
    body: { errors: [{ path: 'DESK.event:2:17' }, { path: 'DESK.event:3:1' }] },
  });
  expect(await publish(tidings.admin, raise('Escalated', { Level: 1 }))).toHaveLength(1);
});

test('a misspelt element is an error, but not in what an earlier release stored', async () => {
  const text = definitions().replace('</Package>', '<Clas Name="Lost"/><Class Name="Kept" Owner="ann"/></Package>');
  expect(await reload(text)).toMatchObject({ status: 422, body: { detail: expect.stringContaining('<Clas>') } });
  expect((await replica.admin.request('GET', '/v1/types/Kept')).status).toBe(404);

  await tidings.database.query('UPDATE definition_sets SET sources = $1', [
    JSON.stringify([{ file: 'a.event', text }]),
  ]);
  await tidings.database.query(
    `INSERT INTO installation_changes (tenant_key, version, table_name, keys)
     SELECT 0, max(version) + 1, 'definition_sets', '{1}' FROM installation_changes WHERE tenant_key = 0`,
  );
  expect((await replica.admin.list('/v1/types')).map(({ name }) => name)).toEqual(['Kept', 'Ticket', 'VPMObject']);
});

test('a server does not start on definitions with errors', async () => {
  const env = { DATABASE_URL: tidings.database.url, TIDINGS_EVENT_DEFS: tempFolder({ 'a.event': '<Package>' }) };
  expect(await runCli(['serve'], { env: { ...env, PORT: '0' } })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^a\.event:1:\d+: /m),
  });
  expect(await replica.admin.get('/v1/types/Ticket')).toMatchObject({ extends: 'VPMObject' });
});

test.each([
  ['argument', definitions('Tier'), 'Level'],
  ['event', '<Package Name="DESK"><Class Name="Ticket"/></Package>', 'Escalated'],
  ['type', '<Package Name="DESK"/>', 'Ticket'],
])('a subscription whose %s has gone is orphaned, and works again when it returns', async (what, text, missing) => {
  const user = await tidings.user();
  await user.post(SUBSCRIPTIONS, { type: 'Ticket', event: 'Escalated', filters: onEvent('not [Level < 2]') });
  await reload(text);
  expect(await user.list(`${SUBSCRIPTIONS}?type=Ticket&status=orphaned`)).toMatchObject([
    { status: 'orphaned', orphanedBecause: expect.stringContaining(missing) },
  ]);
  expect(await user.list(`${SUBSCRIPTIONS}?status=active`)).toEqual([]);
  if (what === 'argument') await publish(tidings.admin, raise('Escalated', { Tier: 1 }));

  await reload(definitions());
  await publish(tidings.admin, raise('Escalated', { Level: 3 }));
  expect(await user.list(SUBSCRIPTIONS)).toMatchObject([{ status: 'active' }]);
  expect(await heard(user)).toEqual(['t']);
});

test('an event that is not persistent can be raised and vetoed, but is not recorded or subscribed to', async () => {
  const opening = { type: 'Ticket', event: 'Opening' };
  expect(await publish(tidings.admin, raise('Opening'))).toEqual([]);
  expect(await tidings.admin.list('/v1/events?event=Opening')).toEqual([]);
  expect(await tidings.admin.request('POST', SUBSCRIPTIONS, opening)).toMatchObject(
    refusal(422, 'event', 'Persistent'),
  );
  await tidings.admin.post('/v1/rules', { ...opening, message: 'Closed today.' });
  expect((await tryPublish(tidings.admin, raise('Opening'))).status).toBe(409);
});

describe('names with spaces do not run together', () => {
  const classes = (orderEvents = '') => `<Package Name="DESK">
    <Class Name="Work"><Event Name="Order Closed"/></Class>
    <Class Name="Work Order">${orderEvents}</Class>
  </Package>`;
  const [onWork, onOrder] = [
    { type: 'Work', event: 'Order Closed' },
    { type: 'Work Order', event: 'Closed' },
  ];

  test('when a subscription is checked', async () => {
    await reload(classes());
    const user = await tidings.user();
    await user.post(SUBSCRIPTIONS, onWork);
    expect(await user.request('POST', SUBSCRIPTIONS, onOrder)).toMatchObject(refusal(422, 'event', 'Closed'));
  });

  test('when an event is matched', async () => {
    await reload(classes('<Event Name="Closed"/>'));
    const [first, second] = [await tidings.user(), await tidings.user()];
    await first.post(SUBSCRIPTIONS, onWork);
    await second.post(SUBSCRIPTIONS, onOrder);
    await publish(tidings.admin, { op: 'raise', objectId: 'w', ...onWork }, { op: 'raise', objectId: 'o', ...onOrder });
    expect([await heard(first), await heard(second)]).toEqual([['w'], ['o']]);
  });

  test('when watches are paged', async () => {
    await reload(classes());
    const user = await tidings.user();
    for (const id of ['1', '2', '3']) await user.put(`/v1/users/me/watches/Work%20Order/${id}`, { state: 'watching' });
    const first = await user.get('/v1/users/me/watches?limit=2');
    const second = await user.get(`/v1/users/me/watches?limit=2&cursor=${first.nextCursor}`);
    expect([...first.items, ...second.items].map(({ objectId }) => objectId)).toEqual(['1', '2', '3']);
  });
});

test('a folder that is made after the start takes the place of the samples, for good', async () => {
  const cwd = tempFolder();
  const own = await startTidings({ cwd });
  const reloadOwn = () => own.admin.request('POST', '/v1/definitions/reload');
  mkdirSync(join(cwd, 'event-defs'));
  writeFileSync(join(cwd, 'event-defs', 'DESK.event'), definitions());
  expect(await reloadOwn()).toMatchObject({ body: { changed: true, files: 1 } });
  rmSync(join(cwd, 'event-defs'), { recursive: true });
  expect(await reloadOwn()).toMatchObject({ status: 422 });
  expect(await own.admin.list('/v1/types/Ticket/events')).toHaveLength(5);
  await own.stop();
});
