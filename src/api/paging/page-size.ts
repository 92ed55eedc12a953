import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { byTenant, Sql } from '../../platform/database/sql.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import { LIMITS } from '../../platform/limits.js';
import { weightOf } from '../../platform/weight.js';
import { DEFAULT_PAGE_SIZE, type Page, type Pager } from './page.js';

/**
 * Reads a page from an ordered query, and ends it early if its rows are heavy. A page of the usual size is not weighed,
 * which spares the common request a query, so this is not for rows that hold free-form JSON.
 */
export async function readPage<Row extends ObjectLiteral>(
  pager: Pager,
  select: SelectQueryBuilder<Row>,
  keyOf: (row: Row) => string,
): Promise<Page<Row>> {
  if (pager.limit > DEFAULT_PAGE_SIZE) {
    const weighing = select.clone().select(weightOf(select.escape(select.alias)), 'bytes');
    const weights = await weighing.limit(pager.limit).getRawMany<{ bytes: number }>();
    let total = 0;
    const last = weights.findIndex(({ bytes }) => (total += bytes) >= LIMITS.pageBytes);
    if (last >= 0) pager = pager.limitedTo(last + 1);
  }
  return pager.page(await select.limit(pager.take).getMany(), keyOf);
}

/** Lowers `limit` so that a page of these rows ends with the one that fills `capacity`, or its tenant's share of that. PostgreSQL weighs no further. */
export async function fitting(
  sql: Sql,
  table: string,
  weight: string,
  rows: (OfTenant & { id: string })[],
  limit: number,
  capacity = LIMITS.pageBytes,
): Promise<number> {
  const statement = `
    SELECT place::int FROM (
      SELECT place, sum(bytes) OVER (ROWS UNBOUNDED PRECEDING) AS total
      FROM unnest($1::int[], $2::bigint[]) listed (place, id),
        LATERAL (SELECT ${weight} AS bytes FROM ${table} WHERE tenant_key = $tenant AND id = listed.id OFFSET 0) weighed
    ) summed WHERE total >= $3 LIMIT 1`;
  const placed = rows.map(({ tenantKey, id }, index) => ({ tenantKey, id, place: index + 1 }));
  const tenants = rows.length > 1 ? byTenant(sql, placed) : [];
  for (const [own, listed] of tenants) {
    const share = Math.ceil((capacity * listed.length) / rows.length);
    const values = [listed.map(({ place }) => place), listed.map(({ id }) => id), share];
    limit = Math.min(limit, (await own.query<{ place: number }>(statement, values))[0]?.place ?? limit);
  }
  return limit;
}
