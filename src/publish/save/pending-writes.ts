import { loadGuardedTypes } from '../../catalog/definitions/guarded-types.js';
import { loadTrees } from '../../catalog/objects/load-objects.js';
import type { Transfer } from '../../catalog/entries/change-entries.js';
import type { Closing, ToDos } from '../../catalog/entries/to-dos.js';
import type { ObjectRef } from '../../catalog/objects/object-ref.js';
import type { ObjectTree } from '../../catalog/objects/object-tree.js';
import { ListWriter } from '../../catalog/objects/reader-lists.js';
import { allEnded } from '../../platform/database/all-ended.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import type { PlannedDelivery } from '../../platform/queue/queue.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { LIMITS, SaveTooLarge, saveTooLarge, tooManyMessages } from '../../platform/limits.js';
import { ObjectSubscriptions } from '../../interests/subscriptions/matching/object-subscriptions.js';
import { objectsNamedBy } from '../operations/apply-operation.js';
import { OBJECT_EVENTS, type Operation } from '../operations/operation.js';
import { RunWrites } from '../timing/run-store.js';
import { Chains, isKeyed, type Withdrawal } from './chains.js';
import { Guards } from './guards.js';
import type { EventRecord } from './save-statements.js';
import type { ErasedObject } from './store-erasures.js';

/** What one transaction has used of the limits of a save, for all its tenants. */
type Usage = Record<'bytes' | 'ancestors' | 'matches' | 'inboxEntries' | 'messages', number>;

export const noUsage = (): Usage => ({ bytes: 0, ancestors: 0, matches: 0, inboxEntries: 0, messages: 0 });

/**
 * The results of a tenant's saves that are not yet written. Each save changes objects in a draft, which is merged if the save is
 * accepted. Only accepted saves are told, so the lists and `onObjects` need no draft.
 */
export class PendingWrites {
  readonly events: EventRecord[] = [];
  readonly deliveries: PlannedDelivery[] = [];
  readonly erased: ErasedObject[] = [];
  readonly runs = new RunWrites();
  readonly toDos: ToDos[] = [];
  readonly closings: Closing[] = [];
  readonly transfers: Transfer[] = [];
  readonly withdrawals: Withdrawal[] = [];

  constructor(
    readonly tenant: OfTenant,
    readonly tree: ObjectTree,
    readonly onObjects: ObjectSubscriptions,
    readonly guards: Guards,
    readonly chains: Chains,
    /** A draft counts on from its base, since the memory holds both. */
    private readonly used: Usage,
    readonly lists = new ListWriter(),
  ) {}

  draft(): PendingWrites {
    return new PendingWrites(
      this.tenant,
      this.tree.draft(),
      this.onObjects,
      this.guards.draft(),
      this.chains.draft(),
      { ...this.used },
      this.lists,
    );
  }

  merge(draft: PendingWrites): void {
    this.tree.merge(draft.tree);
    this.guards.merge(draft.guards);
    this.chains.merge(draft.chains);
    Object.assign(this.used, draft.used);
  }

  countBytes(bytes: number): void {
    if ((this.used.bytes += bytes) > LIMITS.saveBytes) throw saveTooLarge();
  }

  countAncestors(parent: ObjectRef | null | undefined): void {
    if (!parent || (this.used.ancestors += [...this.tree.lineOf(parent)].length) <= LIMITS.ancestorsPerSave) return;
    throw new SaveTooLarge(`The objects of one save may have ${LIMITS.ancestorsPerSave} ancestors in all. Split it.`);
  }

  countMatches(matches: number): void {
    if ((this.used.matches += matches) <= LIMITS.matchesPerSave) return;
    throw new SaveTooLarge(`The events of one save may meet ${LIMITS.matchesPerSave} filters. Split it.`);
  }

  countInboxEntries(entries: number): void {
    if ((this.used.inboxEntries += entries) <= LIMITS.inboxEntriesPerSave) return;
    throw new SaveTooLarge(`One save may make ${LIMITS.inboxEntriesPerSave} inbox entries. Split it.`);
  }

  countMessages(messages: number): void {
    if ((this.used.messages += messages) > LIMITS.messagesPerSave) throw tooManyMessages();
  }
}

/**
 * Reads the objects that the operations name, with their ancestors, and what users have set on all of them. The tenants
 * must share a connection.
 */
export async function loadForOperations(
  tenants: { sql: TenantSql; operations: Operation[] }[],
  used = noUsage(),
): Promise<PendingWrites[]> {
  const named = tenants.map(({ sql, operations }) => {
    const objects = operations.filter(({ op }) => op !== 'withdraw');
    return { sql, objects, wanted: objectsNamedBy(objects), into: new ObjectSubscriptions() };
  });
  const raised = new Set<string | undefined>();
  for (const { objects } of named) for (const { event } of objects) raised.add(event);
  const events = [...raised].flatMap((event) => event ?? OBJECT_EVENTS);

  const [trees, guarded, chains] = await allEnded([
    loadTrees(named),
    loadGuardedTypes(named),
    allEnded(named.map(({ sql, objects }) => (objects.some(isKeyed) ? Chains.load(sql, objects) : new Chains()))),
    ObjectSubscriptions.load(named, events),
  ]);
  const ancestors = named.map(({ sql, objects, into }, place) => ({
    sql,
    objects: trees[place]!.allBut(objects),
    into,
  }));
  await ObjectSubscriptions.load(ancestors, events, { areAncestors: true });
  return named.map(
    ({ sql, into }, place) =>
      new PendingWrites(sql, trees[place]!, into, new Guards(guarded[place]!), chains[place]!, used),
  );
}
