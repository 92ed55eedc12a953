import { BATCH_ROWS, CUTOFF, type Purge } from './purge.js';

const USERS_PER_BATCH = 1000;

/** Ids follow time closely but not exactly, so `bound` only narrows the search, and each event's own age decides. */
const PURGE_INBOX = `
  WITH bound AS (
    SELECT max(id) AS id FROM (
      SELECT id FROM events WHERE saved_at < ${CUTOFF} ORDER BY saved_at DESC LIMIT ${BATCH_ROWS}
    ) latest
  ), owners AS (
    SELECT key FROM users WHERE key >= $2 ORDER BY key LIMIT ${USERS_PER_BATCH}
  ), removed AS (
    DELETE FROM inbox_entries WHERE ctid = ANY (ARRAY(
      SELECT old.ctid FROM owners, LATERAL (
        SELECT ctid FROM inbox_entries
        WHERE user_key = owners.key AND event_id <= (SELECT id FROM bound)
          AND (SELECT saved_at FROM events WHERE id = event_id) < ${CUTOFF}
        LIMIT ${BATCH_ROWS}
      ) old LIMIT ${BATCH_ROWS}
    ))
    RETURNING user_key
  )
  SELECT count(*)::int AS removed, max(user_key) AS "lastPurged", (SELECT max(key) FROM owners) AS "lastOwner"
  FROM removed`;

interface Progress {
  removed: number;
  lastPurged: number | null;
  lastOwner: number | null;
}

/** Walks the users, since the inbox has no index but theirs: another would slow every save. */
export const purgeInbox: Purge = async (sql, keptMs, from = '0') => {
  const [progress] = await sql.query<Progress>(PURGE_INBOX, [keptMs, from]);
  const { removed, lastPurged, lastOwner } = progress!;
  if (lastOwner === null) return { removed };
  return { removed, next: String(removed === BATCH_ROWS ? lastPurged : lastOwner + 1) };
};
