import type { Sql } from '../../platform/database/sql.js';
import { ofTenants } from '../../platform/database/tenant-scope.js';
import type { TimerErrorView } from './timer.view.js';

export type Refusal = TimerErrorView & { timerId: string; since: Date };

/** The latest refused firing of each of these timers that has one, in the tenant or else in any. */
export function findRefusals(sql: Sql, timerIds: string[]): Promise<Refusal[]> {
  return sql.query(
    `SELECT DISTINCT ON (timer_id) timer_id AS "timerId", min(refused_at) OVER (PARTITION BY timer_id) AS since,
       refused_at AS at, tenants.id AS tenant, type, object_id AS "objectId", refusal AS message
     FROM timer_runs JOIN tenants ON key = tenant_key
     WHERE ${ofTenants(sql)} AND timer_id = ANY($1) AND refused_at IS NOT NULL ORDER BY timer_id, refused_at DESC`,
    [timerIds],
  );
}
