/* Reads that concern many tenants. On Citus a statement fails if any node that it asks is down, so these keep that to the node's own tenants. */
import { groupBy } from 'es-toolkit';
import pLimit from 'p-limit';
import { CombinedCalls } from './combined-calls.js';
import { isOutage } from './database-errors.js';
import type { Prepared } from './prepared.js';
import type { Sql } from './sql.js';
import { ACROSS_TENANTS, type OfTenant, REACHABLE, reachable } from './tenant-scope.js';

/** A pool of connections. */
export type Pooled = Sql & { readonly isDistributed: boolean };

const STATEMENTS_AT_ONCE = 3;
const ROWS_PER_STEP = 200;

const TENANTS_BY_NODE = `
  SELECT array_agg(key) AS keys FROM tenants JOIN pg_dist_placement ON shardid = get_shard_id_for_distribution_column('tenant_keys', key)
  GROUP BY groupid`;

/** Runs a `combinable` statement for each tenant: all in one statement or, on Citus, in one each. */
export function queryEach<Row>(sql: Pooled, statement: Prepared, calls: [OfTenant, unknown[]][]): Promise<Row[]>[] {
  if (sql.isDistributed || calls.length === 1) {
    const limit = pLimit(STATEMENTS_AT_ONCE);
    return calls.map(([tenant, values]) => limit(() => sql.for(tenant).query<Row>(statement, values)));
  }
  const combined = new CombinedCalls(
    (all, values) => sql.query(all, values),
    (work) => work(),
  );
  return calls.map(([{ tenantKey }, values]) => combined.add(statement.combined!, tenantKey, values) as Promise<Row[]>);
}

/** As `queryEach`, for a statement that gives one row for each of a tenant's items, in their order. A failure takes a row's place. */
export async function answerEach<Item extends OfTenant, Row>(
  sql: Pooled,
  statement: Prepared,
  items: Item[],
  valuesOf: (own: Item[]) => unknown[],
): Promise<(Row | Error)[]> {
  const groups = Object.values(groupBy(items, ({ tenantKey }) => tenantKey));
  const calls = groups.map((own): [OfTenant, unknown[]] => [own[0]!, valuesOf(own)]);
  const outcomes = await Promise.allSettled(queryEach<Row>(sql, statement, calls));
  const answers = new Map<Item, Row | Error>();
  for (const [index, outcome] of outcomes.entries()) {
    for (const [place, item] of groups[index]!.entries())
      answers.set(item, outcome.status === 'fulfilled' ? outcome.value[place]! : (outcome.reason as Error));
  }
  return items.map((item) => answers.get(item)!);
}

export function orThrow<Row>(answer: Row | Error): Row {
  if (answer instanceof Error) throw answer;
  return answer;
}

/** Runs a query that marks each tenant's table with `reachable`. While a node is down, it gives the rows of each other node in turn. */
export async function queryReachable<Row>(sql: Pooled, query: string, values?: unknown[]): Promise<Row[]> {
  try {
    return await sql.query<Row>(query, values);
  } catch (error) {
    if (!sql.isDistributed || !isOutage(error)) throw error;
  }
  let rows: Row[] = [];
  for (const { keys } of await sql.query<{ keys: number[] }>(TENANTS_BY_NODE)) {
    try {
      rows = rows.concat(await sql.query<Row>(query.replace(REACHABLE, `$1 = ANY ('{${keys.join()}}')`), values));
    } catch (error) {
      if (!isOutage(error)) throw error;
    }
  }
  return rows;
}

/** The reachable tenants that have a row for which `where` holds. It skips through an index in the order of the tenants, so a long queue costs nothing. */
export async function findTenantsWith(
  sql: Pooled,
  table: string,
  where = 'true',
  values: unknown[] = [],
): Promise<OfTenant[]> {
  const step = `${ACROSS_TENANTS} SELECT tenant_key AS "tenantKey", count(*)::int FROM (
    SELECT tenant_key FROM ${table} WHERE ${where} AND tenant_key > $${values.length + 1} AND ${reachable('tenant_key')}
    ORDER BY tenant_key LIMIT ${ROWS_PER_STEP}) next GROUP BY 1`;
  const tenants: OfTenant[] = [];
  for (let after = -1; ;) {
    const found = await queryReachable<OfTenant & { count: number }>(sql, step, [...values, after]);
    // Each node's answer may have been cut short, so only the lowest rows of all are known to have no gaps.
    let rows = 0;
    for (const { tenantKey, count } of found.sort((a, b) => a.tenantKey - b.tenantKey)) {
      if (rows >= ROWS_PER_STEP) break;
      tenants.push({ tenantKey });
      [rows, after] = [rows + count, tenantKey];
    }
    if (rows < ROWS_PER_STEP) return tenants;
  }
}
