import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { DataSource } from 'typeorm';
import { publishToOutbox } from '../../src/client/index.js';
import { afterTestFile } from '../support/after-test-file.js';
import {
  createDatabase,
  eventually,
  freePort,
  queryOnce,
  runCli,
  startTidings,
  type TestDatabase,
  useTidings,
} from '../support/index.js';
import {
  briefly,
  describeSource,
  escalate,
  followEvents,
  openClient,
  OUTBOX_SQL,
  publishSql,
  TIDINGS_EVENT_DEFS,
} from './application.js';

const PASSWORD = 'hunter2-secret';
const ROLE = `role_${randomBytes(4).toString('hex')}`;
const [OWNER, READER, CLERK] = [`${ROLE}_owner`, `${ROLE}_reader`, `${ROLE}_clerk`];

let app: TestDatabase;
let bare: TestDatabase;
const urlAs = (username: string, changes = {}) =>
  Object.assign(new URL(app.url), { username, password: PASSWORD, ...changes }).href;
const asOwner = (sql: string) => queryOnce(urlAs(OWNER), sql);

// No superuser takes part, and the database's settings are as unhelpful as they can be.
beforeAll(async () => {
  [app, bare] = [await createDatabase(), await createDatabase()];
  const name = new URL(app.url).pathname.slice(1);
  await app.query(`${[OWNER, READER, CLERK].map((role) => `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}';`).join('')}
    GRANT CREATE ON DATABASE ${name} TO ${OWNER}; GRANT CREATE ON SCHEMA public TO ${OWNER};
    ALTER DATABASE ${name} SET DateStyle = 'SQL, DMY'; ALTER DATABASE ${name} SET synchronous_commit = off;
    ALTER DATABASE ${name} SET default_transaction_isolation = serializable;
    ALTER DATABASE ${name} SET standard_conforming_strings = off;
    ALTER ROLE ${READER} SET default_transaction_read_only = on; ALTER ROLE ${READER} SET search_path = ''`);
  await asOwner((await runCli(['outbox', 'sql'])).stdout);
  await asOwner(
    `GRANT USAGE ON SCHEMA tidings_outbox TO ${READER}; GRANT SELECT, DELETE ON tidings_outbox.items TO ${READER}`,
  );
});
const tidings = useTidings(() => ({ env: { TIDINGS_EVENT_DEFS, TIDINGS_SOURCES: `app=${urlAs(READER)}` } }));
afterAll(async () => {
  await app.drop();
  await bare.query(`DROP ROLE ${OWNER}, ${READER}, ${CLERK}`);
  await bare.drop();
});

const newEvents = followEvents(() => tidings.admin, 'app');
const eventsOf = (sql: string) => asOwner(sql).then(newEvents);

test('a commit publishes, under its actor, and a rollback does not', async () => {
  const events = await eventsOf(`BEGIN; ${publishSql(escalate('undone'))}; ROLLBACK;
    BEGIN; SET LOCAL tidings.actor = 'ann'; ${publishSql(escalate('1'), { ...escalate('2'), actor: 'bob' })}; COMMIT;
    ${publishSql(escalate('3'))}`);
  expect(events.map(({ objectId, actor }) => `${objectId} ${actor}`)).toEqual(['1 ann', '2 bob', '3 source:app']);
  expect(await describeSource(tidings.admin, 'app')).toEqual({
    ...{ name: 'app', kind: 'postgres', status: 'reading', error: null, awaySince: null, warnings: [] },
    ...{ pending: 0, oldestAgeSeconds: null, rejected: 0 },
  });
});

test("the client's helper publishes on a pg client and on an EntityManager", async () => {
  const operation = { op: 'raise', type: 'Ticket', event: 'Escalated' } as const;
  await publishToOutbox(await openClient(urlAs(OWNER)), [
    { ...operation, objectId: "it's", attributes: { n: 2n ** 60n } },
  ]);
  const dataSource = await new DataSource({ type: 'postgres', url: urlAs(OWNER) }).initialize();
  await dataSource.transaction((manager) => publishToOutbox(manager, [{ ...operation, objectId: 'orm' }]));
  await dataSource.destroy();
  expect(await newEvents()).toMatchObject([
    { objectId: "it's", attributes: { n: `${2n ** 60n}` } },
    { objectId: 'orm' },
  ]);
});

test('a slow transaction holds up no other, and is not skipped', async () => {
  const slow = await openClient(urlAs(OWNER));
  await slow.query(`BEGIN; ${publishSql(escalate('slow'))}`);
  expect(briefly(await eventsOf(publishSql(escalate('quick'))))).toEqual(['Escalated quick']);
  await slow.query('COMMIT');
  expect(briefly(await newEvents())).toEqual(['Escalated slow']);
});

test('bad items are set aside whole and block nothing; an admin sees, retries and drops them', async () => {
  const { admin } = tidings;
  const filters = [{ category: 'ON_PUBLISHER', condition: '[name == No]' }];
  const rule = await admin.post('/v1/rules', { type: 'Ticket', event: 'Escalated', filters, message: 'Not now.' });
  const vetoed = [escalate('with it'), { ...escalate('vetoed'), attributes: { name: 'No' } }];
  const events = await eventsOf(`${publishSql(...vetoed)}; SELECT tidings_outbox.publish('{"not": "a list"}');
    SELECT tidings_outbox.publish(NULL); ${publishSql({ ...escalate('x'), type: 'Tikcet' })}; ${publishSql(escalate('good'))}`);
  expect(briefly(events)).toEqual(['Escalated good']);

  const items = await admin.list('/v1/sources/app/rejected?limit=3');
  expect(items.map(({ problem }) => problem.code)).toEqual(['vetoed', ...Array(3).fill('invalid_input')]);
  expect(items[0]).toMatchObject({ payload: vetoed, problem: { status: 409 }, rejectedAt: expect.any(String) });
  expect(await admin.get('/metrics')).toMatch(/source_up{source="app"} 1[^]*source_rejected{source="app"} 4/);
  const query = '{ sources { edges { node { rejected } } } rejectedItems(source: "app") { edges { node { id } } } }';
  const { data } = await admin.post('/graphql', { query });
  expect([data.sources.edges[0].node.rejected, data.rejectedItems.edges.length]).toEqual([4, 4]);

  const retry = `/v1/sources/app/rejected/${items[0].id}/retry`;
  expect(await admin.post(retry)).toMatchObject({ published: false, problem: { code: 'vetoed' } });
  await admin.delete(`/v1/rules/${rule.id}`);
  const answers = await Promise.all([1, 2, 3].map(() => admin.request('POST', retry)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 404, 404]);
  expect(briefly(await newEvents())).toEqual(['Escalated with it', 'Escalated vetoed']);

  const item = `(source: "app", id: "${items[1].id}")`;
  const mutation = `mutation { retryRejectedItem${item} { published problem { code } } dropRejectedItem${item} }`;
  expect((await admin.post('/graphql', { query: mutation })).data).toEqual({
    retryRejectedItem: { published: false, problem: { code: 'invalid_input' } },
    dropRejectedItem: true,
  });
  for (const { id } of items.slice(2)) await admin.delete(`/v1/sources/app/rejected/${id}`);
  expect(await admin.list('/v1/sources/app/rejected')).toEqual([]);
  await expect(admin.get('/v1/sources/other/rejected')).rejects.toMatchObject({ status: 404 });
});

test('the SQL can run again, opens nothing to PUBLIC, and captures for a role with no rights on it', async () => {
  await asOwner(`CREATE TABLE tickets (id int PRIMARY KEY); GRANT INSERT ON tickets TO ${CLERK};
    SELECT tidings_outbox.capture('tickets', 'Ticket', everyone => true)`);
  const functions = await app.query(`SELECT proname, has_function_privilege('public', oid, 'execute') AS open,
    'search_path=pg_catalog, pg_temp' = ANY(proconfig) AS pinned FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace`);
  expect(functions).toContainEqual({ proname: 'publish', open: false, pinned: true });
  // The recorder names each schema instead, as triggers.test.ts shows.
  expect(functions.filter(({ open, pinned }) => open || !pinned)).toMatchObject([
    { proname: expect.stringMatching(/^record_[\da-f]{32}$/), open: false },
  ]);

  await asOwner(OUTBOX_SQL);
  await expect(queryOnce(urlAs(CLERK), publishSql(escalate('1')))).rejects.toThrow(/permission denied/);
  await queryOnce(urlAs(CLERK), 'INSERT INTO tickets VALUES (1)');
  expect(briefly(await newEvents())).toEqual(['CreateObject 1']);
});

test('what was published and could not be deleted is not published again, with no receipt to tell', async () => {
  await asOwner(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN IF OLD.payload LIKE ''%first%'' THEN RAISE ''Not today''; END IF; RETURN OLD; END';
    CREATE TRIGGER refuse BEFORE DELETE ON tidings_outbox.items FOR EACH ROW EXECUTE FUNCTION refuse();
    ${publishSql(escalate('first'))}; ${publishSql(escalate('second'))}`);
  const isStuck = { status: 'away', pending: 2, error: expect.stringContaining('Not today') };
  await eventually(async () => expect(await describeSource(tidings.admin, 'app')).toMatchObject(isStuck));
  const { awaySince } = await describeSource(tidings.admin, 'app');
  expect(Date.now() - Date.parse(awaySince)).toBeLessThan(60_000);
  expect((await tidings.admin.get('/v1/overview')).warnings).toContainEqual(
    expect.objectContaining({ code: 'source_away', since: awaySince }),
  );
  expect(await tidings.admin.list('/v1/events?objectId=first')).toHaveLength(1);
  await tidings.database.query('DELETE FROM receipts');
  const events = await eventsOf(`DROP FUNCTION refuse CASCADE; ${publishSql(escalate('third'))}`);
  expect(briefly(events)).toEqual(['Escalated first', 'Escalated second', 'Escalated third']);
  await eventually(async () => expect(await describeSource(tidings.admin, 'app')).toMatchObject({ awaySince: null }));
});

