import { DateTime, type DateTimeUnit } from 'luxon';
import { IS_UNCOUNTED } from '../../catalog/events/event-count.entity.js';
import { columns, type Sql } from '../../platform/database/sql.js';
import { inEachTenant } from '../../platform/database/tenant-scope.js';
import { countFinished } from '../../platform/queue/statistics.js';
import type { ActivityView, TypeCountView } from './overview.view.js';
import { lastDrawnId } from '../../catalog/events/horizon.js';

export const OVERVIEW_RANGES = ['hour', 'day', 'week', 'month'] as const;
export type OverviewRange = (typeof OVERVIEW_RANGES)[number];

const DIVISIONS: Record<OverviewRange, { unit: DateTimeUnit; count: number }> = {
  hour: { unit: 'minute', count: 60 },
  day: { unit: 'hour', count: 24 },
  week: { unit: 'day', count: 7 },
  month: { unit: 'day', count: 30 },
};

interface Period {
  start: Date;
  end: Date;
}

/** Divides a range into periods, oldest first. The last period includes the present. */
export function periodsOf(range: OverviewRange, timeZone: string): Period[] {
  const { unit, count } = DIVISIONS[range];
  const current = DateTime.now().setZone(timeZone).startOf(unit);
  const boundary = (index: number): Date => current.plus({ [unit]: index - count + 1 }).toJSDate();
  return Array.from({ length: count }, (_, index) => ({ start: boundary(index), end: boundary(index + 1) }));
}

/** Types are counted among this many recent events only, so that the time does not grow with the log. */
const TYPE_SAMPLE = 50_000;
const QUARTER_MS = 15 * 60_000;

const EACH_EVENT = 'SELECT saved_at AS at, 1 AS events FROM events WHERE tenant_key = $tenant AND saved_at >= $1[1]';
const BY_QUARTER = `
  SELECT quarter AS at, events FROM event_counts WHERE tenant_key = $tenant AND quarter >= $1[1]
  UNION ALL SELECT saved_at, 1 FROM events WHERE tenant_key = $tenant AND ${IS_UNCOUNTED}`;

/** A tenant's query, for the tenant of `sql` or, if it has none, for each. */
const within = (sql: Sql, query: string): string => (sql.tenantKey === undefined ? inEachTenant(query) : `(${query})`);

export async function countActivity(sql: Sql, periods: readonly Period[]): Promise<ActivityView[]> {
  const fitQuarters = periods.every(({ start }) => start.getTime() % QUARTER_MS === 0);
  const saved = await sql.query<Pick<ActivityView, 'start' | 'events'>>(
    `WITH periods AS (SELECT * FROM unnest($1::timestamptz[], $2::timestamptz[]) WITH ORDINALITY p (start, stop, nth)),
       saved AS (
         SELECT width_bucket(at, $1 || $2[cardinality($2)]) AS nth, sum(events)::int AS events
         FROM ${within(sql, fitQuarters ? BY_QUARTER : EACH_EVENT)} counts GROUP BY 1
       )
     SELECT start, coalesce(events, 0) AS events FROM periods LEFT JOIN saved USING (nth) ORDER BY start`,
    columns(
      periods,
      ({ start }) => start,
      ({ end }) => end,
    ),
  );
  const finished = await countFinished(sql, periods);
  return saved.map((period, index) => ({ ...period, ...finished[index]! }));
}

/** Busiest first. */
export async function countTypes(sql: Sql, since: Date): Promise<TypeCountView[]> {
  // The sample of all tenants is of the newest ids, or each tenant would add a whole one.
  const isRecent = sql.tenantKey === undefined ? `id > ${(await lastDrawnId(sql)) - TYPE_SAMPLE}` : 'true';
  const sample = `SELECT type FROM events WHERE tenant_key = $tenant AND saved_at >= $1 AND ${isRecent}
    ORDER BY saved_at DESC LIMIT ${TYPE_SAMPLE}`;
  return sql.query(
    `SELECT type, count(*)::int AS events FROM ${within(sql, sample)} newest
     GROUP BY type ORDER BY events DESC, type`,
    [since],
  );
}

export async function hasAnyEvent(sql: Sql): Promise<boolean> {
  return (
    (await sql.execute(
      `SELECT FROM ${within(sql, 'SELECT FROM events WHERE tenant_key = $tenant LIMIT 1')} one LIMIT 1`,
    )) > 0
  );
}

export async function countSetAside(sql: Sql): Promise<number> {
  const [addresses] = await sql.query<{ count: number }>(
    'SELECT count(DISTINCT address)::int FROM addresses WHERE set_aside_at IS NOT NULL',
  );
  return addresses!.count;
}
