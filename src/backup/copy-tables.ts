import type { Sql } from '../platform/database/sql.js';
import { listSequences } from './sequences.js';

/** A row may hold a megabyte. */
const ROWS_PER_FETCH = 200;

export interface CopiedTable {
  table: string;
  rows: number;
}

/** Both ends must be transactions, with the same migrations run. What the target's tables held is dropped. */
export async function copyTables(from: Sql, to: Sql, tables: string[]): Promise<CopiedTable[]> {
  await to.execute(`TRUNCATE ${tables.join()}`);
  const copied: CopiedTable[] = [];
  for (const table of tables) {
    // The change log is copied too, so the triggers that write it must not.
    await to.execute(`ALTER TABLE ${table} DISABLE TRIGGER USER`);
    copied.push({ table, rows: await copyRows(from, to, table) });
    await to.execute(`ALTER TABLE ${table} ENABLE TRIGGER USER; ANALYZE ${table}`);
  }
  return copied;
}

async function copyRows(from: Sql, to: Sql, table: string): Promise<number> {
  await from.execute(`DECLARE source_rows NO SCROLL CURSOR FOR SELECT whole_row::text FROM ${table} whole_row`);
  let count = 0;
  for (;;) {
    const rows = await from.query<{ whole_row: string }>(`FETCH ${ROWS_PER_FETCH} FROM source_rows`);
    if (rows.length === 0) break;
    const texts = rows.map((row) => row.whole_row);
    count += await to.execute(`INSERT INTO ${table} SELECT * FROM unnest($1::${table}[])`, [texts]);
  }
  await from.execute('CLOSE source_rows');
  return count;
}

/** Sequences stand outside snapshots, so read after the rows they are ahead of every id in them. */
export async function copySequences(from: Sql, to: Sql, tables: string[]): Promise<void> {
  for (const { name, last } of await listSequences(from, tables)) {
    if (last !== null) await to.execute('SELECT setval($1, $2)', [name, last]);
  }
}
