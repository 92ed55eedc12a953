import { Injectable } from '@nestjs/common';
import { chunk, difference, groupBy, sumBy } from 'es-toolkit';
import pLimit from 'p-limit';
import { ChangeLog } from '../../platform/changes/change-log.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { allEnded } from '../../platform/database/all-ended.js';
import { isDeadlock, isLockRefused, isOutage } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import type { LentConnection } from '../../platform/database/reserved-connections.js';
import { Signals } from '../../platform/database/signals.js';
import { byTenant, type TenantSql } from '../../platform/database/sql.js';
import { Settings } from '../../platform/settings/settings.js';
import type { Operation } from '../operations/operation.js';
import { Receipts } from '../receipts/receipts.js';
import { loadForOperations, noUsage } from './pending-writes.js';
import { receiptKeysOf, type Save, SaveBatch } from './save-batch.js';
import { SaveLanes } from './save-lanes.js';
import { SaveStager } from './save-stager.js';
import { beginSaves, lockSessions, recordEvents } from './save-statements.js';
import type { SaveView } from './save.view.js';
import { SlowSaves } from './slow-saves.js';
import { writeAndCommit } from './write-and-commit.js';

const DEADLOCK_ATTEMPTS = 3;
/** Each tenant takes locks of its own, and PostgreSQL's table of locks is small. */
const TENANTS_PER_TRANSACTION = 128;

type Outcome = SaveView | Error;

/**
 * Adds saves to a batch. It may run statements of its own, which commit together with the saves. `recordAdded` writes
 * the events of the saves added so far, so that PostgreSQL can work while more are matched.
 */
type Stage = (batch: SaveBatch, sql: TenantSql, recordAdded: () => Promise<void>) => Promise<Outcome[]>;

