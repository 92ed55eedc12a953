import { createDatabase, freePort, runCli, type TestDatabase } from '../support/index.js';
import { readFixture, releases } from '../upgrades/releases.js';
import { contentsOf } from './contents.js';

let source: TestDatabase;
let target: TestDatabase;

const copy = (to: string, from = source.url) => runCli(['admin', 'copy-database', to], { env: { DATABASE_URL: from } });
const refusal = (words: string) => ({ status: 1, stderr: expect.stringMatching(new RegExp(`^.*${words}.*\n$`)) });

beforeAll(async () => {
  [source, target] = await Promise.all([createDatabase(), createDatabase()]);
  await source.query(readFixture(releases().at(-1)!, 'database.sql'));
  expect(await runCli(['migrate'], { env: { DATABASE_URL: source.url } })).toMatchObject({ status: 0 });
  await source.query(`INSERT INTO users (id, name, roles)
    SELECT 'user ' || n, E'"(a, \\\\ {b})"\\n', '{subscriber}' FROM generate_series(1, 450) n`);
});
afterAll(() => Promise.all([source.drop(), target.drop()]));

test('a target that is no URL, or is not there, is named as the cause', async () => {
  expect(await copy('backup.sql')).toMatchObject(refusal('The target must be a URL'));
  expect(await copy(`postgres://127.0.0.1:${await freePort()}/x`)).toMatchObject(refusal('the target.*ECONNREFUSED'));
});

test('a source of another version is refused', async () => {
  await source.query(`INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')`);
  expect(await copy(target.url)).toMatchObject(refusal('another version'));
  await source.query(`DELETE FROM migrations WHERE name LIKE 'Future%'`);
});

test('a copy that fails midway leaves nothing, and the next one brings every row and sequence', async () => {
  await target.query('ALTER TABLE subscriptions ADD CONSTRAINT planted CHECK (false)');
  expect(await copy(target.url)).toMatchObject({ status: 1, stderr: expect.stringContaining('planted') });
  expect(await target.query('SELECT FROM users')).toEqual([]);
  await target.query('ALTER TABLE subscriptions DROP CONSTRAINT planted');

  const users = (await source.query('SELECT FROM users')).length;
  expect(await copy(target.url)).toMatchObject({ status: 0, stdout: expect.stringContaining(` ${users} users\n`) });
  expect(await contentsOf(target)).toEqual(await contentsOf(source));
});

test('a target that is in use, such as the source itself, is refused and keeps its data', async () => {
  const before = await contentsOf(source);
  expect(await copy(source.url)).toMatchObject(refusal('in use'));
  expect(await contentsOf(source)).toEqual(before);
});

test('without Citus, distribute says so and changes nothing', async () => {
  const empty = await createDatabase();
  expect(await runCli(['distribute'], { env: { DATABASE_URL: empty.url } })).toMatchObject(refusal('no Citus'));
  expect(await empty.query(`SELECT FROM pg_namespace WHERE nspname = 'tidings'`)).toEqual([]);
  await empty.drop();
});
