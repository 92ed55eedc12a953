import { combinable, spanning } from '../../platform/database/prepared.js';
import { queryAll, type TenantSql } from '../../platform/database/sql.js';
import { LIMITS, SaveTooLarge, saveTooLarge } from '../../platform/limits.js';
import { weightOf } from '../../platform/weight.js';

/** About what a row takes in memory beside its heavy columns. */
const ROW_BYTES = 500;

/**
 * Makes a tenant's query of `rows`, whose parameters have these `types`. PostgreSQL stops sending them once their `heavy`
 * JSON columns weigh more than `capacity`, so that a short request cannot fill the memory. The query then throws SaveTooLarge.
 */
export function selectWithin(
  types: string[],
  rows: string,
  light: string[],
  heavy: string[],
  capacity = LIMITS.saveBytes,
): <Row>(sql: TenantSql, values: unknown[]) => Promise<Row[]> {
  const statement = combinable(types, (each) => within(each(rows), ['"tenantKey"', ...light], heavy, capacity));
  return <Row>(sql: TenantSql, values: unknown[]) => sql.query<Weighed<Row>>(statement, values).then(ifAllFit);
}

/** The same for a `spanning` query. */
export function selectAllWithin(
  rows: string,
  light: string[],
  heavy: string[],
  capacity = LIMITS.saveBytes,
): <Row>(tenants: { sql: TenantSql }[], values: unknown[]) => Promise<Row[]> {
  const statement = spanning(within(`(${rows})`, light, heavy, capacity));
  return <Row>(tenants: { sql: TenantSql }[], values: unknown[]) =>
    queryAll<Weighed<Row>>(tenants, statement, values).then(ifAllFit);
}

type Weighed<Row> = Row & { fits: boolean };

function within(rows: string, light: string[], heavy: string[], capacity: number): string {
  const columns = [...light, ...heavy.map((column) => `CASE WHEN fits THEN ${column} END AS ${column}`)];
  return `
    SELECT ${columns.join()}, fits FROM (
      SELECT *, sum(bytes) OVER so_far <= ${capacity} AS fits, sum(bytes) OVER so_far - bytes AS bytes_before
      FROM (SELECT *, ${ROW_BYTES} + ${weightOf(...heavy)} AS bytes FROM ${rows} found OFFSET 0) weighed
      WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
    ) summed WHERE bytes_before <= ${capacity}`;
}

function ifAllFit<Row>(found: Weighed<Row>[]): Row[] {
  if (found.some(({ fits }) => !fits)) throw saveTooLarge();
  return found;
}

/** Gives `work` all the items, or halves of them as long as they are too large to load at once. */
export async function* inFittingParts<Item, Result>(
  items: Item[],
  work: (some: Item[]) => Promise<Result>,
): AsyncGenerator<Result, void> {
  try {
    if (items.length > 0) yield await work(items);
  } catch (error) {
    if (!(error instanceof SaveTooLarge) || items.length === 1) throw error;
    const half = items.length >> 1;
    yield* inFittingParts(items.slice(0, half), work);
    yield* inFittingParts(items.slice(half), work);
  }
}

/** As `inFittingParts`, with the results in one list. */
export async function inHalves<Item, Result>(
  items: Item[],
  work: (some: Item[]) => Promise<Result[]>,
): Promise<Result[]> {
  const parts: Result[][] = [];
  for await (const part of inFittingParts(items, work)) parts.push(part);
  return parts.flat();
}
