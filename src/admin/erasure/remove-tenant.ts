import { without } from 'es-toolkit';
import { Tenant } from '../../identity/tenants/tenant.entity.js';
import { tenantTableNames } from '../../platform/database/data-source.js';
import type { Database, TenantDatabase } from '../../platform/database/database.js';
import { INSTALLATION, type OfTenant } from '../../platform/database/tenant-scope.js';
import { tablesOf } from '../backup/tables.js';
import { BATCH_ROWS, type Steps, sweep } from './sweep.js';
import { TenantKey } from '../../identity/tenants/tenant-key.entity.js';

/** A request that was under way at the deletion can still add rows, so the tables are swept once more after this time. */
const SETTLED = `deleted_at + interval '1 minute'`;

export function findTenantsToRemove(database: Database): Promise<OfTenant[]> {
  return database.query(`SELECT key AS "tenantKey" FROM tenants
    WHERE deleted_at IS NOT NULL AND (purged_at IS NULL OR purged_at < ${SETTLED} AND ${SETTLED} < now())`);
}

/** The rows of the installation's tables that belong to the tenant, with the table that has them. */
const STRAYS = {
  credentials: 'tenant_key = $tenant',
  rejected_items: `tenant_key = ${INSTALLATION.tenantKey} AND tenant = (SELECT id FROM tenants WHERE key = $tenant)`,
};

/** Removes a deleted tenant's rows. It locks nothing but those, so other tenants' saves and the event counter go on. */
export async function* removeTenant(database: TenantDatabase): Steps {
  const startedAt = await database.now();
  await database.table(TenantKey).delete({});
  const own = without(await tenantTableNames(), 'tenant_keys');
  // Rows go before those that they refer to, so that no delete cascades without bound.
  for (const table of tablesOf(database.dataSource)
    .filter((name) => own.includes(name))
    .reverse()) {
    const { primaryColumns } = database.dataSource.getMetadata(table);
    const key = primaryColumns.map(({ databaseName }) => databaseName).filter((column) => column !== 'tenant_key');
    yield* sweep(database, { table, key }, ([where, values]) =>
      database.transaction((transaction) => transaction.execute(`DELETE FROM ${table} WHERE ${where}`, values)),
    );
  }
  for (const [table, where] of Object.entries(STRAYS)) {
    const removal = `DELETE FROM ${table} WHERE ${where} AND id = ANY (ARRAY(SELECT id FROM ${table} WHERE ${where} LIMIT ${BATCH_ROWS}))`;
    while (await database.execute(removal)) yield true;
  }
  await database.manager.update(Tenant, database.tenantKey, { purgedAt: startedAt });
}
