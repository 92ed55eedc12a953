/*
 * A tenant's table is reached through `sql.for(owner)`, which fills in `$tenant`, and through `table()`, which adds the
 * tenant to TypeORM's conditions. As a last defence, `requireTenantConditions` refuses a statement that lacks one.
 */
import { LRUCache } from 'lru-cache';
import { PrimaryColumn } from 'typeorm';
import { Problem } from '../problem.js';

export interface OfTenant {
  readonly tenantKey: number;
}

/** Has what holds in every tenant, such as a rule that was put with none, and what concerns no tenant. */
export const INSTALLATION: OfTenant = { tenantKey: 0 };
/** Has all data while tenants are off. */
export const DEFAULT_TENANT = { tenantKey: 1, id: 'default' } as const;

export function orInstallation({ tenantKey }: Partial<OfTenant>): OfTenant {
  return tenantKey === undefined ? INSTALLATION : { tenantKey };
}

/** The entity of every tenant's table extends this. */
export abstract class TenantRow {
  @PrimaryColumn('integer')
  tenantKey!: number;
}

export function tenantRequired(): Problem {
  return new Problem(400, 'tenant_required', 'Name the tenant, as in the header "Tidings-Tenant: acme".');
}

/**
 * Hides a tenant's key from the planner. It would take a tenant that has grown since the last ANALYZE for empty, and read
 * all its rows where an index has the one. It now plans for the largest tenant, as the migration has set `n_distinct`.
 */
export const unestimated = (tenantKey: string): string => `(SELECT ${tenantKey})`;

/** The tenant's column in a form that no index serves, for a search that must use another index. */
export const UNINDEXED_TENANT = 'tenant_key + 0';

/** Citus has to see the key and its column, to find the tenant's node. */
export const revealKeys = (statement: string): string =>
  statement.replace(/\(SELECT (\$\d+::int|CAST\(\$\d+ AS int\))\)/g, '($1)').replaceAll(UNINDEXED_TENANT, 'tenant_key');

/** What `$tenant` is in written-out SQL, for a query of `table()`. Citus keeps to one node only if each table is compared with it. */
export const TENANT_OF_TABLE = unestimated('CAST(:scopeKey AS int)');

/** Begins a statement that spans tenants on purpose. */
export const ACROSS_TENANTS = '/* across tenants */';

/** A condition on a column with a tenant's key, which `queryReachable` narrows while a node of Citus is down. */
export const reachable = (column: string): string => `true /* reachable ${column} */`;
export const REACHABLE = /true \/\* reachable (\S+) \*\//g;

/** The tenants as `known`, for subqueries made by `ofKnown`. */
export const KNOWN_TENANTS = `tenant_keys known JOIN tenants ON known.tenant_key = tenants.key AND ${reachable('known.tenant_key')}`;

/** Turns a tenant's query into a subquery for each of KNOWN_TENANTS. */
export function ofKnown(query: string): string {
  return query
    .replace(/([\w."]*tenant_key"?) = \$tenant/g, `$& AND ${reachable('$1')}`)
    .replaceAll('$tenant', 'known.tenant_key');
}

/** Turns a tenant's query into one that runs for each tenant that is not deleted, and adds `tenantKey` and `tenant` to its rows. */
export function inEachTenant(query: string): string {
  return `(SELECT known.tenant_key AS "tenantKey", tenants.id AS tenant, own.*
    FROM ${KNOWN_TENANTS} AND tenants.deleted_at IS NULL, LATERAL (${ofKnown(query)}) own)`;
}

/** For the overview: a condition for the rows of the statement's tenant or, if it has none, of every tenant. */
export function ofTenants({ tenantKey }: Partial<OfTenant>): string {
  if (tenantKey !== undefined) return 'tenant_key = $tenant';
  return `tenant_key = ANY (ARRAY(SELECT key FROM tenants WHERE deleted_at IS NULL)) ${ACROSS_TENANTS}`;
}

const CONDITION = /\btenant_key"? ?=/g;

/** Returns a check that throws if a statement names more tenants' tables than it has conditions on the tenant. */
export function requireTenantConditions(tables: string[]): (statement: string) => void {
  const table = new RegExp(`\\b(FROM|JOIN|UPDATE|USING)\\s+"?(${tables.join('|')})\\b`, 'gi');
  const passed = new LRUCache<string, true>({ maxSize: 2 ** 21, sizeCalculation: (_, key) => key.length + 1 });
  return (statement) => {
    if (passed.get(statement)) return;
    const lacks = (statement.match(table)?.length ?? 0) > (statement.match(CONDITION)?.length ?? 0);
    if (lacks && !statement.includes(ACROSS_TENANTS)) throw new Error(`A statement names no tenant: ${statement}`);
    passed.set(statement, true);
  };
}
