/* Where each table lives on Citus. A tenant's tables are distributed by the tenant, all alike, so its rows share a node. */
import { without } from 'es-toolkit';
import type { PoolClient } from 'pg';
import type { QueryRunner } from 'typeorm';
import { tenantTableNames } from './data-source.js';
import type { DatabaseClientConfig } from './database-client.js';
import { Sql } from './sql.js';

/**
 * Every node has a copy of these, since tenants' statements join them. The installation's other tables stay on the
 * coordinator, where they can be written while a node is down.
 */
const REFERENCE_TABLES = [
  'users',
  'addresses',
  'departures',
  'user_erasures',
  'tenants',
  'source_captures',
  'installation_subscriptions',
  // No save writes these, and their rows for the installation hold in every tenant.
  'rules',
  'timers',
];

/** Follows the migrations. One that gives a new table a foreign key to a tenant's table must call it first. */
export async function placeNewTables(runner: QueryRunner): Promise<void> {
  const { isDistributed } = runner.dataSource.options.extra as DatabaseClientConfig;
  if (isDistributed) await placeTables(new Sql((await runner.connect()) as PoolClient));
}

/** Moves to the nodes the tables that belong there and are not there yet, with their rows. It needs a transaction. */
export async function placeTables(transaction: Sql, report: (table: string) => void = () => undefined): Promise<void> {
  const spread = without(await tenantTableNames(), 'installation_changes');
  const rows = await transaction.query<{ name: string }>(
    `SELECT name FROM unnest($1::text[]) WITH ORDINALITY wanted (name, place) JOIN pg_class ON pg_class.oid = to_regclass(name)
     WHERE relkind = 'r' AND pg_class.oid NOT IN (SELECT logicalrelid FROM pg_dist_partition) ORDER BY place`,
    [[...new Set([...REFERENCE_TABLES, 'tenant_keys', ...spread])]],
  );
  const tables = rows.map(({ name }) => name);
  // Citus would otherwise convert every table that a foreign key leads to, and copy its rows twice.
  const keys = await transaction.query<Record<'table' | 'name' | 'definition', string>>(
    `SELECT conrelid::regclass::text AS table, quote_ident(conname) AS name, pg_get_constraintdef(oid) AS definition
     FROM pg_constraint WHERE contype = 'f' AND ARRAY[conrelid, confrelid] && $1::regclass[]::oid[]`,
    [tables],
  );
  for (const { table, name } of keys) await transaction.execute(`ALTER TABLE ${table} DROP CONSTRAINT ${name}`);
  for (const table of tables) {
    report(table);
    await transaction.execute(`SELECT ${placing(table)}, truncate_local_data_after_distributing_table($1)`, [table]);
  }
  for (const { table, name, definition } of keys)
    await transaction.execute(`ALTER TABLE ${table} ADD CONSTRAINT ${name} ${definition}`);
}

function placing(table: string): string {
  if (REFERENCE_TABLES.includes(table)) return 'create_reference_table($1)';
  return `create_distributed_table($1, 'tenant_key', colocate_with => '${table === 'tenant_keys' ? 'none' : 'tenant_keys'}')`;
}
