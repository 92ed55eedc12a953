import { containing, type Sql, type TenantSql } from '../database/sql.js';
import { ACROSS_TENANTS, ofTenants } from '../database/tenant-scope.js';
import { DELIVERY_STATUSES, type DeliveryStatus } from './delivery.entity.js';
import type { Reason } from './reasons.js';

// An item that waits for its digest is not yet a message. These conditions match the table's partial indexes.
const PENDING = `status = 'pending' AND kind <> 'item'`;
const FAILED = `status = 'failed' AND kind <> 'item'`;

const OVERDUE = `FILTER (WHERE due_at < now() - interval '5 minutes')`;

const SUMMED_DELIVERIES = 50_000;

type Counts<Name extends string> = Record<Name, number>;

interface DestinationSum extends Counts<'sent' | 'failed' | 'pending'> {
  channel: string;
  to: string;
  state: 'failing' | 'working' | 'untried';
  lastSentAt: Date | null;
  lastError: string | null;
  /** Its place in the order of the list. */
  position: string;
}

/** `age` is how many seconds the oldest due message has waited. */
export function countByChannel(
  sql: Sql,
  channels: string[],
): Promise<({ channel: string } & Counts<'pending' | 'age' | 'failed'>)[]> {
  return sql.query(
    `${ACROSS_TENANTS} SELECT channel, coalesce(pending, 0)::float8 AS pending, coalesce(failed, 0)::float8 AS failed,
       coalesce(extract(epoch FROM now() - oldest), 0)::float8 AS age
     FROM unnest($1::text[]) channels (channel) LEFT JOIN (
       SELECT channel, count(*) AS pending, min(due_at) FILTER (WHERE due_at < now()) AS oldest FROM deliveries WHERE ${PENDING} GROUP BY 1
     ) waiting USING (channel)
     LEFT JOIN (SELECT channel, count(*) AS failed FROM deliveries WHERE ${FAILED} GROUP BY 1) given_up USING (channel)`,
    [channels],
  );
}

export type Backlog = Counts<'pending' | 'overdue' | 'awaitingDigest' | 'failed'> &
  Record<'oldestAt' | 'overdueSince' | 'failedSince', Date | null>;

export async function countBacklog(sql: Sql): Promise<Backlog> {
  const [backlog] = await sql.query<Backlog>(
    `SELECT * FROM (
       SELECT count(*)::int AS pending, min(created_at) AS "oldestAt",
         count(*) ${OVERDUE}::int AS overdue, min(due_at) ${OVERDUE} AS "overdueSince"
       FROM deliveries WHERE ${ofTenants(sql)} AND ${PENDING}
     ) waiting, (
       SELECT count(*)::int AS "awaitingDigest" FROM deliveries
       WHERE ${ofTenants(sql)} AND status = 'pending' AND kind = 'item' AND digest_id IS NULL
     ) gathering, (
       SELECT count(*)::int AS failed, min(finished_at) AS "failedSince" FROM deliveries WHERE ${ofTenants(sql)} AND ${FAILED}
     ) given_up`,
  );
  return backlog!;
}

/** The periods follow one another. The index on `finished_at` answers alone. */
export async function countFinished(
  sql: Sql,
  periods: readonly { start: Date; end: Date }[],
): Promise<Counts<'sent' | 'captured' | 'failed'>[]> {
  const rows = await sql.query<Counts<'nth' | 'sent' | 'captured' | 'failed'>>(
    `SELECT width_bucket(finished_at, $1::timestamptz[]) AS nth, ${countsOf(['sent', 'captured', 'failed'])} FROM deliveries
     WHERE ${ofTenants(sql)} AND finished_at >= $2 AND finished_at < $3 AND kind <> 'item' GROUP BY 1`,
    [periods.map(({ start }) => start), periods[0]!.start, periods.at(-1)!.end],
  );
  return periods.map((_, place) => {
    const { sent = 0, captured = 0, failed = 0 } = rows.find(({ nth }) => nth === place + 1) ?? {};
    return { sent, captured, failed };
  });
}

type Summary = Counts<DeliveryStatus | 'backlog' | 'backlogAgeSeconds' | 'templateFailures'>;

