/*
 * Citus runs an INSERT … SELECT with COPY and a two-phase commit, even for one node. If that node then crashed between the
 * phases, a confirmed save would stay unseen while later ones passed it. A list of values commits in one phase, so on
 * Citus a tenant's rows are selected first, and then inserted as such lists.
 */
import { chunk } from 'es-toolkit';
import type { QueryConfig, QueryResult } from 'pg';

const ROWS_PER_LIST = 5000;

/** The parameters must all be used before ON CONFLICT. */
const INSERT_SELECT =
  /^(?<before>.*?)(?<insert>INSERT INTO \w+(?: AS \w+)?\s+\((?<columns>tenant_key[^)]*)\))\s+(?<select>SELECT\b.*?)(?<after>\s(?:ON CONFLICT|RETURNING)\b.*)?$/s;

type Parts = Record<'before' | 'insert' | 'columns' | 'select', string> & { after?: string };
type Send = (query: QueryConfig) => Promise<QueryResult>;

/** Runs the statement in steps if it is such an INSERT, and else as it is. */
export async function insertByValues(query: QueryConfig, send: Send, isInTransaction: boolean): Promise<QueryResult> {
  const parts = query.text.includes('INSERT') ? (INSERT_SELECT.exec(query.text)?.groups as Parts) : undefined;
  const isWithinWith = parts && parts.before.split('(').length !== parts.before.split(')').length;
  if (!parts || isWithinWith) return send(query);
  if (isInTransaction) return selectAndInsert(parts, query, send);
  await send({ text: 'BEGIN' });
  // After a failure, COMMIT rolls back.
  return selectAndInsert(parts, query, send).finally(() => send({ text: 'COMMIT' }));
}

async function selectAndInsert(parts: Parts, { values }: QueryConfig, send: Send): Promise<QueryResult> {
  const { before, insert, columns, select, after = '' } = parts;
  const pattern = columns.replace(/[^,]+/g, '%L');
  const text = `${before} SELECT format('(${pattern})', ${columns}) AS row FROM (${select}) given (${columns})`;
  const selected = await send({ text, values });
  const result = { ...selected, rows: [] as object[], rowCount: 0 };
  for (const some of chunk(selected.rows as { row: string }[], ROWS_PER_LIST)) {
    const inserted = await send({ text: `${insert} VALUES ${some.map(({ row }) => row).join()} ${after}` });
    result.rows.push(...(inserted.rows as object[]));
    result.rowCount += inserted.rowCount!;
  }
  return result;
}