/** Commits saves. Saves that arrive together share one transaction, whose number of statements does not depend on its size. */
@Injectable()
export class SavePipeline {
  private readonly lanes = new SaveLanes((saves, lockWaitMs) => this.commitApart(saves, lockWaitMs));
  private readonly oneAtATime = pLimit(1);

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly changeLog: ChangeLog,
    private readonly stager: SaveStager,
    private readonly signals: Signals,
    private readonly metrics: Metrics,
  ) {}

  save(save: Save): Promise<SaveView> {
    return this.lanes.submit(save).catch(async (error: unknown) => {
      if (!(error instanceof SlowSaves)) throw error;
      const [outcome] = await this.oneAtATime(() => this.commitApart([{ ...save, goesAlone: true }], 0));
      if (outcome instanceof Error) throw outcome;
      return outcome!;
    });
  }

  /** On Citus a transaction of several tenants would span nodes, and need a two-phase commit. */
  get mayShare(): boolean {
    return !this.database.isDistributed;
  }

  /** Commits at once, in a transaction of their own, the saves that `stage` adds for each tenant. A failure is not retried. */
  async saveWith(saves: Save[], stage: Stage, lockWaitMs = 0): Promise<void> {
    await this.database.reserved.lend((sql) => this.commit(sql, saves, lockWaitMs, stage));
  }

  private async commit(
    connection: LentConnection,
    saves: Save[],
    lockWaitMs: number,
    stage?: Stage,
  ): Promise<Outcome[]> {
    const began = performance.now();
    const tenants = byTenant(connection, saves).map(([sql, own]) => {
      const operations: Operation[] = [];
      const sessionIds: string[] = [];
      for (const save of own) {
        for (const operation of save.operations) operations.push(operation);
        if (save.session) sessionIds.push(save.session.id);
      }
      return {
        sql,
        tenantKey: sql.tenantKey,
        operations,
        lockedRaises: this.changeLog.holds(sql) ? this.stager.raisesToLock(sql, operations) : [],
        sessionIds,
        receiptKeys: receiptKeysOf(own),
      };
    });
    if (tenants.length > 1) connection.combineCalls();

    // Lock, then read what the saves depend on.
    const used = noUsage();
    const { idempotencyMs } = this.settings.retention;
    const [{ eventIds, version, tenantVersions, savedAt }, sessions, receipts, pending] = await connection.together(
      () => [
        beginSaves(connection, tenants, lockWaitMs),
        loadEach(tenants, 'sessionIds', lockSessions),
        loadEach(tenants, 'receiptKeys', (sql, keys) => Receipts.load(sql, keys, idempotencyMs)),
        loadForOperations(tenants, used),
      ],
    );
    await this.changeLog.catchUpTo([INSTALLATION], [version]);
    await this.changeLog.catchUpTo(tenants, tenantVersions);
    // The locks were chosen before the mirrors caught up.
    const lacksLocks = tenants.some(({ sql, operations, lockedRaises }) => {
      const raises = this.stager.raisesToLock(sql, operations);
      return raises.length > 0 && difference(raises, lockedRaises).length > 0;
    });
    if (lacksLocks) {
      await connection.execute('ROLLBACK');
      return this.commit(connection, saves, lockWaitMs, stage);
    }

    // Validate, apply and match, in memory.
    const batches = tenants.map(({ sql, operations }, place) => {
      const ids = eventIds.splice(0, operations.length);
      const known = receipts.get(sql) ?? new Receipts();
      return new SaveBatch(this.stager, sql, ids, savedAt, pending[place]!, known, sessions.get(sql));
    });
    const batchOf = new Map(batches.map((batch) => [batch.sql.tenantKey, batch]));
    const outcomes = stage
      ? (await connection.together(() => batches.map((batch) => runStage(stage, batch)))).flat()
      : saves.map((save) => batchOf.get(save.tenantKey)!.add(save));

    // Read the users. This must follow the drawing of the event ids: see inbox/visibility.ts.
    await connection.together(() => [SaveBatch.tell(batches)]);

    await writeAndCommit(connection, batches, stage ? undefined : saves);

    const events = sumBy(pending, ({ events }) => events.length);
    const deliveries = pending
      .filter(({ deliveries }) => deliveries.length > 0)
      .flatMap(({ deliveries }) => deliveries);
    this.metrics.countCommit(
      outcomes,
      { events, deliveries, inboxEntries: used.inboxEntries },
      performance.now() - began,
    );
    if (used.inboxEntries > 0) this.signals.emit('saved');
    const hasWithdrawn = batches.some(({ pending }) => pending.withdrawals.length > 0);
    if (hasWithdrawn || deliveries.some(({ dueAt }) => !dueAt)) this.signals.emit('queued');
    return outcomes;
  }

  /** If the batch fails as a whole, its saves go one by one, so that only the one at fault is refused. A lock is a tenant's. */
  private async commitApart(saves: Save[], lockWaitMs: number, attempt = 1): Promise<Outcome[]> {
    const ofEachTenant = (): Save[][] => Object.values(groupBy(saves, ({ tenantKey }) => tenantKey));
    const inParts = async (parts: Save[][], outcomes = new Map<Save, Outcome>()): Promise<Outcome[]> => {
      for (const part of parts)
        (await this.commitApart(part, lockWaitMs)).forEach((outcome, place) => outcomes.set(part[place]!, outcome));
      return saves.map((save) => outcomes.get(save)!);
    };
    const tenants = new Set(saves.map(({ tenantKey }) => tenantKey)).size;
    if (tenants > 1 && !this.mayShare) return inParts(ofEachTenant());
    if (tenants > TENANTS_PER_TRANSACTION) return inParts(chunk(saves, TENANTS_PER_TRANSACTION));
    try {
      return await this.database.reserved.lend((sql) => this.commit(sql, saves, lockWaitMs));
    } catch (error) {
      if (isDeadlock(error) && attempt < DEADLOCK_ATTEMPTS) return this.commitApart(saves, lockWaitMs, attempt + 1);
      if (error instanceof SlowSaves) {
        const rest = difference(saves, error.saves);
        return inParts(rest.length > 0 ? [rest] : [], new Map(error.saves.map((save) => [save, error])));
      }
      const parts = isLockRefused(error) ? ofEachTenant() : chunk(saves, 1);
      // After an outage nobody knows whether the commit went through, so it must not be tried again.
      return parts.length === 1 || isOutage(error) ? saves.map(() => error as Error) : inParts(parts);
    }
  }
}

/** Even a stage that fails waits for what it began, or a statement could follow the rollback. */
function runStage(stage: Stage, batch: SaveBatch): Promise<Outcome[]> {
  let recording = Promise.resolve();
  const recordAdded = (): Promise<void> =>
    (recording = recording
      .then(() => SaveBatch.tell([batch]))
      .then(() => recordEvents(batch.sql, batch.takeTold(), batch.savedAt)));
  return stage(batch, batch.sql, recordAdded).finally(() => recording);
}

/** Runs `load` for the tenants that have any of these keys. */
async function loadEach<Field extends string, Loaded>(
  tenants: ({ sql: TenantSql } & Record<NoInfer<Field>, string[]>)[],
  field: Field,
  load: (sql: TenantSql, keys: string[]) => Promise<Loaded>,
): Promise<Map<TenantSql, Loaded>> {
  const some = tenants.filter((tenant) => tenant[field].length > 0);
  const loaded = await allEnded(some.map((tenant) => load(tenant.sql, tenant[field])));
  return new Map(some.map(({ sql }, place) => [sql, loaded[place]!]));
}