export async function summarize(sql: TenantSql): Promise<Summary> {
  const due = `FILTER (WHERE status = 'pending' AND due_at <= now())`;
  const [summary] = await sql.query<Summary>(
    `SELECT ${countsOf(DELIVERY_STATUSES)}, count(*) ${due}::int AS backlog,
       coalesce(extract(epoch FROM now() - min(due_at) ${due}), 0)::float8 AS "backlogAgeSeconds",
       count(template_error)::int AS "templateFailures"
     FROM deliveries WHERE tenant_key = $tenant AND digest_id IS NULL`,
  );
  return summary!;
}

/** Sums up the newest deliveries by destination. Those that are failing come first. */
export function sumUpDestinations(
  sql: TenantSql,
  { channel, to = '' }: { channel?: string; to?: string },
  { after = '', take }: { after?: string; take: number },
): Promise<DestinationSum[]> {
  return sql.query(
    `WITH recent AS (
       SELECT channel, destination, status, failures, reason, last_error, finished_at FROM deliveries WHERE tenant_key = $tenant AND digest_id IS NULL ORDER BY id DESC LIMIT ${SUMMED_DELIVERIES}
     ), summed AS (
       SELECT channel, destination AS "to", max(finished_at) FILTER (WHERE status = 'sent') AS "lastSentAt",
         ${countsOf(['sent', 'failed', 'pending'])},
         (array_agg(last_error ORDER BY finished_at DESC NULLS FIRST) FILTER (
           WHERE status IN ('sent', 'failed') OR status = 'pending' AND (failures > 0 OR reason = 'account_refused')
         ))[1] AS "lastError"
       FROM recent WHERE channel = coalesce($1, channel) AND destination ~ $2 GROUP BY channel, destination
     )
     SELECT * FROM summed,
       LATERAL (SELECT CASE WHEN "lastError" IS NOT NULL THEN 'failing' WHEN sent > 0 THEN 'working' ELSE 'untried' END) judged (state),
       LATERAL (SELECT concat_ws(' ', (state <> 'failing')::int, channel, "to") COLLATE "C") placed (position)
     WHERE position > $3 ORDER BY position LIMIT $4`,
    [channel ?? null, containing(to), after, take],
  );
}

/** Some pending messages that have one cause. */
export interface Trouble {
  count: number;
  since: Date;
  /** The last error of one of them. */
  error: string | null;
}

/** The messages that wait for these reasons, in the order of the reasons. */
export function findWaiting(sql: Sql, reasons: Reason[]): Promise<(Trouble & { reason: Reason })[]> {
  return sql.query(
    `SELECT reason, count(*)::int, min(coalesce(held_since, created_at)) AS since, max(last_error) AS error FROM deliveries
     WHERE ${ofTenants(sql)} AND ${PENDING} AND reason = ANY($1) GROUP BY reason ORDER BY array_position($1, reason)`,
    [reasons],
  );
}

/**
 * The messages whose last attempt failed and that wait for the next, by channel. The time is that of an attempt, since a
 * message that was retried or replayed may have been queued long before.
 */
export function findFailing(sql: Sql): Promise<(Trouble & { channel: string })[]> {
  return sql.query(
    `SELECT channel, count, last_error AS error, coalesce((history -> -failures ->> 'at')::timestamptz, created_at) AS since
     FROM (
       SELECT DISTINCT ON (channel) tenant_key, id, count(*) OVER (PARTITION BY channel)::int FROM deliveries
       WHERE ${ofTenants(sql)} AND ${PENDING} AND failures > 0 AND (reason IS NULL OR reason IN ('worker_died', 'destination_busy'))
       ORDER BY channel, failures DESC, id
     ) longest JOIN deliveries ON deliveries.tenant_key = longest.tenant_key AND deliveries.id = longest.id
     WHERE deliveries.${ofTenants(sql)} ORDER BY channel`,
  );
}

/** Whether a message for one of these users went to the destination, in any letter case, after `since`. */
export async function wasSentSince(sql: Sql, userKeys: number[], destination: string, since: Date): Promise<boolean> {
  const sent = await sql.query(
    `${ACROSS_TENANTS} SELECT FROM deliveries WHERE user_key = ANY ($1) AND status = 'sent' AND finished_at > $3
       AND lower(destination COLLATE "default") = lower($2 COLLATE "default") LIMIT 1`,
    [userKeys, destination, since],
  );
  return sent.length > 0;
}

function countsOf(statuses: readonly DeliveryStatus[]): string {
  return statuses.map((status) => `count(*) FILTER (WHERE status = '${status}')::int AS ${status}`).join(', ');
}
