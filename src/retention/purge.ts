import type { Sql } from '../platform/database/sql.js';

export const BATCH_ROWS = 1000;

/** An SQL expression for the moment before which things have expired. `$1` is how long they are kept, in ms. */
export const CUTOFF = `(now() - $1::float8 * interval '1 millisecond')`;

export interface Batch {
  removed: number;
  /** Where the next batch begins; left out after the last. */
  next?: string;
}

/** Removes one batch, in the transaction that it is given. */
export type Purge = (sql: Sql, keptMs: number, from: string | undefined) => Promise<Batch>;

/** Rows that someone has locked are in use, and are left for a later pass. */
export function purgeWhere(table: string, condition: string, rows = BATCH_ROWS): Purge {
  return repeated(`DELETE FROM ${table} WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${rows} FOR UPDATE SKIP LOCKED))`);
}

/** Runs the statement until it removes nothing. */
export function repeated(statement: string): Purge {
  return async (sql, keptMs) => {
    const removed = await sql.execute(statement, [keptMs]);
    return { removed, next: removed > 0 ? '' : undefined };
  };
}