test.each([
  ['made anew', '0'],
  ['in another database, with older items', '-1 day'],
])('an outbox that is %s loses nothing to the position in the old one', async (_, age) => {
  await tidings.restartAs('api');
  await tidings.database.query(`UPDATE sources SET position = position::jsonb || '{"ids": [[1, 5]]}'`);
  await asOwner(`TRUNCATE tidings_outbox.items RESTART IDENTITY; ${publishSql(escalate('anew'))};
    UPDATE tidings_outbox.items SET created_at = created_at + '${age}'`);
  await tidings.restartAs('all');
  expect(briefly(await newEvents())).toEqual(['Escalated anew']);
});

test('sources that are wrong or away name cause and mend, never the password, and delay no other', async () => {
  const silent = createServer((socket) => socket.on('error', () => undefined).unref()).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  afterTestFile(() => void silent.close());
  const sources = {
    closed: urlAs(READER, { port: await freePort() }),
    hanging: urlAs(READER, { port: (silent.address() as AddressInfo).port }),
    login: urlAs('nobody_at_all'),
    missing: urlAs(READER, { pathname: '/nowhere' }),
    own: tidings.database.url,
    rights: urlAs(CLERK),
  };
  const TIDINGS_SOURCES = Object.entries(sources).map((pair) => pair.join('='));
  await tidings.restart({ TIDINGS_SOURCES: TIDINGS_SOURCES.join() });
  const listed = await tidings.admin.list('/v1/sources');
  expect(Object.fromEntries(listed.map(({ name, status, error }) => [name, `${status}: ${error}`]))).toEqual({
    closed: expect.stringMatching(/^away: .*ECONNREFUSED.*Check that it is running/),
    hanging: expect.stringMatching(/^away: It does not answer/),
    login: expect.stringMatching(/^away: .*refused the login.*Check the user and password/),
    missing: expect.stringMatching(/^away: .*"nowhere" does not exist/),
    own: expect.stringMatching(/^away: .*has no table.*tidings outbox sql/),
    rights: expect.stringMatching(/^away: .*permission denied.*GRANT SELECT, DELETE/),
  });

  await tidings.database.query(`${OUTBOX_SQL}; ${publishSql(escalate('own'))}`);
  await eventually(async () => expect(await tidings.admin.list('/v1/events?objectId=own')).toHaveLength(1));
  expect(await describeSource(tidings.admin, 'own')).toMatchObject({ status: 'reading', error: null });
  expect(tidings.output()).toContain('A source cannot be read');
  expect(JSON.stringify(listed) + tidings.output() + (await tidings.admin.get('/metrics'))).not.toContain(PASSWORD);

  const wrong = await runCli(['serve'], { env: { TIDINGS_SOURCES: `app=mysql://me:${PASSWORD}@127.0.0.1/app` } });
  expect(wrong).toMatchObject({ status: 1, stderr: expect.stringContaining('TIDINGS_SOURCES should be') });
  expect(wrong.stderr).not.toContain(PASSWORD);
});

test('a worker that starts before any definitions are stored sets nothing aside', async () => {
  const env = { TIDINGS_EVENT_DEFS, TIDINGS_SOURCES: `app=${urlAs(READER)}` };
  await asOwner(publishSql(escalate('early')));
  const worker = await startTidings({ role: 'worker', database: bare, env });
  const api = await startTidings({ role: 'api', database: bare, env });
  expect(briefly(await followEvents(() => api.admin, 'app')())).toEqual(['Escalated early']);

  await worker.stop();
  await asOwner(publishSql(escalate('unread')));
  const waiting = { status: 'unattended', pending: 1, oldestAgeSeconds: expect.any(Number) };
  expect(await describeSource(api.admin, 'app')).toMatchObject(waiting);
  await api.stop();
});
