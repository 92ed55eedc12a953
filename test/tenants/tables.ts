import { type TestDatabase } from '../support/index.js';

/** Every other table is a tenant's. */
export const INSTALLATION_TABLES = [
  'addresses',
  'background_steps',
  'busy_destinations',
  'credentials',
  'definition_sets',
  'departures',
  'installation',
  'migrations',
  'rate_counters',
  'source_captures',
  'sources',
  'tenants',
  'user_erasures',
  'users',
];

export async function tablesWithTenantKey(database: TestDatabase): Promise<string[]> {
  const rows = await database.query(`
    SELECT relname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND attname = 'tenant_key' ORDER BY 1`);
  return rows.map(({ relname }) => relname);
}

/** Returns a function that reads a tenant's rows, each as text after the name of its table. */
export async function rowReader(database: TestDatabase, leftOut: string[] = []) {
  const tables = (await tablesWithTenantKey(database)).filter((table) => !leftOut.includes(table));
  const all = tables.map((table) => `SELECT '${table} ' || whole::text AS row, tenant_key FROM ${table} whole`);
  const statement = `SELECT row FROM (${all.join(' UNION ALL ')} UNION ALL SELECT 'tenants ' || tenants::text, key FROM tenants) rows
    WHERE tenant_key = (SELECT key FROM tenants WHERE id = $1) ORDER BY row`;
  return async (tenant: string): Promise<string[]> => (await database.query(statement, [tenant])).map(({ row }) => row);
}
