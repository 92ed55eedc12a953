import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { DefinitionsService } from '../../../catalog/definitions/definitions.service.js';
import { toProblem } from '../../../api/http/problem.filter.js';
import type { ObjectRef } from '../../../catalog/objects/object-ref.js';
import type { ObjectNode, ObjectTree } from '../../../catalog/objects/object-tree.js';
import { isDeadlock, isOutage } from '../../../platform/database/database-errors.js';
import { Database, type TenantTransaction } from '../../../platform/database/database.js';
import { byTenant, type TenantSql } from '../../../platform/database/sql.js';
import { INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import { SaveTooLarge } from '../../../platform/limits.js';
import { Log } from '../../../platform/log.js';
import { type Operation, silentUpdate } from '../../operations/operation.js';
import { SavePipeline } from '../../save/save-pipeline.js';
import { CapturedUsers } from '../../../identity/users/captured-users.js';
import { type Stage, stageOf } from '../kinds/source.js';
import { storeMembers, storeTenants, storeUsers } from './accounts.js';
import { ANY_OPEN } from './conditions.js';
import { type Entry, operationsOf, type Refusal, type Settlement } from './entry.js';
import { findStranded, settleHomeless } from './homeless.js';
import { callerFor, ItemReader, type Origin } from './item-reader.js';
import { TurnLost } from './leases.js';
import { replaceNotices } from './notices.js';
import type { RejectedItem } from './rejected-item.entity.js';
import { ItemGone, RejectedItems } from './rejected-items.js';
import { accessChange } from './row-access.js';
import { openLinks, withTouches } from './parts.js';
import { Staging } from './staging.js';

const OPERATIONS_PER_TRANSACTION = 2000;
/** PostgreSQL writes the events of this many entries while the next ones are matched. */
const SLICE = 200;

/** Entries that are published, or set aside, in one transaction of Tidings. They are all of one stage. */
export interface Unit {
  entries: Entry[];
  /** Tells apart the tenants that are not known. */
  tenant?: string | null;
}

export interface Handling<Given extends Unit> {
  /** The units are parts of one whole, so those that share a transaction are judged together. */
  areParts?: boolean;
  /** Runs in the transaction that handles these units. If it fails, so does that. */
  record?: (sql: TenantSql, units: Given[]) => Promise<void>;
  /** Takes over a unit of several entries that does not go through in one transaction. */
  split?: (unit: Given) => Promise<void>;
  /** Runs after a transaction that lets items go on which were set aside. */
  onFreed?: () => Promise<void>;
}

type Outcome = Settlement & { handled: number };

/** Puts the items of sources through the save pipeline, and sets aside those that it refuses. */
@Injectable()
export class Intake {
  private lastTransaction: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly pipeline: SavePipeline,
    private readonly users: CapturedUsers,
    private readonly reader: ItemReader,
    private readonly rejected: RejectedItems,
    private readonly log: Log,
  ) {}

  /** Uses as many transactions as the units need: one that fails as a whole is halved. Gives the refusals. */
  async publish<Given extends Unit>(origin: Origin, units: Given[], handling: Handling<Given>): Promise<Refusal[]> {
    const { source } = origin;
    if (origin.tenantKey === INSTALLATION.tenantKey) await this.closeStranded(source, units);
    const refusals: Refusal[] = [];
    for (let from = 0, most = units.length; from < units.length;) {
      const some = leadingRun(units.slice(from, from + most));
      let outcome: Outcome;
      try {
        outcome = await this.inTurn(() => this.commit(origin, some, handling));
      } catch (error) {
        // After an outage nobody knows whether the commit went through. The next turn reads that from the position.
        if (isOutage(error) || error instanceof TurnLost || error instanceof ItemGone) throw error;
        if (isDeadlock(error)) continue;
        if (some.length > 1) most = some.length >> 1;
        else if (some[0]!.entries.length > 1 && handling.split) await handling.split(units[from++]!);
        else this.blame(source, some[0]!, error);
        continue;
      }
      from += outcome.handled;
      // All that a transaction is given is locked and loaded, even if it stops early.
      most = outcome.handled < some.length ? 4 * outcome.handled : Math.ceil(1.25 * most);
      refusals.push(...outcome.refused.values());
      if (outcome.hasReopened) await this.rejected.wakeReady(source, ANY_OPEN, [origin]);
      if (outcome.hasReopened || outcome.met.size > 0) await handling.onFreed?.();
    }
    return refusals;
  }

  /** Tries again the items whose conditions have been met, and then those that were waiting for these. */
  async retryDue(source: string): Promise<void> {
    for (;;) {
      const { items } = await this.rejected.find(source, { onlyDue: true });
      if (items.length === 0) return;
      await this.retry(source, items).catch((error: unknown) => {
        if (!(error instanceof ItemGone)) throw error;
      });
    }
  }

  /** Gives the refusals of those that stay set aside. */
  async retry(source: string, rejected: RejectedItem[]): Promise<Refusal[]> {
    const refusals: Refusal[] = [];
    for (const [{ tenantKey }, own] of byTenant(this.database, rejected)) {
      const units = own.map(({ id, kind, payload, headers, actor, tenant, raisedAt }) => {
        const item = { kind, payload, headers, actor, tenant, raisedAt: raisedAt.getTime() };
        const hasTenants = tenantKey === INSTALLATION.tenantKey;
        return { entries: [this.reader.read(source, item, { rejectedId: id, hasTenants })], tenant };
      });
      refusals.push(...(await this.publish({ source, tenantKey }, units, { areParts: true })));
    }
    return refusals;
  }

  /** Silently gives stored objects the access that `change` returns for them. `hold` runs in each transaction. */
  async changeAccess(
    { tenantKey }: OfTenant,
    refs: ObjectRef[],
    change: (node: ObjectNode, tree: ObjectTree) => Partial<Operation> | undefined,
    hold: (sql: TenantSql) => Promise<void>,
  ): Promise<void> {
    const save = (): Promise<void> =>
      this.pipeline.saveWith([{ tenantKey, operations: refs.map(silentUpdate) }], async (batch, sql) => {
        const { pending } = batch;
        const operations = refs.flatMap((ref) => {
          const node = pending.tree.get(ref);
          const access = node && change(node, pending.tree);
          return access ? accessChange(pending, ref, access) : [];
        });
        const outcome = batch.add({ tenantKey, operations });
        if (outcome instanceof Error) throw outcome;
        await hold(sql);
        return [outcome];
      });
    try {
      await this.inTurn(save);
    } catch (error) {
      if (!(error instanceof SaveTooLarge) || refs.length === 1) throw error;
      await this.changeAccess({ tenantKey }, refs.slice(0, refs.length >> 1), change, hold);
      await this.changeAccess({ tenantKey }, refs.slice(refs.length >> 1), change, hold);
    }
  }

  private async closeStranded(source: string, units: Unit[]): Promise<void> {
    const entries = units.flatMap((unit) => unit.entries).filter(({ rejectedId }) => !rejectedId);
    for (const [tenant, refs] of byTenant(this.database, await findStranded(this.database, source, entries))) {
      await this.changeAccess(
        tenant,
        refs,
        () => ({ closed: 'problem', readers: [] }),
        () => Promise.resolve(),
      );
    }
  }

  /** Marks an entry as the cause of a failed transaction, so that the next attempt sets it aside. */
  private blame(source: string, { entries }: Unit, error: unknown): void {
    const entry = entries.findLast(({ problem }) => !problem);
    if (!entry) throw error;
    entry.problem = toProblem(error);
    if (entry.problem.status === 500) this.log.error('An item of a source could not be saved', error, { source });
  }

  /** The sources of one process take turns, so that they leave the reserved connections to the API's saves. */
  private inTurn<Result>(transaction: () => Promise<Result>): Promise<Result> {
    const turn = this.lastTransaction.then(transaction);
    this.lastTransaction = turn.catch(() => undefined);
    return turn;
  }

  /** Handles at least the first unit. */
  private async commit<Given extends Unit>(
    origin: Origin,
    units: Given[],
    handling: Handling<Given>,
  ): Promise<Outcome> {
    const { source, tenantKey } = origin;
    const steps = handling.areParts
      ? [withTouches(units.flatMap((unit) => unit.entries))]
      : units.map((unit) => withTouches(unit.entries));
    const entries = steps.flat();
    const record = async (sql: TenantSql, settlement: Settlement, stepsDone = steps.length): Promise<Outcome> => {
      const handled = handling.areParts ? units.length : stepsDone;
      const done = steps.slice(0, stepsDone).flat();
      await handling.record?.(sql, units.slice(0, handled));
      await this.rejected.settle(sql, source, done, settlement);
      await replaceNotices(sql, source, done, settlement.notices);
      return { ...settlement, handled };
    };
    const stage = stageOfUnit(units[0]!);
    if (stage !== 'objects' || tenantKey === INSTALLATION.tenantKey) {
      return this.database
        .for(origin)
        .transaction(async (transaction) =>
          record(transaction, await this.storeWithoutSave(transaction, origin, stage, entries)),
        );
    }

    let outcome!: Outcome;
    await this.pipeline.saveWith(
      [{ tenantKey, operations: entries.flatMap(operationsOf) }],
      async (batch, sql, recordAdded) => {
        const setAside = await this.rejected.concerning(sql, source, entries, batch.pending.tree);
        const links = await openLinks(sql, source);
        const staging = new Staging(source, batch, this.definitions.catalog, setAside, links);
        // The writes queue up on the connection, so that PostgreSQL never waits for the next.
        let written: Promise<unknown> = Promise.resolve();
        let done = 0;
        for (let linked = 0; done < steps.length && !staging.hasFreed;) {
          if (done === linked) linked += await links.advance(steps.slice(done));
          staging.stage(steps[done++]!);
          if (done % SLICE > 0) continue;
          written = Promise.all([written, recordAdded()]);
          await Promise.race([written, setImmediate()]);
        }
        await written;
        outcome = await record(sql, staging, done);
        return staging.answers;
      },
    );
    return outcome;
  }

  private async storeWithoutSave(
    transaction: TenantTransaction,
    origin: Origin,
    stage: Stage,
    entries: Entry[],
  ): Promise<Settlement> {
    const caller = callerFor(origin);
    if (stage === 'tenant') return storeTenants(transaction, caller, entries);
    if (stage === 'user') return storeUsers(transaction, this.users, caller, entries);
    if (origin.tenantKey === INSTALLATION.tenantKey) return settleHomeless(entries);
    return storeMembers(transaction, origin.source, caller, entries);
  }
}

const stageOfUnit = ({ entries: [first] }: Unit): Stage => (first ? stageOf(first.item) : 'objects');

/** The first units that can share a transaction. */
function leadingRun<Given extends Unit>(units: Given[]): Given[] {
  let operations = 0;
  const end = units.findIndex((unit) => {
    const isAlike = stageOfUnit(unit) === stageOfUnit(units[0]!) && unit.tenant === units[0]!.tenant;
    if (!isAlike || operations >= OPERATIONS_PER_TRANSACTION) return true;
    for (const entry of unit.entries) operations += entry.operations?.length ?? 1;
    return false;
  });
  return end < 0 ? units : units.slice(0, end);
}
