import { tablesHolding } from '../access/search-tables.js';
import { EMAIL, WEEKLY } from '../delivery/scenario.js';
import { drained, publishSql } from '../sources/application.js';
import { useApplication } from '../sources/use-application.js';
import { Api, eventually } from '../support/index.js';
import { countOf, holdRows, naming } from './removal.js';
import { moveBack } from '../support/database.js';

const { app, tidings, rejected } = useApplication('', {
  env: { TIDINGS_EVENT_DEFS: undefined, TIDINGS_TENANTS: 'on' },
});

const raise = (name: string) => ({
  op: 'raise',
  type: 'Document',
  objectId: '17',
  event: 'Attaching',
  attributes: { name },
});

/** Gives the tenant rows in most tables. All that are text hold `<tenant>-secret`. */
async function fill(tenant: string, events: number) {
  const secret = `${tenant}-secret`;
  await tidings.admin.put(`/v1/tenants/${tenant}`, { name: secret });
  const api = naming(tenant, tidings.admin);
  await api.put('/v1/users/ann', { email: 'ann@example.test', groups: [secret] });
  const ann = new Api(tidings.url, (await api.post('/v1/users/ann/keys', { name: secret })).key);
  await ann.post('/v1/users/me/subscriptions', { type: 'Document', event: 'Attaching' });
  await ann.post('/v1/users/me/subscriptions', { type: 'Folder', event: 'CreateObject', channels: [EMAIL] });
  await api.put('/v1/shared-subscriptions/all', {
    type: 'Folder',
    event: 'DeleteObject',
    to: [`group:${secret}`],
    channels: [WEEKLY],
  });
  await api.post('/v1/rules', { type: 'Part', event: 'Released', filters: [], message: secret });
  const folder = { type: 'Folder', objectId: secret };
  const readers = Array.from({ length: 50 }, (_, index) => `user:${secret}-${index}`).concat('user:ann');
  const operations = [
    { op: 'create', ...folder, readers },
    { op: 'delete', ...folder },
    { op: 'create', ...folder },
  ];
  await api.post('/v1/publish', { operations }, { 'Idempotency-Key': 'one' });
  await api.post('/v1/publish', { operations: Array(events).fill(raise(secret)) });
  await api.post(`/v1/sessions/${(await api.post('/v1/sessions')).id}/operations`, { operations: [raise(secret)] });
  await app.query(`SET tidings.tenant = '${tenant}'; ${publishSql({ ...raise(secret), event: 'Misspelt' })}`);
  await drained(tidings.admin, 'app');
  await eventually(async () => (await api.list('/v1/deliveries?status=captured')).length > 0);
  const [{ key }] = await tidings.database.query('SELECT key FROM tenants WHERE id = $1', [tenant]);
  return { api, ann, key: key as number };
}

/** How many rows the tenant has, in each table that has any. */
async function rowsOf(key: number): Promise<Record<string, number>> {
  const { database } = tidings;
  const tables = await database.query(`SELECT table_name AS name FROM information_schema.columns
    WHERE table_schema = current_schema() AND column_name = 'tenant_key'`);
  const counts = await database.query(
    tables
      .map(({ name }) => `SELECT '${name}' AS name, count(*)::int FROM ${name} WHERE tenant_key = $1`)
      .join(' UNION ALL '),
    [key],
  );
  return Object.fromEntries(counts.filter(({ count }) => count > 0).map(({ name, count }) => [name, count]));
}

const isPurged = async (key: number) =>
  (await countOf(tidings.database, 'tenants WHERE key = $1 AND purged_at IS NOT NULL', [key])) > 0;

test('a deleted tenant stays hidden through a kill, holds up no other, and leaves no row', async () => {
  const { admin, database } = tidings;
  const [acme, globex] = [await fill('acme', 2500), await fill('globex', 3)];
  await eventually(async () => (await countOf(database, 'access_changes')) === 0);
  const others = await rowsOf(globex.key);
  expect(Object.keys(await rowsOf(acme.key)).length).toBeGreaterThan(18);
  const setAside = `INSERT INTO rejected_items (tenant_key, tenant, source, kind, payload, raised_at, problem)
    VALUES (0, $1, 'app', 'message', $2, now(), '{}')`;
  await database.query(setAside, ['acme', Buffer.from('acme-secret')]);

  const hold = await holdRows(database, 'events WHERE id = (SELECT max(id) FROM events WHERE tenant_key = $1)', [
    acme.key,
  ]);
  expect((await admin.request('DELETE', '/v1/tenants/acme')).status).toBe(202);
  await hold.reached();
  await globex.api.post('/v1/publish', { operations: Array(2000).fill({ ...raise('more'), event: 'CreateObject' }) });
  await eventually(async () => (await countOf(database, 'event_counts WHERE tenant_key = $1', [globex.key])) > 0);
  await tidings.kill();
  expect(await rowsOf(acme.key)).toMatchObject({ events: 503 });

  await tidings.restart();
  expect((await acme.api.request('GET', '/v1/events')).status).toBe(404);
  expect((await acme.ann.request('GET', '/v1/users/me/inbox')).status).toBeGreaterThanOrEqual(401);
  for (const list of ['events?limit=1000', 'deliveries', 'audit']) {
    expect(JSON.stringify(await admin.list(`/v1/${list}`))).not.toContain('acme-secret');
  }
  expect(await isPurged(acme.key)).toBe(false);

  await hold.release();
  await eventually(() => isPurged(acme.key));
  expect(await rowsOf(acme.key)).toEqual({});
  expect(await tablesHolding(database, 'acme-secret')).toEqual([]);
  expect(await rowsOf(globex.key)).toEqual({
    ...others,
    events: others.events! + 2000,
    event_counts: expect.any(Number),
  });
  expect(await globex.ann.get('/v1/users/me/inbox/count')).toEqual({ total: 6, unread: 6, open: 0 });
  expect(await rejected()).toMatchObject([{ tenant: 'globex' }]);
  expect(await admin.list('/v1/audit?target=acme')).toMatchObject([{ action: 'tenant.deleted' }]);
});

test('what a late request adds goes in a second sweep, which spares the next tenant with the id', async () => {
  const { admin, database } = tidings;
  const { key } = await fill('initech', 1);
  await admin.delete('/v1/tenants/initech');
  await eventually(() => isPurged(key));
  await admin.put('/v1/tenants/initech', { reuse: true });
  const next = naming('initech', admin);
  await next.post('/v1/publish', { operations: [raise('new')] });

  await database.query(`INSERT INTO guarded_types (tenant_key, type) VALUES ($1, 'Late')`, [key]);
  await database.query(
    `UPDATE tenants SET ${['deleted_at', 'purged_at'].map((time) => moveBack(time, `interval '1 minute'`)).join()} WHERE key = $1`,
    [key],
  );
  const isSettled = `tenants WHERE key = $1 AND purged_at >= deleted_at + interval '1 minute'`;
  await eventually(async () => (await countOf(database, isSettled, [key])) > 0);
  expect(await rowsOf(key)).toEqual({});
  expect(await next.list('/v1/events')).toMatchObject([{ attributes: { name: 'new' } }]);
});
