import { Injectable } from '@nestjs/common';
import { objectKey, type ObjectRef } from '../../../catalog/objects/object-ref.js';
import { reclaimMembers, RELEASED } from '../../../identity/users/member-rows.js';
import { Database, type TenantTransaction } from '../../../platform/database/database.js';
import { columns, type TenantSql } from '../../../platform/database/sql.js';
import { INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import type { Json } from '../../../platform/json.js';
import { type Item, type Load, readLoad } from '../kinds/source.js';
import { isPart, rowTypeOf } from '../rows/captured-row.js';
import {
  addChange,
  byRow,
  type Change,
  type NetChange,
  noChange,
  outcomeOf,
  stepsOf,
  toItem,
} from '../rows/net-change.js';
import { Captures, HOLDERS } from './captures.js';
import type { Entry } from './entry.js';
import { Intake } from './intake.js';
import { ItemReader } from './item-reader.js';
import { Leases, type Turn } from './leases.js';
import { replaceNotices } from './notices.js';
import { releaseParts, storeParts, touchesOf, touchOf } from './parts.js';
import { RejectedItems } from './rejected-items.js';
import { readersBeforeDelete } from './row-access.js';
import * as statements from './spool-statements.js';
import type { SpooledChange, SpooledKind } from './spooled-change.entity.js';
import { changesObject } from '../../operations/operation.js';

type Spooled = Pick<SpooledChange, 'id' | 'rank' | 'kind' | 'net'> & ObjectRef;

/** What one tenant has of a transaction. */
interface Share extends OfTenant {
  transaction: string;
}

type Unfinished = Share & { isComplete: boolean; needsRanks: boolean };

const transactionOf = (share: Share): string => share.transaction.split(' ')[0]!;
const tenantOf = (share: Share): string | null => share.transaction.slice(transactionOf(share).length + 1) || null;

/**
 * Publishes a transaction that is too large for one read or one save. Its items are netted into a table as they come, and
 * once it is complete they are published in an order in which each save's events have their final readers.
 */
@Injectable()
export class Spool {
  constructor(
    private readonly database: Database,
    private readonly leases: Leases,
    private readonly reader: ItemReader,
    private readonly intake: Intake,
    private readonly captures: Captures,
    private readonly rejected: RejectedItems,
  ) {}

  /** Publishes what is complete, and gives the transactions that go on in the source. */
  async resume(turn: Turn): Promise<Set<string>> {
    const unfinished = await this.database.query<Unfinished>(statements.UNFINISHED, [turn.source]);
    for (const share of unfinished.filter(({ isComplete }) => isComplete)) {
      if (share.needsRanks) await this.storeParts(turn, share);
      if (share.needsRanks) await this.rank(turn, share);
      await this.publish(turn, share);
    }
    return new Set(unfinished.filter(({ isComplete }) => !isComplete).map(transactionOf));
  }

  /** Takes items that name one tenant, together with their position. After the last ones, it publishes the transaction. */
  async add(
    turn: Turn,
    { tenantKey, transaction }: Share,
    items: Item[],
    { position, isLast }: { position?: Json; isLast: boolean },
  ): Promise<void> {
    const { source } = turn;
    await this.database.for({ tenantKey }).transaction(async (sql) => {
      await this.leases.hold(sql, turn, position);
      await this.append(sql, source, `${transaction} ${items[0]?.tenant ?? ''}`, items);
      if (isLast) await this.end(sql, turn, transaction);
    });
    if (isLast) await this.resume(turn);
  }

  /** Ends the captures of dropped tables as `uncapture` would have. Call it once all that the source has is published. */
  async endDropped(turn: Turn): Promise<void> {
    await this.database.for(INSTALLATION).transaction(async (sql) => {
      await this.leases.hold(sql, turn);
      for (const load of await this.captures.findDropped(sql, turn)) {
        await this.applyLoad(sql, turn.source, { ...INSTALLATION, transaction: 'dropped ' }, load);
        await this.captures.noteEnd(sql, turn.source, load);
      }
    });
    await this.resume(turn);
  }

  private async append(sql: TenantSql, source: string, transaction: string, items: Item[]): Promise<void> {
    for (let rest = byRow(items); rest.length > 0;) {
      const refs = columns(
        rest,
        ({ ref }) => ref?.type,
        ({ ref }) => ref?.objectId,
      );
      const known = await sql.query<{ net: string | null }>(statements.READ_KNOWN, [source, transaction, ...refs]);
      const rows = known.map((stored, place) => {
        const { ref, item, changes } = rest[place]!;
        const net = stored.net ? (JSON.parse(stored.net) as NetChange) : noChange();
        for (const change of changes) addChange(net, change);
        const outcome = outcomeOf(net);
        return { ref, parent: outcome?.parent, net, kind: ref ? kindOfRow(outcome) : this.kindOfCall(source, item) };
      });
      await sql.execute(statements.APPEND, [
        source,
        transaction,
        ...columns(
          rows,
          ({ kind }) => kind,
          ({ ref }) => ref?.type,
          ({ ref }) => ref?.objectId,
          ({ parent }) => parent?.type,
          ({ parent }) => parent?.objectId,
        ),
        rows.map(({ net }) => JSON.stringify(net)).join('\n'),
      ]);
      rest = rest.slice(known.length);
    }
  }

  private kindOfCall(source: string, item: Item): SpooledKind {
    if (item.kind === 'load') return 'load';
    const changes = this.reader.read(source, item).operations?.filter(changesObject) ?? [];
    if (changes.some(({ readers, parent }) => readers !== undefined || parent !== undefined)) return 'access';
    return changes.length > 0 ? 'changes' : 'raises';
  }

  private async end(sql: TenantTransaction, turn: Turn, transaction: string): Promise<void> {
    const { source } = turn;
    const shares = (await sql.query<Unfinished>(statements.UNFINISHED, [source])).filter(
      (one) => transactionOf(one) === transaction,
    );
    const loads: [Share, Load][] = [];
    for (const share of shares) {
      const nets = await sql.for(share).query<{ net: string }>(statements.END, [source, share.transaction]);
      for (const { net } of nets) loads.push([share, readLoad((JSON.parse(net) as NetChange).settled!)]);
    }
    for (const [share, load] of loads) {
      // A table that takes the place of a dropped one does so here, before any later event is judged.
      for (const dropped of isPart(load) && !load.isLast ? await this.captures.findDropped(sql, turn) : []) {
        if (dropped.type === load.type && dropped.capture !== load.capture)
          await this.applyLoad(sql, source, share, dropped);
      }
      await this.applyLoad(sql, source, share, load);
      if (load.isLast) await this.captures.noteEnd(sql, source, load);
    }
  }

  private async applyLoad(sql: TenantTransaction, source: string, share: Share, load: Load): Promise<void> {
    if (!(await this.captures.noteLoad(sql, source, load)) || !load.isWhole) return;
    const holders = load.kind === 'row' ? HOLDERS.objects : HOLDERS.parts;
    const spans = (load.namesTenants || load.isLast) && load.kind !== 'event';
    const tenants = spans ? await sql.query<OfTenant & { tenant: string }>(holders, [load.type]) : [];
    const others = tenants.map(({ tenantKey, tenant }) => ({
      tenantKey,
      transaction: `${transactionOf(share)} ${tenant}`,
    }));
    for (const one of [share, ...others]) await removeMissing(sql.for(one), source, one.transaction, load);
  }

  /** Parts come first, so that each owner is published once, with all of them. Those of an unknown tenant are set aside later. */
  private async storeParts(turn: Turn, share: Share): Promise<void> {
    const { source } = turn;
    const database = this.database.for(share);
    const values = [source, share.transaction];
    for (let after: ObjectRef = { type: '', objectId: '' }; share.tenantKey !== INSTALLATION.tenantKey;) {
      const rows = await database.query<Spooled>(statements.PAGE_OF_PARTS, [...values, after.type, after.objectId]);
      if (rows.length === 0) return;
      after = rows.at(-1)!;
      const entries = rows.flatMap((row) => this.entriesOf(source, row, share));
      const notices = new Map(entries.flatMap(({ rowKey, notice }) => (notice ? [[rowKey!, notice]] : [])));
      const touches = columns(
        touchesOf(entries),
        ({ touch }) => touch!.type || statements.MEMBER,
        ({ touch }) => touch!.objectId,
        ({ touch, item: { actor, raisedAt } }) => (touch!.silent ? null : JSON.stringify({ actor, raisedAt })),
      );
      await database.transaction(async (sql) => {
        await this.leases.hold(sql, turn);
        await storeParts(sql, source, entries);
        await replaceNotices(sql, source, entries, notices);
        await sql.execute(statements.ADD_TOUCHES, [...values, ...touches]);
        await sql.execute(statements.REMOVE, [rows.map(({ id }) => id)]);
      });
    }
  }

  private entriesOf(source: string, { kind, type, objectId, net }: Spooled, share: Share): Entry[] {
    const like = { actor: null, headers: null, tenant: tenantOf(share), raisedAt: Date.now() };
    if (kind === 'touch') {
      const owner = { type: type === statements.MEMBER ? '' : type, objectId };
      return [touchOf(owner, { ...like, ...(JSON.parse(net ?? '{}') as Partial<Item>) }, net === null)];
    }
    const isAccount = kind === 'user' || kind === 'tenant';
    const gone = isAccount ? { id: objectId, active: false, capture: type.slice(1) } : { op: 'delete', type, objectId };
    const changes = net
      ? stepsOf(JSON.parse(net) as NetChange)
      : [{ ...like, kind: isAccount ? kind : ('row' as const), payload: JSON.stringify(gone), silent: true }];
    return changes.map((change) => this.reader.read(source, toItem(change)));
  }

  private async rank(turn: Turn, share: Share): Promise<void> {
    const database = this.database.for(share);
    const values = [turn.source, share.transaction];
    if (await database.execute(statements.MAY_CHANGE_ACCESS, values)) await this.pinDeletes(turn, share);
    await database.transaction(async (sql) => {
      await this.leases.hold(sql, turn);
      await sql.execute(statements.RANK, values);
    });
  }

  /** A deleted object keeps the access that it had before the transaction, so the list that it inherits becomes its own. */
  private async pinDeletes(turn: Turn, share: Share): Promise<void> {
    for (let after: ObjectRef | undefined = { type: '', objectId: '' }; after;) {
      const values: string[] = [turn.source, share.transaction, after.type, after.objectId];
      const refs: ObjectRef[] = await this.database.for(share).query<ObjectRef>(statements.PAGE_OF_DELETES, values);
      after = refs.at(-1);
      if (!after) return;
      await this.intake.changeAccess(
        share,
        refs,
        (node, tree) => {
          const readers = !node.readers && readersBeforeDelete(tree, node);
          return readers ? { readers, closed: node.closed } : undefined;
        },
        (sql) => this.leases.hold(sql, turn),
      );
    }
  }

  /** Set-aside items that were waiting for this transaction go after all of it, so that they meet its final access. */
  private async publish(turn: Turn, share: Share): Promise<void> {
    const { source } = turn;
    const { tenantKey } = share;
    if (await this.rejected.adopt(source)) await this.intake.retryDue(source);
    for (let rank = 0; ;) {
      const rows = await this.database.for(share).query<Spooled>(statements.NEXT, [source, rank]);
      if (rows.length === 0) return this.intake.retryDue(source);
      rank = rows.at(-1)!.rank!;
      const units = rows.map((row) => ({ id: row.id, entries: this.entriesOf(source, row, share) }));
      await this.intake.publish({ source, tenantKey }, units, {
        areParts: true,
        record: async (sql, done) => {
          await this.leases.hold(sql, turn);
          await sql.execute(statements.REMOVE, [done.map(({ id }) => id)]);
        },
      });
    }
  }
}

function kindOfRow(outcome: Change | undefined): SpooledKind {
  if (!outcome) return 'nothing';
  const { kind, isGone } = outcome;
  if (kind === 'user' || kind === 'tenant') return kind;
  return isPart(outcome) ? 'part' : kind === 'event' ? 'raises' : isGone ? 'delete' : 'put';
}

/** A load makes Tidings equal to its table, so what the table lacks is taken away. */
async function removeMissing(sql: TenantSql, source: string, transaction: string, load: Load): Promise<void> {
  const { kind, type, capture } = load;
  const values = [source, transaction];
  const removal = statements.REMOVE_MISSING[kind];
  await sql.execute(statements.END, values);
  if (load.isLast) await releaseParts(sql, source, capture);
  else if (load.joins) {
    await reclaimMembers(sql, source);
    await sql.execute(statements.REMOVE_MISSING_PARTS, [...values, type, RELEASED]);
  }
  if (removal) await sql.execute(removal, [...values, type || capture]);
  else if (isPart(load)) await sql.execute(statements.REMOVE_MISSING_PARTS, [...values, type, capture]);
  // A load has no rows for events, and the rows of all tables of users are named alike.
  if (kind === 'event' || (kind === 'user' && capture)) return;
  const rowType = rowTypeOf(kind, load);
  for (const forget of statements.FORGET_MISSING)
    await sql.execute(forget, [...values, rowType, objectKey({ type: rowType, objectId: '' })]);
}
