import { isDeepStrictEqual } from 'node:util';
import { pick, uniqBy } from 'es-toolkit';
import type { Transfer } from '../../catalog/entries/change-entries.js';
import { type EventKey, type KeyedEvent, loadAmendable } from '../../catalog/events/keyed-events.js';
import type { RaisedEvent } from '../../catalog/events/raised-event.js';
import { isSameObject, type ObjectRef } from '../../catalog/objects/object-ref.js';
import { isDeletion, NOW, type ObjectTree } from '../../catalog/objects/object-tree.js';
import type { TenantSql } from '../../platform/database/sql.js';
import type { Operation } from '../operations/operation.js';

export type KeyedOperation = Operation & EventKey;

/** `eventId` is the id that was drawn for the operation. */
export type Withdrawal = KeyedOperation & { eventId: string };

/** An event that has a key. One of the present batch gets its recipients when it is told. */
export interface Link extends KeyedEvent {
  /** By the key of their user: the entries that this batch has yet to move to it. */
  arriving?: Map<number, Transfer>;
}

export function isKeyed(operation: Operation): operation is KeyedOperation {
  return operation.key !== undefined;
}

export function chainKey({ type, objectId, event, key }: EventKey): string {
  return JSON.stringify([type, objectId, event, key]);
}

/** The latest event of each key that a batch of saves raises. Like the ObjectTree, it is changed through drafts. */
export class Chains {
  constructor(
    /** Null for a chain that has ended. */
    private readonly links = new Map<string, Link | null>(),
    private readonly base?: Chains,
  ) {}

  static async load(sql: TenantSql, operations: Operation[]): Promise<Chains> {
    const events = await loadAmendable(sql, uniqBy(operations.filter(isKeyed), chainKey));
    return new Chains(new Map(events.map((event) => [chainKey(event), event])));
  }

  /**
   * The event that a raise with this key would amend. An object that takes a deleted one's id starts its own chains,
   * unless the raise is known to be an edit, as that of a comment whose object has come back from a soft delete.
   */
  latest(key: EventKey & Pick<Operation, 'onlyAmends'>, tree: ObjectTree): Link | undefined {
    const link = this.find(chainKey(key));
    if (!link || key.onlyAmends) return link;
    const object = tree.at(link, Number(link.id));
    return link.isOfFormer || (object && isDeletion(object) && object.lastEventId < NOW) ? undefined : link;
  }

  add({ key }: EventKey, { id, type, objectId, event, data, attributes, actor, placement }: RaisedEvent): Link {
    const link = { id, type, objectId, event, key, data, attributes, actor, placement, recipients: [] };
    this.links.set(chainKey(link), link);
    return link;
  }

  end(key: EventKey): void {
    this.links.set(chainKey(key), null);
  }

  endAllOn(object: ObjectRef): void {
    for (const link of this.all()) if (link && isSameObject(link, object)) this.end(link);
  }

  draft(): Chains {
    return new Chains(new Map(), this);
  }

  merge(draft: Chains): void {
    for (const [key, link] of draft.links) this.links.set(key, link);
  }

  private find(key: string): Link | undefined {
    return this.links.has(key) ? (this.links.get(key) ?? undefined) : this.base?.find(key);
  }

  private all(): (Link | null)[] {
    return [...this.links.values(), ...(this.base?.all() ?? [])];
  }
}

/** Only what the raise gives counts, so a change to the stored object's attributes is no difference. */
export function differsFrom(old: Link, raise: Operation, tree: ObjectTree): boolean {
  const { data = {}, attributes = {}, parent, readers } = raise;
  const { parent: oldParent, parentWasRaised, raisedReaders } = old.placement ?? {};
  const oldAttributes = tree.at(raise, NOW) ? pick(old.attributes, Object.keys(attributes)) : old.attributes;
  return !(
    isDeepStrictEqual(data, old.data) &&
    isDeepStrictEqual(attributes, oldAttributes) &&
    isDeepStrictEqual(readers?.toSorted(), raisedReaders?.toSorted()) &&
    isSameObject(parent, parentWasRaised && oldParent)
  );
}
