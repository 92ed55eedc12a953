import { answerEach, type Pooled } from '../../platform/database/each-tenant.js';
import { combinable } from '../../platform/database/prepared.js';
import { arrayLiteral, columns, type TenantSql } from '../../platform/database/sql.js';
import type { Inbox } from './inbox-entry.entity.js';
import { changeEntries, type InboxChange } from './recount.js';

/** Streams poll five times a second, so this many earlier removals cover those that a stream has yet to see. */
const KEPT_REMOVALS = 200;

/** For `reviseEntries` with a DELETE that returns `event_id` and `hidden` too. Streams then get the ids of those that were shown. */
export const ANNOUNCED = 'array_agg(event_id ORDER BY event_id) FILTER (WHERE NOT hidden)::text AS "removedIds"';

const REVISE = `
  INSERT INTO inbox_revisions AS old (tenant_key, user_key, revision, removed_ids, removals)
  SELECT $tenant, owner, 1, ids::bigint[], cardinality(ids::bigint[]) FROM unnest($1::int[], $2::text[]) given (owner, ids)
  WHERE (SELECT true FROM memberships WHERE tenant_key = $tenant AND user_key = owner) ORDER BY owner
  ON CONFLICT (tenant_key, user_key) DO UPDATE SET revision = old.revision + 1, removals = old.removals + excluded.removals,
    removed_ids = CASE WHEN excluded.removals = 0 THEN old.removed_ids
      ELSE old.removed_ids[cardinality(old.removed_ids) - ${KEPT_REMOVALS - 1}:] || excluded.removed_ids END`;

/** As `changeEntries`, and tells live streams. */
export async function reviseEntries<More = object>(
  transaction: TenantSql,
  change: string,
  values: unknown[],
  more?: string[],
): Promise<(InboxChange & More)[]> {
  const changes = await changeEntries<More & { removedIds?: string | null }>(transaction, change, values, more);
  const revised = columns(
    changes.filter(({ removedIds }) => removedIds !== null),
    ({ userKey }) => userKey,
    ({ removedIds }) => removedIds ?? '{}',
  );
  if (revised[0]!.length > 0) await transaction.execute(REVISE, revised.map(arrayLiteral));
  return changes;
}

export interface Revision {
  /** Null for an inbox that was never changed. */
  revision: string | null;
  removals: string;
  /** Those that were removed since the caller's `removals`. */
  removedIds: string[] | null;
}

const READ = combinable(
  ['int[]', 'bigint[]'],
  (each) =>
    `SELECT * FROM ${each(`
  SELECT place, revision, coalesce(removals, 0) AS removals,
    CASE WHEN removals > seen THEN removed_ids[greatest(1, cardinality(removed_ids) - (removals - seen) + 1):]::text[] END AS "removedIds"
  FROM unnest($1, $2) WITH ORDINALITY owners (key, seen, place)
    LEFT JOIN LATERAL (SELECT * FROM inbox_revisions WHERE tenant_key = $tenant AND user_key = key OFFSET 0) own ON true`)} found ORDER BY place`,
);

/** Answers in the order of the inboxes. `seenOf` gives the `removals` that were last read for one. */
export function readRevisions<Owned extends Inbox>(
  sql: Pooled,
  inboxes: Owned[],
  seenOf: (inbox: Owned) => string | undefined = () => undefined,
): Promise<(Revision | Error)[]> {
  return answerEach(sql, READ, inboxes, (own) => columns(own, ({ userKey }) => userKey, seenOf));
}
