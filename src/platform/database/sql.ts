import type { Pool, PoolClient, QueryResult } from 'pg';

/** Somewhere to run written-out SQL: a pool, or one transaction. */
export class Sql {
  constructor(private readonly target: Pool | PoolClient) {}

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.send(text, values)).rows as Row[];
  }

  /** Returns the number of rows that the statement changed. */
  async execute(text: string, values?: unknown[]): Promise<number> {
    return (await this.send(text, values)).rowCount ?? 0;
  }

  /** Text without values may hold several statements; the last one gives the result. */
  private async send(text: string, values?: unknown[]): Promise<QueryResult> {
    const result = (await this.target.query(text, values)) as QueryResult | QueryResult[];
    return Array.isArray(result) ? (result.at(-1) as QueryResult) : result;
  }
}

/** Turns rows into one array a column, as `unnest` takes them. */
export function columns<Row>(rows: readonly Row[], ...pickers: ((row: Row) => unknown)[]): unknown[][] {
  return pickers.map((pick) => rows.map((row) => pick(row)));
}

/** Whether text can be compared with a bigint column. Anything else names no row. */
export function isSerialId(id: string): boolean {
  return /^[1-9]\d{0,17}$/.test(id);
}

/** A LIKE pattern that finds `text` anywhere, taken literally. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}
