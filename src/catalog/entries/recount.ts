/*
 * An InboxSummary counts the entries that are indexed and not hidden. Every statement that marks, hides or removes
 * entries returns, for each, how it changes `total` and `unread`, and is run by `changeEntries`.
 */
import { arrayLiteral, columns, type TenantSql } from '../../platform/database/sql.js';

/** What a statement that removes entries returns. */
export const REMOVED = counting('-(NOT hidden)::int', '-(NOT hidden AND NOT read)::int');
/** For a statement that turns `read` over. */
export const MARKED = counting('0', 'CASE WHEN hidden THEN 0 WHEN read THEN -1 ELSE 1 END');
/** For a statement that turns `hidden` over. */
export const SHOWN_OR_HIDDEN = counting(
  'CASE WHEN hidden THEN -1 ELSE 1 END',
  'CASE WHEN read THEN 0 WHEN hidden THEN -1 ELSE 1 END',
);
/** For a statement that changes neither count. */
export const UNCOUNTED = counting('0', '0');
/** For a statement that marks entries as read, and has their earlier state as `was_read`. */
export const READ = counting('0', '-(NOT hidden AND NOT was_read)::int');

function counting(total: string, unread: string): string {
  return `RETURNING user_key, event_name IS NOT NULL AS is_indexed, ${total} AS total, ${unread} AS unread`;
}

/** What a statement did to one user's inbox. `total` and `unread` are null if it changed no indexed entry. */
export interface InboxChange {
  userKey: number;
  entries: number;
  total: number | null;
  unread: number | null;
}

/** A statement of its own, since Citus would send the rows of an INSERT within a WITH to every node. */
const RECOUNT = `
  INSERT INTO inbox_summaries AS summary (tenant_key, user_key, indexed_to, total, unread)
  SELECT $tenant, user_key, 0, total, unread FROM unnest($1::int[], $2::int[], $3::int[]) given (user_key, total, unread)
  ON CONFLICT (tenant_key, user_key) DO UPDATE SET total = summary.total + excluded.total, unread = summary.unread + excluded.unread`;

/** Runs `change`, which ends in one of the lists above, and keeps the counts exact. `more` has further aggregates for each user. */
export async function changeEntries<More = object>(
  transaction: TenantSql,
  change: string,
  values: unknown[],
  more: string[] = [],
): Promise<(InboxChange & More)[]> {
  const sums = ['total', 'unread'].map((count) => `sum(${count}) FILTER (WHERE is_indexed)::int AS ${count}`);
  const changes = await transaction.query<InboxChange & More>(
    `WITH changed AS (${change})
     SELECT user_key AS "userKey", count(*)::int AS entries, ${[...sums, ...more].join()} FROM changed GROUP BY 1 ORDER BY 1`,
    values,
  );
  const counted = columns(
    changes.filter(({ total }) => total !== null),
    ({ userKey }) => userKey,
    ({ total }) => total,
    ({ unread }) => unread,
  );
  if (counted[0]!.length > 0) await transaction.execute(RECOUNT, counted.map(arrayLiteral));
  return changes;
}
