import { Injectable } from '@nestjs/common';
import { chunk, clamp, groupBy, keyBy } from 'es-toolkit';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { ChangeLog } from '../../platform/changes/change-log.js';
import { isDeadlock, isLockRefused, isOutage } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { DEFAULT_TENANT, INSTALLATION } from '../../platform/database/tenant-scope.js';
import { Log } from '../../platform/log.js';
import { Problem } from '../../platform/problem.js';
import { Scheduler } from '../../platform/scheduler.js';
import { AccessUnknown } from '../operations/object-refusals.js';
import { type Operation, silentUpdate } from '../operations/operation.js';
import type { SaveBatch } from '../save/save-batch.js';
import { SavePipeline } from '../save/save-pipeline.js';
import type { SaveView } from '../save/save.view.js';
import { presentRun } from '../timing/compiled-timer.js';
import { loadRuns } from '../timing/run-store.js';
import { nextDue } from '../timing/schedule.js';
import type { RunKey } from '../timing/timer-run.entity.js';
import { Timers } from '../timing/timers.mirror.js';
import { type DueRun, findDueRuns } from './due-runs.js';
import { LOCK_WAIT_MS, TimerScanner } from './timer-scanner.js';

/** Their objects are locked meanwhile, so a larger number would hold up saves. */
const RUNS_PER_TRANSACTION = 200;
/** A transaction of several tenants holds the locks of some while it waits for another's. */
const SHARED_LOCK_WAIT_MS = 250;
/** A firing that is put off waits as long again as it has waited, within these bounds. */
const PUT_OFF_MS = [2000, 300_000] as const;

const ANY_TIMER = `SELECT FROM timers WHERE tenant_key = $tenant OR tenant_key = ${INSTALLATION.tenantKey} LIMIT 1`;

/**
 * Fires the runs that are due. A firing's event and its run's next time commit together, under the object's lock, so it
 * happens once, however many processes try.
 */
@Injectable()
export class TimerWorker {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly timers: Timers,
    private readonly pipeline: SavePipeline,
    private readonly scanner: TimerScanner,
    private readonly log: Log,
    private readonly changeLog: ChangeLog,
    scheduler: Scheduler,
  ) {
    scheduler.add({ name: 'timers', everyMs: 500, run: (signal) => this.fireRound(signal) });
    scheduler.add({ name: 'timer scans', everyMs: 1000, restPerWork: 1, run: (signal) => this.scanRound(signal) });
    scheduler.add({ name: 'timer mirrors', everyMs: 10_000, run: () => this.prepare() });
  }

  /** Loading many subscriptions takes seconds, which a firing should not wait for. */
  private async prepare(): Promise<void> {
    const timers = await this.database.for(DEFAULT_TENANT).query(ANY_TIMER);
    if (timers.length > 0) this.changeLog.keep(DEFAULT_TENANT);
  }

  private async scanRound(signal: AbortSignal): Promise<boolean> {
    const scans = await this.scanner.waiting();
    for (const scan of scans) if (!signal.aborted) await this.scanner.step(scan);
    return scans.length > 0;
  }

  private async fireRound(signal: AbortSignal): Promise<boolean> {
    const { runs, hasMore } = await findDueRuns(this.database, () => this.definitions.current());
    const groups = this.pipeline.mayShare ? [runs] : Object.values(groupBy(runs, ({ tenantKey }) => tenantKey));
    for (const some of groups.flatMap((group) => chunk(group, RUNS_PER_TRANSACTION)))
      if (!signal.aborted) await this.fire(some);
    return hasMore;
  }

  /** If the transaction fails as a whole, the runs go in parts. One that fails alone is stored with its `failure`. */
  private async fire(runs: DueRun[], failure?: Error): Promise<void> {
    const ofTenant = groupBy(runs, ({ tenantKey }) => tenantKey);
    const tenants = Object.values(ofTenant);
    // These operations are not applied. They say what the save must lock and load.
    const saves = tenants.map((own) => ({
      tenantKey: own[0]!.tenantKey,
      operations: own.flatMap((run) => (failure ? silentUpdate(run) : [silentUpdate(run), raising(run, run.raise)])),
    }));
    try {
      await this.pipeline.saveWith(
        saves,
        (batch, { tenantKey }) => this.stage(batch, ofTenant[tenantKey]!, failure),
        tenants.length > 1 ? SHARED_LOCK_WAIT_MS : LOCK_WAIT_MS,
      );
    } catch (error) {
      if (isOutage(error)) throw error;
      if (isLockRefused(error) || isDeadlock(error)) {
        // A tenant that cannot get its locks by itself waits for the next round.
        if (tenants.length > 1) for (const own of tenants) await this.fire(own);
      } else if (runs.length > 1) {
        for (const half of chunk(runs, Math.ceil(runs.length / 2))) await this.fire(half);
      } else {
        if (!(error instanceof Problem)) this.log.error('A timer could not fire', error, { timer: runs[0]!.name });
        if (!failure) await this.fire(runs, error as Error);
      }
    }
  }

  private async stage(batch: SaveBatch, due: DueRun[], failure?: Error): Promise<(SaveView | Error)[]> {
    const { sql, pending, savedAt } = batch;
    const stored = await loadRuns(sql, due);
    const foundWith = keyBy(due, ({ name }) => name);
    return stored.flatMap((old) => {
      const timer = this.timers.named(sql, old.name);
      const object = pending.tree.get(old);
      const run = timer && presentRun(this.definitions.catalog, timer, object, old);
      if (!timer || !run?.dueAt || run.dueAt > savedAt) {
        if (!run || run.dueAt?.getTime() !== old.dueAt?.getTime()) pending.runs.set(old, run);
        return [];
      }
      // The save has read the subscriptions for another event. The next round has the right one.
      if (timer.raise !== foundWith[old.name]!.raise) return [];

      const operation = { ...raising(run, timer.raise), data: timer.data, raisedAt: +savedAt };
      const outcome = failure ?? batch.add({ tenantKey: sql.tenantKey, operations: [operation] });
      if (outcome instanceof Error) {
        run.refusedAt = savedAt;
        run.refusal = outcome instanceof Problem ? outcome.message : 'Something went wrong. The log has the cause.';
      }
      if (mayPass(outcome)) {
        run.dueAt = new Date(+savedAt + clamp(+savedAt - +run.dueAt, ...PUT_OFF_MS));
      } else {
        run.fired++;
        run.firedAt = savedAt;
        run.dueAt = nextDue(timer, object!.attributes, run);
      }
      pending.runs.set(run, run);
      return outcome;
    });
  }
}

/** Whether a firing has failed for a passing reason, such as a source's problem, and is to be put off rather than skipped. */
function mayPass(outcome: SaveView | Error): boolean {
  return outcome instanceof AccessUnknown || (outcome instanceof Error && !(outcome instanceof Problem));
}

function raising({ name, type, objectId }: RunKey, event: string): Operation {
  const actor = `timer:${name}`;
  return { op: 'raise', type, objectId, event, actor, key: actor, repeats: true, raisedAt: 0 };
}
