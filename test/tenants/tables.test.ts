import { createMigratedDatabase, type TestDatabase } from '../support/database.js';
import { INSTALLATION_TABLES } from './tables.js';

let database: TestDatabase;
beforeAll(async () => (database = await createMigratedDatabase()));
afterAll(() => database.drop());

/** A distributed PostgreSQL can enforce a key only if it holds the column by which the table is distributed. */
async function faults(): Promise<string[]> {
  const tables = await database.query(`
    SELECT relname AS name, attnum IS NOT NULL AS "hasTenant",
      EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary AND indkey[0] = attnum) AS "isLed",
      ARRAY(SELECT indexrelid::regclass::text FROM pg_index WHERE indrelid = pg_class.oid AND (indisunique OR indisexclusion)
        AND attnum <> ALL ((indkey::int2[])[0:indnkeyatts - 1])) AS keys
    FROM pg_class LEFT JOIN pg_attribute ON attrelid = pg_class.oid AND attname = 'tenant_key' AND attnotnull
    WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('r', 'p') ORDER BY name`);
  const lost = INSTALLATION_TABLES.filter((listed) => !tables.some(({ name }) => name === listed));
  return [
    ...lost.map((name) => `${name} is listed, but does not exist`),
    ...tables.flatMap(({ name, hasTenant, isLed, keys }) => {
      if (INSTALLATION_TABLES.includes(name)) return hasTenant ? `${name} is listed, but has a tenant` : [];
      if (!hasTenant) return `${name} needs a tenant_key, or a place in INSTALLATION_TABLES`;
      return [
        ...(isLed ? [] : [`${name} needs a primary key that begins with the tenant`]),
        ...keys.map((key: string) => `${key} lacks the tenant`),
      ];
    }),
  ];
}

test("each table is the installation's, or has the tenant in all its keys", async () => {
  expect(await faults()).toEqual([]);
});

test('a table or a key that breaks the rule is noticed', async () => {
  await database.query(`
    CREATE TABLE notes (id int PRIMARY KEY);
    CREATE TABLE tags (tenant_key int, id int, PRIMARY KEY (id, tenant_key))`);
  await database.query('CREATE UNIQUE INDEX rules_by_message ON rules (message) INCLUDE (tenant_key)');
  expect(await faults()).toEqual([
    'notes needs a tenant_key, or a place in INSTALLATION_TABLES',
    'rules_by_message lacks the tenant',
    'tags needs a primary key that begins with the tenant',
  ]);
});
