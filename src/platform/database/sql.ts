import type { ClientBase, Pool, QueryResult } from 'pg';
import type { Prepared, Spanning } from './prepared.js';
import { type OfTenant, tenantRequired, unestimated } from './tenant-scope.js';

export type Statement = string | Prepared;

export type TenantSql = Sql & OfTenant;

/** Somewhere to run written-out SQL: a pool, or one transaction. */
export class Sql {
  declare readonly tenantKey?: number;

  constructor(private readonly target: Pool | ClientBase) {}

  /** The same, for the statements of one tenant: that of a caller, a row or another Sql. Throws a 400 if it has none. */
  for({ tenantKey }: Partial<OfTenant>): this & OfTenant {
    if (tenantKey === undefined) throw tenantRequired();
    return Object.create(this, { tenantKey: { value: tenantKey } }) as this & OfTenant;
  }

  async query<Row>(statement: Statement, values?: unknown[]): Promise<Row[]> {
    return (await this.send(statement, values)).rows as Row[];
  }

  /** Returns the number of rows that the statement changed. */
  async execute(statement: Statement, values?: unknown[]): Promise<number> {
    return (await this.send(statement, values)).rowCount ?? 0;
  }

  /** Text without values may hold several statements; the last one gives the result. */
  protected async send(statement: Statement, values?: unknown[]): Promise<Pick<QueryResult, 'rows' | 'rowCount'>> {
    const result = (await this.target.query(...withTenant(statement, values, this.tenantKey))) as
      QueryResult | QueryResult[];
    return Array.isArray(result) ? (result.at(-1) as QueryResult) : result;
  }
}

/** Prepared statements with `$tenant` turned into their last parameter. */
const numbered = new WeakMap<Prepared, Prepared>();

function withTenant(statement: Statement, values: unknown[] | undefined, tenantKey?: number): [Statement, unknown[]?] {
  const text = typeof statement === 'string' ? statement : statement.text;
  if (tenantKey === undefined || !text.includes('$tenant')) return [statement, values];
  const all = [...(values ?? []), tenantKey];
  const number = (): string => text.replaceAll('$tenant', () => unestimated(`$${all.length}::int`));
  if (typeof statement === 'string') return [number(), all];
  if (!numbered.has(statement)) numbered.set(statement, { name: statement.name, text: number() });
  return [numbered.get(statement)!, all];
}

/** Reads for all these tenants in one statement. They must share a connection. */
export function queryAll<Row>(tenants: { sql: TenantSql }[], statement: Spanning, values: unknown[]): Promise<Row[]> {
  return tenants[0]!.sql.query(tenants.length > 1 ? statement.several : statement.one, values);
}

/** Turns rows into one array a column, as `unnest` takes them. */
export function columns<Row>(rows: readonly Row[], ...pickers: ((row: Row) => unknown)[]): unknown[][] {
  return pickers.map((pick) => rows.map((row) => pick(row)));
}

/** Writes an array for a hot statement. JSON that escapes only `"` and `\` is also an array literal, and far quicker to make than the driver's. */
export function arrayLiteral(values: unknown[]): string | unknown[] {
  const json = JSON.stringify(values);
  return /\\[^"\\]/.test(json) ? values : `{${json.slice(1, -1)}}`;
}

/** Groups things by their tenant, in the order of the tenants' keys, each with `sql` for that tenant. */
export function byTenant<Given extends Sql, Item extends OfTenant>(
  sql: Given,
  items: Item[],
): [Given & OfTenant, Item[]][] {
  const groups: [Given & OfTenant, Item[]][] = [];
  for (const item of items.toSorted((a, b) => a.tenantKey - b.tenantKey)) {
    const last = groups.at(-1);
    if (last?.[0].tenantKey === item.tenantKey) last[1].push(item);
    else groups.push([sql.for(item), [item]]);
  }
  return groups;
}

/** New ids for a table. Within a tenant's statement, Citus could draw them on a worker, whose ids do not rise with the others. */
export async function drawIds(sql: Sql, table: string, count: number): Promise<string[]> {
  const rows = await sql.query<{ id: string }>(`SELECT nextval('${table}_id_seq') AS id FROM generate_series(1, $1)`, [
    count,
  ]);
  return rows.map(({ id }) => id);
}

/** Whether text can be compared with a bigint column. Anything else names no row. */
export function isSerialId(id: string): boolean {
  return /^[1-9]\d{0,17}$/.test(id);
}

/** Letters that have more than two forms, or whose capital depends on the language. */
const LETTER_FAMILIES = ['iIıİ', 'σςΣ', 'ßẞ'];

/**
 * A pattern for `~` that finds `text` anywhere, taken literally and in any letter case. ILIKE and lower() would follow
 * the database's locale, which may know only A to Z, or pair I with ı.
 */
export function containing(text: string): string {
  return Array.from(text, (character) => {
    const cases = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    const forms =
      LETTER_FAMILIES.find((family) => family.includes(character)) ??
      [...cases].filter((form) => [...form].length === 1).join('');
    return forms === character ? character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&') : `[${forms}]`;
  }).join('');
}
