import { BATCH_ROWS, CUTOFF, type Purge } from './purge.js';

const INBOX_ENTRIES_PER_BATCH = 10_000;

/** A failed delivery may yet be retried, so it holds its event as a pending one does. */
const PURGE_EVENTS = `
  WITH old AS (
    SELECT id, saved_at, recipients FROM events
    WHERE saved_at < ${CUTOFF} AND saved_at >= $2 AND (saved_at, id) > ($2, $3)
    ORDER BY saved_at, id LIMIT ${BATCH_ROWS}
  ), batch AS (
    SELECT * FROM (
      SELECT *, sum(cardinality(recipients)) OVER (ORDER BY saved_at, id) - cardinality(recipients) AS ahead FROM old
    ) weighed WHERE ahead < ${INBOX_ENTRIES_PER_BATCH}
  ), removed AS (
    DELETE FROM events WHERE id = ANY (ARRAY(
      SELECT id FROM batch
      WHERE NOT EXISTS (SELECT FROM deliveries WHERE event_id = batch.id AND status IN ('pending', 'failed') OFFSET 0)
    )) RETURNING id, recipients
  ), entries AS (
    DELETE FROM inbox_entries USING (SELECT id, unnest(recipients) AS recipient FROM removed) told
    WHERE user_key = recipient AND event_id = told.id
  )
  SELECT (SELECT count(*)::int FROM removed) AS removed, id || '@' || to_json(saved_at) AS next
  FROM batch ORDER BY saved_at DESC, id DESC LIMIT 1`;

/** Walks the log by age, past the events that must stay. An event takes its inbox entries with it. */
export const purgeEvents: Purge = async (sql, keptMs, from = '0@"-infinity"') => {
  const [id, savedAt] = from.split('@') as [string, string];
  const [batch] = await sql.query<{ removed: number; next: string }>(PURGE_EVENTS, [keptMs, JSON.parse(savedAt), id]);
  return batch ?? { removed: 0 };
};
