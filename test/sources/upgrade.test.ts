import { join } from 'node:path';
import { createDatabase, eventually, type TestDatabase, useTidings } from '../support/index.js';
import { fixturesFolder, KEEP_ALL, readFixture } from '../upgrades/releases.js';
import { briefly, describeSource, followEvents, OUTBOX_SQL } from './application.js';

const RELEASE = '0.2.0';
const PENDING = 'SELECT id, kind, payload, actor, transaction_id, created_at FROM tidings_outbox.items ORDER BY id';
const FUNCTIONS = `SELECT proname FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace AND proname !~ '^record_[0-9a-f]{32}' ORDER BY 1`;

let app: TestDatabase;
const tidings = useTidings(async () => {
  const database = await createDatabase();
  app = await createDatabase();
  await database.query(readFixture(RELEASE, 'database.sql'));
  await app.query(readFixture(RELEASE, 'application.sql'));
  const TIDINGS_EVENT_DEFS = join(fixturesFolder, RELEASE, 'event-defs');
  return { database, env: { ...KEEP_ALL, TIDINGS_EVENT_DEFS, TIDINGS_SOURCES: `app=${app.url}` } };
});
afterAll(() => Promise.all([app.drop(), tidings.database.drop()]));

const newEvents = followEvents(() => tidings.admin, 'app');
const eventsOf = (sql: string) => app.query(sql).then(newEvents);
const warnings = async () => (await describeSource(tidings.admin, 'app')).warnings;

test('rows that the release set aside go through, as far as they now can', async () => {
  await eventually(async () =>
    expect(await tidings.admin.get('/v1/users/captured-bad-address')).toMatchObject({ email: null }),
  );
  await newEvents();
  const left = await tidings.admin.list('/v1/sources/app/rejected');
  expect(left.filter(({ payload }) => payload.type === 'Part')).toEqual([]);
  expect(left.filter(({ payload }) => payload.objectId === 'orphan')).toMatchObject([{ waiting: true }]);
});

test('the released outbox is read by its net result, huge rows too, and the status asks for the upgrade', async () => {
  expect(await warnings()).toContainEqual(expect.stringMatching(/earlier version.*tidings outbox sql/));
  const events = await eventsOf(`INSERT INTO folders VALUES ('new', 'First', 'ann'), ('brief', 'Brief', 'ann');
    SELECT tidings_outbox.publish('[]') FROM generate_series(1, 1100);
    UPDATE folders SET name = repeat('x', 25000000), owner = 'bob' WHERE id = 'new'; DELETE FROM folders WHERE id = 'brief'`);
  expect(events).toMatchObject([{ event: 'CreateObject', attributes: { name: expect.stringMatching(/^x+…$/) } }]);
  expect(await tidings.admin.get('/v1/objects/Folder/new')).toMatchObject({ readers: ['group:board', 'user:bob'] });
});

test('the new SQL keeps grants and pending items, and rewrites every capture', async () => {
  await tidings.restartAs('api');
  await app.query(`UPDATE parts SET name = 'Pending'; GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA tidings_outbox TO outbox_publisher;
    CREATE TABLE public.odd (id int PRIMARY KEY, "it's \\%s" text);
    SELECT tidings_outbox.capture('odd', 'VPMObject', columns => ARRAY['it''s \\%s as name'], everyone => true)`);
  await app.query(`ALTER TABLE odd RENAME "it's \\%s" TO other`);
  expect(await warnings()).toContainEqual(expect.stringContaining(`"it's \\%s" of public.odd`));
  await app.query(`ALTER TABLE odd RENAME other TO "it's \\%s"`);
  const pending = await app.query(PENDING);
  await app.query(`${OUTBOX_SQL}; ${OUTBOX_SQL}`);
  expect(await app.query(PENDING)).toEqual(pending);

  const fresh = await createDatabase();
  await fresh.query(OUTBOX_SQL);
  expect(await app.query(FUNCTIONS)).toEqual(await fresh.query(FUNCTIONS));
  await fresh.drop();
  const [rights] =
    await app.query(`SELECT has_table_privilege('outbox_reader', 'tidings_outbox.items', 'DELETE') AS reads,
    bool_and(has_function_privilege('outbox_publisher', oid, 'EXECUTE')) AS calls
    FROM pg_proc WHERE pronamespace = 'tidings_outbox'::regnamespace AND prorettype <> 'trigger'::regtype`);
  expect(rights).toEqual({ reads: true, calls: true });

  await tidings.restartAs('all');
  const events = await eventsOf(`INSERT INTO odd VALUES (1, 'Odd'); UPDATE manuals SET title = 'New' WHERE id = 'm1';
    UPDATE people SET full_name = 'Stella' WHERE login = 'captured-stays'; TRUNCATE parts`);
  expect(briefly(events)).toEqual(['ModifyObject bolt', 'CreateObject 1', 'ModifyObject m1']);
  expect(events[1].attributes).toEqual({ name: 'Odd' });
  expect(await tidings.admin.get('/v1/users/captured-stays')).toMatchObject({ name: 'Stella' });
  await expect(tidings.admin.get('/v1/objects/Part/bolt')).rejects.toMatchObject({ status: 404 });
  expect(await warnings()).not.toContainEqual(expect.stringMatching(/earlier version/));

  await app.query('ALTER TABLE folders RENAME owner TO boss');
  expect(await warnings()).toContainEqual(expect.stringContaining('"owner" of public.folders'));
});
