import { uniqBy } from 'es-toolkit';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import { byTenant } from '../../platform/database/sql.js';
import { INSTALLATION, KNOWN_TENANTS, ofKnown, type OfTenant } from '../../platform/database/tenant-scope.js';
import { checkTimer } from '../timing/check-timer.js';
import type { RunKey } from '../timing/timer-run.entity.js';
import { TIMER_COLUMNS, type TimerRow } from '../timing/timer.entity.js';
import { type Pooled, queryEach, queryReachable } from '../../platform/database/each-tenant.js';
import { combinable } from '../../platform/database/prepared.js';

/** A round's runs are shared among the tenants that have some due. */
const RUNS_PER_ROUND = 1000;
const LEAST_SHARE = 5;

const DUE = 'due_at <= now()';

/** Each timer with each tenant in which it has due runs. It takes one step through an index for each pair. */
const dueTimers = (owner: string): string => `
  SELECT ${TIMER_COLUMNS}, known.tenant_key AS "tenantKey" FROM ${KNOWN_TENANTS} JOIN timers ON timers.tenant_key = ${owner}
  WHERE deleted_at IS NULL AND ${ofKnown(`(
    SELECT true FROM timer_runs WHERE tenant_key = $tenant AND timer_id = timers.id AND ${DUE} ORDER BY due_at LIMIT 1)`)}`;
const DUE_TIMERS = `${dueTimers('known.tenant_key')} UNION ALL ${dueTimers(String(INSTALLATION.tenantKey))}`;

/** A tenant's `$2` earliest runs of the timers `$1`. */
const DUE_RUNS = combinable(
  ['bigint[]', 'int'],
  (each) =>
    `SELECT * FROM ${each(`
    SELECT name, type, object_id AS "objectId", timer AS "timerId" FROM unnest($1) timer, LATERAL (
      SELECT name, type, object_id, due_at FROM timer_runs WHERE tenant_key = $tenant AND timer_id = timer AND ${DUE}
      ORDER BY due_at LIMIT $2
    ) own ORDER BY due_at LIMIT $2`)} earliest`,
);

export interface DueRun extends RunKey, OfTenant {
  /** The event that its timer raised when the run was found. */
  raise: string;
}

/** The runs of the next round, and whether more are due. Those of an orphaned timer wait for the definitions to be mended. */
export async function findDueRuns(
  sql: Pooled,
  catalog: () => Promise<Catalog>,
): Promise<{ runs: DueRun[]; hasMore: boolean }> {
  const due = await queryReachable<TimerRow & OfTenant>(sql, DUE_TIMERS);
  const present = due.length > 0 ? await catalog() : undefined;
  const timers = uniqBy(due, ({ id }) => id).filter((timer) => checkTimer(present!, timer).errors.length === 0);
  const raises = new Map(timers.map(({ id, raise }) => [id, raise]));
  const tenants = byTenant(
    sql,
    due.filter(({ id }) => raises.has(id)),
  );
  if (tenants.length === 0) return { runs: [], hasMore: false };

  const share = Math.max(LEAST_SHARE, Math.ceil(RUNS_PER_ROUND / tenants.length));
  const calls = tenants.map(([tenant, own]): [OfTenant, unknown[]] => [tenant, [own.map(({ id }) => id), share]]);
  const found = (await Promise.all(queryEach<RunKey & OfTenant & { timerId: string }>(sql, DUE_RUNS, calls))).flat();
  return {
    runs: found.map(({ timerId, ...run }) => ({ ...run, raise: raises.get(timerId)! })),
    hasMore: found.length >= share,
  };
}
