// Writes test/fixtures/<version>: a database, what the server said of it, and an application's database; and the same with tenants.
// Run `npm run record:release` for each release. It needs the system's PostgreSQL, the oldest that Tidings supports.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { intersection } from 'es-toolkit';
import { Postgres, postgresProgram } from '../../faults/servers/postgres.js';
import { projectRoot } from '../../support/cli.js';
import { type Api, createDatabase, startTidings, type TestDatabase } from '../../support/index.js';
import { fixturesFolder, KEEP_ALL } from '../releases.js';
import { fillDatabase } from './fill-database.js';
import { CREATE_ROLES, createApplication } from './fill-sources.js';
import { naming } from '../../tenants/removal.js';
import { fillTenants, TENANTS_SCHEMA } from './fill-tenants.js';

const LISTS = [
  'users',
  'types',
  'subscriptions',
  'objects',
  'events',
  'deliveries',
  'rules',
  'audit',
  'shared-subscriptions',
  'watches',
  'preferences',
  'set-aside-addresses',
  'sources/app/rejected',
];
const OF_A_USER = ['keys', 'addresses', 'inbox', 'inbox/count', 'feed', 'watches', 'preferences'];
const USERS = ['ann', 'bob', 'wendy', 'insider', 'outsider', 'former-insider', 'captured-stays'];

const OF_A_TENANT = [
  'objects',
  'events',
  'subscriptions',
  'shared-subscriptions',
  'rules',
  'timers',
  'timers/stale/due',
];
const OF_A_MEMBER = ['inbox', 'inbox?done=false', 'inbox/count', 'preferences', 'reasons', 'devices'];

const ENV = { ...KEEP_ALL, TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8', TIDINGS_RETRY_SCHEDULE: '100ms' };
const folder = join(fixturesFolder, JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8')).version);

test('record this release', async () => {
  const { url } = await Postgres.create();
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(projectRoot, 'event-defs'), join(folder, 'event-defs'), { recursive: true });
  const databases = [await recordWithoutTenants(url), await recordWithTenants(url)];
  const [one, other] = await Promise.all(databases.map(emptyTablesOf));
  // Every server works these off at once, so only a kill leaves rows in them.
  expect(intersection(one!, other!).sort()).toEqual(['access_changes', 'spooled_changes']);
});

async function recordWithoutTenants(url: string): Promise<TestDatabase> {
  const [database, application] = [await createDatabase(url), await createApplication(url)];
  const tidings = await startTidings({ database, env: { ...ENV, PUBLIC_URL: 'https://tidings.example' } });
  const told = await fillDatabase(tidings, application);
  const { admin } = await startTidings({ role: 'api', database, env: ENV });
  const answers = await answersOf(admin, [
    ...LISTS.map((list) => `/v1/${list}`),
    '/v1/users/busy/inbox/count',
    '/v1/users/busy/inbox?unread=false',
    ...OF_A_USER.flatMap((list) => USERS.map((user) => `/v1/users/${user}/${list}`)),
    ...(await admin.list('/v1/deliveries')).map(({ id }) => `/v1/deliveries/${id}`),
  ]);
  write(folder, { ...told, answers }, database, application);
  return database;
}

async function recordWithTenants(url: string): Promise<TestDatabase> {
  const [database, application] = [await createDatabase(url), await createApplication(url, TENANTS_SCHEMA)];
  const env = { ...ENV, TIDINGS_TENANTS: 'on', TIDINGS_SOURCES: `app=${application.url}` };
  const key = await fillTenants(await startTidings({ database, env }), application);
  const { admin } = await startTidings({ role: 'api', database, env: ENV });
  const answers = {};
  for (const tenant of ['acme', 'bolt']) {
    const lists = [...OF_A_TENANT, ...OF_A_MEMBER.map((list) => `users/bob/${list}`), `tenants/${tenant}`, 'users'];
    answers[tenant] = await answersOf(
      naming(tenant, admin),
      lists.map((list) => `/v1/${list}`),
    );
  }
  write(join(folder, 'tenants'), { key, answers }, database, application);
  return database;
}

async function answersOf(api: Api, paths: string[]): Promise<object> {
  return Object.fromEntries(await Promise.all(paths.map(async (path) => [path, await api.get(path)])));
}

function write(to: string, told: object, database: TestDatabase, application: TestDatabase): void {
  mkdirSync(to, { recursive: true });
  writeFileSync(join(to, 'answers.json'), `${JSON.stringify(told, null, 1)}\n`);
  writeFileSync(join(to, 'database.sql'), dump(database));
  writeFileSync(join(to, 'application.sql'), CREATE_ROLES + dump(application));
}

async function emptyTablesOf({ query }: TestDatabase): Promise<string[]> {
  const empty: string[] = [];
  for (const { name } of await query(`SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema()`)) {
    if ((await query(`SELECT FROM ${name} LIMIT 1`)).length === 0) empty.push(name);
  }
  return empty;
}

/** Without comments and psql's own commands, so that any driver can run it. */
function dump({ url }: TestDatabase): string {
  const options = ['--rows-per-insert=500', '--no-owner', url];
  const sql = execFileSync(postgresProgram('pg_dump'), options, { maxBuffer: Infinity }).toString();
  return sql
    .replace(/^(--.*|\\(un)?restrict .*)\n/gm, '')
    .replace(/;\n{2,}/g, ';\n')
    .trimStart();
}
