import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { contentsOf } from '../operations/contents.js';
import { CliProcess, createDatabase, runCli, startTidings, tempFolder, type TestDatabase } from '../support/index.js';
import { naming } from '../tenants/removal.js';
import { KEEP_ALL, readFixture, releases } from '../upgrades/releases.js';
import { Citus } from './citus.js';
import { createDistributed, tidingsOn } from './installation.js';
import { projectRoot } from '../support/cli.js';

let citus: Citus, database: TestDatabase, filled: object;

const start = (on = database) =>
  startTidings({ role: 'api', database: on, env: { ...KEEP_ALL, TIDINGS_TENANTS: 'on' } });
const refusal = (words: string) => ({ status: 1, stderr: expect.stringContaining(words) });
const TENANTS = ['a', 'b', 'c', 'd', 'e', 'f'];
const create = (objectId: string) => ({ operations: [{ op: 'create', type: 'Document', objectId }] });

/** The last release's data, and some tenants beside it. */
beforeAll(async () => {
  citus = await Citus.create(2, ['citus.shard_count=4']);
  database = await createDatabase(citus.coordinator.url);
  await database.query(readFixture(releases().at(-1)!, 'database.sql'));
  expect(await tidingsOn(database, 'migrate')).toMatchObject({ status: 0 });
  const tidings = await start();
  for (const tenant of TENANTS) {
    await tidings.admin.put(`/v1/tenants/${tenant}`, {});
    const api = naming(tenant, tidings.admin);
    await api.put('/v1/users/ida', {});
    await api.post('/v1/users/ida/subscriptions', { type: 'Document', event: 'CreateObject' });
    await api.post('/v1/publish', create(`before ${tenant}`));
  }
  await citus.spread(database.url);
  expect(await tidingsOn(database, 'distribute')).toMatchObject(refusal('Stop all its servers'));
  await tidings.stop();
  filled = await contentsOf(database);
});

test('a worker that could lose a commit is refused', async () => {
  const worker = citus.workers[1]!;
  const set = async (value: string) => {
    await worker.query(`ALTER SYSTEM SET synchronous_commit = ${value}`);
    await worker.query('SELECT pg_reload_conf()');
  };
  await set('off');
  expect(await tidingsOn(database, 'distribute')).toMatchObject(refusal(`${worker.port} has synchronous_commit = off`));
  await set('DEFAULT');
});

test('a run that is killed changes nothing, and the next moves every row to the workers', async () => {
  const run = new CliProcess(['distribute'], { env: { DATABASE_URL: database.url } });
  await run.waitFor(/Distributing events\n/);
  expect(await run.signal('SIGKILL')).toMatchObject({ status: null });
  expect(await contentsOf(database)).toEqual(filled);
  expect(await database.query('SELECT FROM pg_dist_partition')).toEqual([]);

  for (let time = 0; time < 2; time++) {
    expect(await tidingsOn(database, 'distribute')).toMatchObject({ status: 0 });
    expect(await contentsOf(database)).toEqual(filled);
  }
  const groups = await database.query(`SELECT colocation_id, array_agg(table_name::text) AS tables FROM citus_tables
    WHERE citus_table_type = 'distributed' AND distribution_column = 'tenant_key' GROUP BY 1`);
  expect(groups).toMatchObject([{ tables: expect.arrayContaining(['events', 'inbox_entries', 'deliveries']) }]);
  expect(await database.query(`SELECT pg_relation_size('events')::int AS left`)).toEqual([{ left: 0 }]);

  const tidings = await start();
  for (const tenant of TENANTS) {
    const api = naming(tenant, tidings.admin);
    await api.post('/v1/publish', create(`after ${tenant}`));
    const feed = await api.list('/v1/users/ida/feed');
    expect(feed.map(({ objectId }) => objectId)).toEqual([`before ${tenant}`, `after ${tenant}`]);
  }
  await tidings.stop();
});

test('copy-database copies out of a cluster whose servers are stopped, and into one', async () => {
  const plain = await createDatabase(citus.coordinator.url);
  const tidings = await start();
  expect(await tidingsOn(database, 'admin', 'copy-database', plain.url)).toMatchObject(refusal('Stop all its servers'));
  await tidings.stop();
  const [contents, other] = [await contentsOf(database), await createDistributed(citus)];
  expect(await tidingsOn(database, 'admin', 'copy-database', plain.url)).toMatchObject({ status: 0 });
  expect(await tidingsOn(plain, 'admin', 'copy-database', other.url)).toMatchObject({ status: 0 });
  expect([await contentsOf(plain), await contentsOf(other)]).toEqual([contents, contents]);
  expect(await tidingsOn(other, 'admin', 'after-restore')).toMatchObject({ status: 0 });
});

const LATER_VERSION = {
  'dist/src/note.entity.js': `import { Entity } from 'typeorm';
    import { TenantRow } from './platform/database/tenant-scope.js';
    export class Note extends TenantRow {}
    Entity('notes')(Note);`,
  'dist/migrations/9000000000000-notes.js': `import { placeNewTables } from '../src/platform/database/placement.js';
    export class Notes9000000000000 {
      async up(runner) {
        await runner.query('ALTER TABLE events ADD noted boolean');
        await runner.query('CREATE TABLE notes (tenant_key integer, user_key integer, PRIMARY KEY (tenant_key, user_key))');
        await placeNewTables(runner);
        await runner.query('ALTER TABLE notes ADD FOREIGN KEY (tenant_key, user_key) REFERENCES memberships');
      }
    }`,
};

test('a later migration, and an index that is built after it, work on a cluster and on plain PostgreSQL', async () => {
  const root = tempFolder(LATER_VERSION);
  for (const part of ['bin', 'dist/src', 'dist/migrations', 'package.json'])
    cpSync(join(projectRoot, part), join(root, part), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), join(root, 'node_modules'));
  const [spread, plain] = [await createDistributed(citus), await createDatabase(citus.coordinator.url)];
  await spread.query('DROP INDEX events_by_time');
  for (const { url } of [spread, plain])
    expect(await runCli(['migrate'], { root, env: { DATABASE_URL: url } })).toMatchObject({ status: 0 });

  const onShards = async (table: string, query: string) =>
    (await spread.query('SELECT result FROM run_command_on_shards($1, $2)', [table, query])).map(
      ({ result }) => result,
    );
  const keys = `SELECT count(*) FROM pg_constraint WHERE conrelid = '%s'::regclass AND contype = 'f'`;
  const indexes = `SELECT count(*) FROM pg_index WHERE indrelid = '%s'::regclass AND indexrelid::regclass::text ~ 'events_by_time_\\d'`;
  expect(await onShards('notes', keys)).toEqual(['1', '1', '1', '1']);
  expect(await onShards('events', indexes)).toEqual(['1', '1', '1', '1']);
  expect(await spread.query('SELECT noted FROM events')).toEqual([]);
});
