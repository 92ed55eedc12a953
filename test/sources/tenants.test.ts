import { eventually } from '../support/index.js';
import { briefly, drained, escalate, openClient, publishSql } from './application.js';
import { useApplication } from './use-application.js';

const { app, tidings, rejected } = useApplication(`
  CREATE TABLE people (id text PRIMARY KEY, name text);
  CREATE TABLE projects (id text PRIMARY KEY, name text);
  CREATE TABLE notes (id text PRIMARY KEY, owner text);
  CREATE TABLE tickets (id text PRIMARY KEY, org text);
  CREATE TABLE cards (id text PRIMARY KEY, ticket_id text);
  SELECT tidings_outbox.capture('cards', 'Card', parent_type => 'Ticket', parent_id => 'ticket_id');
  CREATE TABLE mentions (id serial PRIMARY KEY, object_id text);
  SELECT tidings_outbox.capture('tickets', 'Ticket', everyone => true);
  SELECT tidings_outbox.capture_events('mentions', type, 'Mentioned', id => 'object_id') FROM unnest('{Project,Ticket}'::text[]) type;
  SELECT tidings_outbox.capture_users('people', name => 'name');
  SELECT tidings_outbox.capture('projects', 'Project', columns => '{name}', everyone => true)`);

const within = (tenant: string) => ({ 'tidings-tenant': tenant });
const as = (tenant: string, sql: string) => `SET LOCAL tidings.tenant = '${tenant}'; ${sql}`;
const callIn = (tenant: string, id: string) => `${publishSql(escalate(id)).slice(0, -1)}, tenant => '${tenant}')`;
const putTenant = (id: string, fields = {}) => tidings.admin.put(`/v1/tenants/${id}`, fields);
const statusOf = async (tenant: string, path: string) =>
  (await tidings.admin.request('GET', path, undefined, within(tenant))).status;

let lastId = 0;
/** Runs each text as one transaction, and gives the new events by tenant, oldest first. */
async function published(...transactions: string[]): Promise<Record<string, string[]>> {
  for (const sql of transactions) await app.query(sql);
  await drained(tidings.admin, 'app');
  const events = (await tidings.admin.list('/v1/events?limit=1000')).filter(({ id }) => Number(id) > lastId).reverse();
  lastId = Number(events.at(-1)?.id ?? lastId);
  const tenants = new Set<string>(events.map(({ tenant = 'off' }) => tenant));
  return Object.fromEntries(
    [...tenants].map((one) => [one, briefly(events.filter(({ tenant = 'off' }) => tenant === one))]),
  );
}

async function dropRejected(): Promise<void> {
  for (const { id } of await rejected()) await tidings.admin.delete(`/v1/sources/app/rejected/${id}`);
}

test('while tenants are off, an item for another tenant than `default` waits', async () => {
  expect(await published(callIn('default', '1'), callIn('acme', '2'))).toEqual({ off: ['Escalated 1'] });
  expect(await rejected()).toMatchObject([{ waiting: true, problem: { detail: expect.stringContaining('"acme"') } }]);
});

test('what was pending or captured when tenants were turned on stays with `default`', async () => {
  await tidings.restartAs('api');
  await app.query(publishSql(escalate('pending')));
  await tidings.restart({ TIDINGS_TENANTS: 'on' });
  await tidings.restartAs('all');
  const rows = `INSERT INTO projects VALUES ('p', 'Pumps'); INSERT INTO people VALUES ('ann', 'Ann')`;
  expect(await published(rows)).toEqual({ default: ['Escalated pending', 'CreateObject p'] });
  expect(await statusOf('default', '/v1/users/ann')).toBe(200);
});

test('what waited for a tenant is published before its newer items', async () => {
  await published(callIn('acme', '3'));
  for (const id of ['acme', 'globex']) await putTenant(id);
  expect(await published(callIn('acme', '4'))).toEqual({ acme: ['Escalated 2', 'Escalated 3', 'Escalated 4'] });
  expect(await rejected()).toEqual([]);
});

test('a call that names no tenant is set aside, and can be retried in one', async () => {
  expect(await published(publishSql(escalate('5')), callIn('', '6'), callIn('a b', '7'))).toEqual({});
  const items = await rejected();
  expect(items.map(({ problem, waiting }) => [problem.code, waiting])).toEqual([
    ['tenant_required', false],
    ['invalid_input', false],
    ['invalid_input', false],
  ]);
  const retry = (headers = {}) =>
    tidings.admin.post(`/v1/sources/app/rejected/${items[0].id}/retry`, undefined, headers);
  expect(await retry()).toMatchObject({ published: false });
  expect(await retry(within('globex'))).toMatchObject({ published: true });
  expect(await published()).toEqual({ globex: ['Escalated 5'] });
  await dropRejected();
});

test.each([
  ['small', 1],
  ['large', 1100],
])(
  'a %s transaction publishes in each tenant that it names, and the argument goes before the setting',
  async (size, padding) => {
    const [late, pad] = [`late-${size}`, `SELECT tidings_outbox.publish('[]') FROM generate_series(1, ${padding})`];
    const steps = [
      as('acme', publishSql(escalate('a1'))),
      callIn('globex', 'g1'),
      pad,
      as(late, publishSql(escalate('l1'))),
      as('globex', publishSql(escalate('g2'))),
      callIn('acme', 'a2'),
    ];
    expect(await published(steps.join(';'))).toEqual({
      acme: ['Escalated a1', 'Escalated a2'],
      globex: ['Escalated g1', 'Escalated g2'],
    });
    await putTenant(late);
    await eventually(async () => expect(await published()).toEqual({ [late]: ['Escalated l1'] }));
    expect(await rejected()).toEqual([]);
  },
);

