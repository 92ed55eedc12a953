import { columns, type Sql } from '../platform/database/sql.js';
import type { ActivityView, BacklogView, OverviewView, TypeCountView } from './overview.view.js';
import type { Period } from './periods.js';

/** No index holds an event's type, since every save would pay for it. Counting types reads rows, so it is bounded. */
const TYPE_SAMPLE = 50_000;

/** Counts a period at a time, so that the indexes on time answer alone and nothing is sorted. */
export function countActivity(sql: Sql, periods: readonly Period[]): Promise<ActivityView[]> {
  return sql.query(
    `SELECT start, (SELECT count(*)::int FROM events WHERE saved_at >= start AND saved_at < stop) AS events, finished.*
     FROM unnest($1::timestamptz[], $2::timestamptz[]) AS periods (start, stop), LATERAL (
       SELECT count(*) FILTER (WHERE status = 'sent')::int AS sent,
         count(*) FILTER (WHERE status = 'captured')::int AS captured,
         count(*) FILTER (WHERE status = 'failed')::int AS failed
       FROM deliveries WHERE finished_at >= start AND finished_at < stop AND kind <> 'item'
     ) finished
     ORDER BY start`,
    columns(
      periods,
      ({ start }) => start,
      ({ end }) => end,
    ),
  );
}

export async function countBacklog(sql: Sql): Promise<BacklogView> {
  const [backlog] = await sql.query<BacklogView>(
    `SELECT count(*)::int AS pending, min(created_at) AS "oldestAt",
       count(*) FILTER (WHERE due_at < now() - interval '5 minutes')::int AS overdue,
       (SELECT count(*)::int FROM deliveries WHERE status = 'pending' AND kind = 'item' AND digest_id IS NULL)
         AS "awaitingDigest",
       (SELECT count(*)::int FROM deliveries WHERE status = 'failed' AND kind <> 'item') AS failed
     FROM deliveries WHERE status = 'pending' AND kind <> 'item'`,
  );
  return backlog!;
}

/** Busiest first. */
export function countTypes(sql: Sql, since: Date): Promise<TypeCountView[]> {
  return sql.query(
    `SELECT type, count(*)::int AS events
     FROM (SELECT type FROM events WHERE saved_at >= $1 ORDER BY saved_at DESC LIMIT ${TYPE_SAMPLE}) newest
     GROUP BY type ORDER BY events DESC, type`,
    [since],
  );
}

type Contents = Pick<OverviewView, 'subscriptions' | 'hasEvents'>;

export async function countContents(sql: Sql): Promise<Contents> {
  const [contents] = await sql.query<Contents>(
    'SELECT count(*)::int AS subscriptions, EXISTS (SELECT FROM events) AS "hasEvents" FROM subscriptions',
  );
  return contents!;
}
