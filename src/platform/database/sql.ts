import type { ClientBase, Pool, QueryResult } from 'pg';
import type { Prepared } from './prepared.js';

export type Statement = string | Prepared;

/** Somewhere to run written-out SQL: a pool, or one transaction. */
export class Sql {
  constructor(private readonly target: Pool | ClientBase) {}

  async query<Row>(statement: Statement, values?: unknown[]): Promise<Row[]> {
    return (await this.send(statement, values)).rows as Row[];
  }

  /** Returns the number of rows that the statement changed. */
  async execute(statement: Statement, values?: unknown[]): Promise<number> {
    return (await this.send(statement, values)).rowCount ?? 0;
  }

  /** Text without values may hold several statements; the last one gives the result. */
  private async send(statement: Statement, values?: unknown[]): Promise<QueryResult> {
    const result = (await this.target.query(statement, values)) as QueryResult | QueryResult[];
    return Array.isArray(result) ? (result.at(-1) as QueryResult) : result;
  }
}

/** Turns rows into one array a column, as `unnest` takes them. */
export function columns<Row>(rows: readonly Row[], ...pickers: ((row: Row) => unknown)[]): unknown[][] {
  return pickers.map((pick) => rows.map((row) => pick(row)));
}

/** Writes an array for a hot statement. JSON with no escapes is also an array literal, and far quicker to make than the driver's. */
export function arrayLiteral(values: unknown[]): string | unknown[] {
  const json = JSON.stringify(values);
  return json.includes('\\') ? values : `{${json.slice(1, -1)}}`;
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
