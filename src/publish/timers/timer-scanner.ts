import { Injectable } from '@nestjs/common';
import { keyBy } from 'es-toolkit';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { objectKey, type ObjectRef } from '../../catalog/objects/object-ref.js';
import { inHalves } from '../../catalog/objects/select-within.js';
import { everyStripe, lockStatement } from '../../platform/database/advisory-locks.js';
import { isLockRefused } from '../../platform/database/database-errors.js';
import { Database, type TenantDatabase, type TenantTransaction } from '../../platform/database/database.js';
import { ACROSS_TENANTS, INSTALLATION, reachable } from '../../platform/database/tenant-scope.js';
import { silentUpdate } from '../operations/operation.js';
import { SavePipeline } from '../save/save-pipeline.js';
import { holdsFor, newRun, presentRun, takesExisting } from '../timing/compiled-timer.js';
import { loadRuns } from '../timing/run-store.js';
import { Timers } from '../timing/timers.mirror.js';
import { TimerScan } from './timer-scan.entity.js';
import { queryReachable } from '../../platform/database/each-tenant.js';

const OBJECTS_PER_STEP = 200;
/** Tenants take turns, so work on timers gives up on a lock after this time, and comes back in the next round. */
export const LOCK_WAIT_MS = 1000;

/** The installation's timers concern every tenant. */
const CONCERNED = `SELECT key FROM tenants WHERE deleted_at IS NULL AND key <> ${INSTALLATION.tenantKey} AND $tenant IN (key, ${INSTALLATION.tenantKey})`;

const REQUEST = `${ACROSS_TENANTS}
  WITH superseded AS (DELETE FROM timer_scans WHERE tenant_key = ANY ($2) AND name = $1)
  INSERT INTO timer_scans (tenant_key, name) SELECT unnest($2::int[]), $1`;

/** Each tenant's oldest scan, among those of the timer `$2` of the owner `$1` if these are given. */
const WAITING = `${ACROSS_TENANTS}
  SELECT DISTINCT ON (tenant_key) tenant_key AS "tenantKey", timer_scans.id, timer_scans.name, requested_at AS "requestedAt", reached
  FROM timer_scans JOIN tenants ON key = tenant_key AND deleted_at IS NULL
  WHERE $1 IN (tenant_key, ${INSTALLATION.tenantKey}) AND timer_scans.name = coalesce($2, timer_scans.name) AND ${reachable('tenant_key')}
  ORDER BY tenant_key, timer_scans.id LIMIT $3`;

/** The next objects after `($3, $4)` that are of the types `$2`, or that have a run of the name `$1`. */
const NEXT_OBJECTS = `
  (SELECT type, object_id AS "objectId" FROM timer_runs WHERE tenant_key = $tenant AND name = $1
    AND (type, object_id) > ($3, $4) ORDER BY type, object_id LIMIT ${OBJECTS_PER_STEP})
  UNION
  SELECT found.* FROM unnest($2::text[]) wanted, LATERAL (
    SELECT type, object_id FROM objects WHERE tenant_key = $tenant AND type = wanted
      AND object_id > CASE WHEN wanted = $3 THEN $4 ELSE '' END ORDER BY object_id LIMIT ${OBJECTS_PER_STEP}
  ) found WHERE wanted COLLATE "C" >= $3
  ORDER BY 1, 2 LIMIT ${OBJECTS_PER_STEP}`;

/** Call it in the transaction that puts or deletes the timer. */
export async function requestScans(transaction: TenantTransaction, name: string): Promise<void> {
  const tenants = await transaction.query<{ key: number }>(CONCERNED);
  await transaction.execute(REQUEST, [name, tenants.map(({ key }) => key)]);
}

/**
 * Starts, moves and stops runs after a timer has been put or deleted. Saves see to the objects that change meanwhile. A
 * step can be repeated, so several processes may work on one scan.
 */
@Injectable()
export class TimerScanner {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly timers: Timers,
    private readonly pipeline: SavePipeline,
  ) {}

  /** The scans that are next in their tenants: all, or those for one timer. */
  waiting(owner = INSTALLATION, name?: string, limit?: number): Promise<TimerScan[]> {
    return queryReachable(this.database, WAITING, [owner.tenantKey, name, limit]);
  }

  /** Returns false if a save has kept it waiting. */
  async step(scan: TimerScan): Promise<boolean> {
    const database = this.database.for(scan);
    try {
      if (!scan.reached) await outwaitSaves(database);
      const catalog = await this.definitions.current(scan);
      const timer = this.timers.named(scan, scan.name);
      const types = timer && takesExisting(timer) ? catalog.subtypesOf(timer.type) : [];
      const { type = '', objectId = '' } = scan.reached ?? {};
      const objects = await database.query<ObjectRef>(NEXT_OBJECTS, [scan.name, types, type, objectId]);
      await inHalves(objects, (some) => this.bringInLine(scan, some).then(() => []));
      if (objects.length < OBJECTS_PER_STEP) await database.table(TimerScan).delete({ id: scan.id });
      else await database.table(TimerScan).update({ id: scan.id }, { reached: objects.at(-1) });
      return true;
    } catch (error) {
      if (isLockRefused(error)) return false;
      throw error;
    }
  }

  private bringInLine({ tenantKey, name, requestedAt }: TimerScan, refs: ObjectRef[]): Promise<void> {
    const keys = refs.map((ref) => ({ ...ref, name }));
    return this.pipeline.saveWith(
      [{ tenantKey, operations: refs.map(silentUpdate) }],
      async ({ pending }, sql) => {
        const runs = keyBy(await loadRuns(sql, keys), objectKey);
        const { catalog } = this.definitions;
        const timer = this.timers.named(sql, name);
        for (const key of keys) {
          const [object, stored] = [pending.tree.get(key), runs[objectKey(key)]];
          let run = timer && stored && presentRun(catalog, timer, object, stored);
          if (!run && timer && takesExisting(timer) && holdsFor(catalog, timer, object)) {
            run = newRun(timer, object!, new Date(Math.max(+requestedAt, +timer.updatedAt)));
          }
          const isSame = run?.timerId === stored?.timerId && run?.dueAt?.getTime() === stored?.dueAt?.getTime();
          if (!isSame) pending.runs.set(key, run);
        }
        return [];
      },
      LOCK_WAIT_MS,
    );
  }
}

/** A save that began before the timer changed may store an object that the scan cannot see yet. It holds one of these locks. */
function outwaitSaves(database: TenantDatabase): Promise<number> {
  const statements = `SET LOCAL lock_timeout = ${LOCK_WAIT_MS}; ${lockStatement(everyStripe(database))}`;
  return database.transaction((transaction) => transaction.execute(statements));
}
