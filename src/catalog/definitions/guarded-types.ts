import { spanning } from '../../platform/database/prepared.js';
import { arrayLiteral, queryAll, type TenantSql } from '../../platform/database/sql.js';
import type { Catalog } from './catalog.js';
import type { TypeDefinition } from './definition.js';
import { ROOT_TYPE } from './resolve-inheritance.js';

/** A capture guards its type in every tenant. */
const SELECT = spanning(`
  SELECT tenant, type FROM unnest($1::int[]) wanted (tenant),
    LATERAL (SELECT type FROM guarded_types WHERE tenant_key = wanted.tenant OFFSET 0) own
  UNION ALL SELECT NULL, type FROM source_captures WHERE guards`);

/** The guarded types of each tenant. */
export async function loadGuardedTypes(tenants: { sql: TenantSql }[]): Promise<string[][]> {
  const keys = tenants.map(({ sql }) => sql.tenantKey);
  const rows = await queryAll<{ tenant: number | null; type: string }>(tenants, SELECT, [arrayLiteral(keys)]);
  return keys.map((key) => rows.filter(({ tenant }) => (tenant ?? key) === key).map(({ type }) => type));
}

export async function guardTypes(sql: TenantSql, types: string[]): Promise<void> {
  const statement =
    'INSERT INTO guarded_types (tenant_key, type) SELECT $tenant, unnest($1::text[]) ORDER BY 2 ON CONFLICT DO NOTHING';
  if (types.length > 0) await sql.execute(statement, [types]);
}

/** A guard covers the type's subtypes and supertypes, since an application may name one object by any of them. */
export function isGuarded({ types }: Catalog, { name, lineage }: TypeDefinition, guarded: readonly string[]): boolean {
  const isAbove = (other: string): boolean => name !== ROOT_TYPE && (types.get(other)?.lineage.includes(name) ?? false);
  return guarded.some((other) => lineage.includes(other) || isAbove(other));
}