test("a new capture's rows need a tenant, and one that changes without closes its object", async () => {
  const capture = `SELECT tidings_outbox.capture('notes', 'Note', readers => ARRAY['user:{owner}'])`;
  const insert = `INSERT INTO notes VALUES ('n', 'ann')`;
  expect(await published(capture, as('acme', insert))).toEqual({ acme: ['CreateObject n'] });
  expect(await tidings.admin.get('/v1/types/Note', undefined, within('globex'))).toMatchObject({ guarded: true });
  await tidings.admin.put('/v1/users/ann', {}, within('acme'));
  const { token } = await tidings.admin.post('/v1/users/ann/tokens', {}, within('acme'));
  const annReads = async () =>
    (await tidings.anonymous.request('GET', '/v1/objects/Note/n', undefined, { authorization: `Bearer ${token}` }))
      .status;
  expect(await annReads()).toBe(200);

  expect(await published(`UPDATE notes SET owner = 'bob'`)).toEqual({});
  expect(await rejected()).toMatchObject([{ problem: { code: 'tenant_required' } }]);
  expect([await annReads(), await statusOf('default', '/v1/objects/Note/n')]).toEqual([404, 404]);
  await published(as('acme', `UPDATE notes SET owner = 'ann'`));
  expect(await annReads()).toBe(200);
  await dropRejected();
});

test('an older capture no longer goes to `default` once one of its rows has named another tenant', async () => {
  const rows = [
    as('acme', `INSERT INTO projects VALUES ('q', 'Secret')`),
    `UPDATE projects SET name = 'Still secret' WHERE id = 'q'`,
  ];
  expect(await published(...rows)).toEqual({ acme: ['CreateObject q'] });
  expect(await rejected()).toMatchObject([{ problem: { code: 'tenant_required' } }]);
  await dropRejected();
});

test("a type's events and children leave `default` with its objects, and can be retried in a tenant", async () => {
  // One of the projects has named a tenant by now, but none of the tickets.
  const mention = (id: string) => `INSERT INTO mentions (object_id) VALUES ('${id}')`;
  await published(as('acme', `INSERT INTO projects VALUES ('r', 'Rotors')`));
  expect(await published(mention('r'))).toEqual({ default: ['Mentioned r'] });
  const [ofProject, ...others] = await rejected();
  expect([ofProject, others]).toMatchObject([
    { payload: { type: 'Project' }, problem: { detail: expect.stringContaining('Capture its table again') } },
    [],
  ]);
  await tidings.admin.post(`/v1/sources/app/rejected/${ofProject.id}/retry`, undefined, within('acme'));
  expect(await published()).toEqual({ acme: ['Mentioned r'] });

  const capture = `SELECT tidings_outbox.capture('tickets', 'Ticket', everyone => true, tenant => 'org')`;
  expect(await published(capture, `${mention('t')}; INSERT INTO tickets VALUES ('t', 'acme')`)).toEqual({
    acme: ['CreateObject t'],
  });
  await published(`INSERT INTO cards VALUES ('c', 't')`);
  expect((await rejected()).map(({ payload, problem }) => [payload.type, problem.code]).sort()).toEqual(
    ['Card', 'Project', 'Ticket'].map((type) => [type, 'tenant_required']),
  );
  await dropRejected();
});

test('rows that wait for two unknown tenants do not supersede each other', async () => {
  const rows = [
    as('one', `INSERT INTO notes VALUES ('same', 'ann')`),
    as('two', `UPDATE notes SET owner = 'bob' WHERE id = 'same'`),
  ];
  await published(...rows, as('two', `UPDATE notes SET owner = 'cy' WHERE id = 'same'`));
  expect((await rejected()).map(({ tenant, payload }) => [tenant, payload.readers])).toEqual([
    ['one', ['user:ann']],
    ['two', ['user:cy']],
  ]);
  await dropRejected();
});

test("a deleted tenant's items are dropped, also those from before its id is reused", async () => {
  await putTenant('gone');
  await tidings.admin.delete('/v1/tenants/gone');
  expect(await published(callIn('gone', '8'))).toEqual({});
  const slow = await openClient(app.url);
  await slow.query(`BEGIN; ${callIn('gone', '9')}`);
  await putTenant('gone', { reuse: true });
  await slow.query('COMMIT');
  expect(await published(callIn('gone', '10'))).toEqual({ gone: ['Escalated 10'] });
  expect(await rejected()).toEqual([]);
});

test('a worker that dies between two tenants of a batch repeats nothing', async () => {
  const [{ key }] = await tidings.database.query(`SELECT key FROM tenants WHERE id = 'acme'`);
  const blocker = await openClient(tidings.database.url);
  await blocker.query(`BEGIN; SELECT FROM source_progress WHERE tenant_key = ${key} FOR UPDATE`);
  await app.query(`${callIn('acme', 'k1')}; ${callIn('globex', 'k2')}`);
  await eventually(
    async () => (await tidings.database.query(`SELECT FROM events WHERE object_id = 'k2'`)).length === 1,
  );
  await tidings.kill();
  await blocker.query('ROLLBACK');
  await tidings.restart();
  expect(await published()).toEqual({ acme: ['Escalated k1'], globex: ['Escalated k2'] });
});
