import { Injectable } from '@nestjs/common';
import { clamp, minBy } from 'es-toolkit';
import { inEachTenant, INSTALLATION, type OfTenant } from '../../platform/database/tenant-scope.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { LOCK_CLASS } from '../../platform/database/advisory-locks.js';
import { Database } from '../../platform/database/database.js';
import { Log } from '../../platform/log.js';
import { Scheduler } from '../../platform/scheduler.js';
import { Settings } from '../../platform/settings/settings.js';
import { expiriesUnder, type Expiry } from './purges.js';
import { queryReachable } from '../../platform/database/each-tenant.js';

const SHORTEST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 300_000;

/** One kind of row, and how far its purge has come. */
interface Pass extends Expiry {
  dueAt: number;
  /** The tenants that are left in this pass. The first one's next batch begins at `from`. */
  tenants?: OfTenant[];
  from?: string;
  removed: number;
}

/** Removes what has outlived its retention. Any number of workers may run it: they take turns, a batch at a time. */
@Injectable()
export class RetentionService {
  private readonly passes: Pass[];

  constructor(
    private readonly database: Database,
    private readonly metrics: Metrics,
    private readonly log: Log,
    settings: Settings,
    scheduler: Scheduler,
  ) {
    this.passes = expiriesUnder(settings.retention).map((expiry) => ({ ...expiry, dueAt: 0, removed: 0 }));
    scheduler.add({ name: 'retention', everyMs: SHORTEST_PAUSE_MS, restPerWork: 3, run: () => this.purgeBatch() });
  }

  /** The kinds take turns, so that no kind's backlog delays the others. */
  private async purgeBatch(): Promise<boolean> {
    const pass = minBy(this.passes, ({ dueAt }) => dueAt)!;
    const { kind, keptMs, from, tenants: left, removed: earlier } = pass;
    if (pass.dueAt > Date.now()) return false;
    // Set first, so that a kind whose purge fails waits too.
    const dueAt = Date.now() + clamp(keptMs / 10, SHORTEST_PAUSE_MS, LONGEST_PAUSE_MS);
    Object.assign(pass, { dueAt, tenants: undefined, from: undefined, removed: 0 });
    const tenants = left ?? (await this.tenantsFor(pass));
    if (tenants.length === 0) return true;

    const batch = await this.database.for(tenants[0]!).transaction(async (transaction) => {
      await transaction.query('SELECT pg_advisory_xact_lock($1, tidings_lock_space())', [LOCK_CLASS.retention]);
      return pass.purge.run(transaction, keptMs, from);
    });
    this.metrics.countPurged(kind, batch.removed);
    const removed = earlier + batch.removed;
    if (batch.next === undefined) tenants.shift();
    if (tenants.length > 0) Object.assign(pass, { dueAt: Date.now(), tenants, from: batch.next, removed });
    else if (removed > 0) this.log.info('Purged', { kind, removed });
    return true;
  }

  private async tenantsFor({ purge: { probe }, keptMs }: Pass): Promise<OfTenant[]> {
    if (!probe) return [INSTALLATION];
    return queryReachable(this.database, `SELECT "tenantKey" FROM ${inEachTenant(`${probe} LIMIT 1`)} due`, [keptMs]);
  }
}
