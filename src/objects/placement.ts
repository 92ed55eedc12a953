import type { ObjectRef } from './object-ref.js';
import type { ObjectNode, ObjectTree } from './object-tree.js';

/** Where an event's object stood, and who could read it, when the event was saved. */
export interface Placement {
  parent?: ObjectRef;
  /** A `raise` operation named the parent, which then applies to this event even if the stored object has another. */
  parentWasRaised?: true;
  /** The readers that a `raise` operation gave. */
  raisedReaders?: string[];
  ownReaders?: string[];
  /** The ancestors' readers. There are two lists if a `raise` named a parent other than the stored one. */
  inheritedReaders?: string[][];
}

export interface RaisedPlace {
  parent?: ObjectRef | null;
  readers?: string[] | null;
}

/** Null for an object with no parent and no readers. What a `raise` adds can narrow access and never widens it. */
export function placementOf(tree: ObjectTree, ref: ObjectRef, raised: RaisedPlace = {}): Placement | null {
  const stored = tree.get(ref);
  const parent = raised.parent ?? stored?.parent ?? undefined;
  if (!parent && !raised.readers && !stored?.readers) return null;
  const inherited = stored?.readers ? [] : [tree.readersOf(stored?.parent), tree.readersOf(raised.parent)];
  const inheritedReaders = [...new Set(inherited)].filter((list) => list !== undefined);
  return {
    parent,
    parentWasRaised: raised.parent ? true : undefined,
    raisedReaders: raised.readers ?? undefined,
    ownReaders: stored?.readers ?? undefined,
    inheritedReaders: inheritedReaders.length > 0 ? inheritedReaders : undefined,
  };
}

/** A user may read the event only if they are on every one of these lists. */
export function readerListsOf(placement: Placement | null): string[][] {
  if (!placement) return [];
  const { raisedReaders, ownReaders, inheritedReaders = [] } = placement;
  return [raisedReaders, ownReaders, ...inheritedReaders].filter((list) => list !== undefined);
}

export interface PlacedEvent extends ObjectRef {
  placement: Placement | null;
  savedAt: Date;
}

/** Names nothing in any tree. */
const NO_OBJECT: ObjectRef = { type: '', objectId: '' };

/**
 * The lists that apply today to a past event. `tree` holds deleted objects as they last were. Where nothing is known
 * any more of the object or its parent, the lists that the event was saved with stand.
 */
export function currentReaderLists(tree: ObjectTree, { placement: past, savedAt, ...object }: PlacedEvent): string[][] {
  // An event that was raised after the deletion was not about the stored object.
  const deletedAt = tree.get(object)?.deletedAt;
  const ref = deletedAt && deletedAt < savedAt ? NO_OBJECT : object;
  const isStored = tree.get(ref) !== undefined;
  if (!isStored && past?.ownReaders) return readerListsOf(past);
  const parent = !isStored || past?.parentWasRaised ? past?.parent : undefined;
  const today = readerListsOf(placementOf(tree, ref, { parent, readers: past?.raisedReaders }));
  const former = [ref, parent].flatMap((start) => [
    ...listsAtDeletion(tree, start, savedAt),
    ...formerReaderLists(tree, start, savedAt),
  ]);
  return [...today, ...former, ...(parent && !tree.get(parent) ? (past?.inheritedReaders ?? []) : [])];
}

/** Whoever could not read an object when it was deleted never gets its events, whatever becomes of its id or its folder. */
function listsAtDeletion(tree: ObjectTree, ref: ObjectRef | undefined, savedAt: Date): string[][] {
  const former = (ref && tree.get(ref)?.formerReaders) ?? [];
  return former.filter(({ deletedAt }) => deletedAt > savedAt).map(({ readers }) => readers);
}

/** A new object that takes a deleted one's id does not open that one's events: its last readers still apply to them. */
function formerReaderLists(tree: ObjectTree, ref: ObjectRef | undefined, savedAt: Date): string[][] {
  // Places from different times can form a circle.
  const seen = new Set<ObjectNode>();
  let isReplaced = false;
  for (let node = ref && tree.get(ref); node && !seen.has(node);) {
    seen.add(node);
    const then: ObjectNode = node.predecessor && node.predecessor.deletedAt! > savedAt ? node.predecessor : node;
    isReplaced ||= then !== node;
    if (then.readers) return isReplaced ? [then.readers] : [];
    node = then.parent ? tree.get(then.parent) : undefined;
  }
  return [];
}

/** A past event's object, and then the ancestors that it has today. */
export function currentLine(tree: ObjectTree, { type, objectId, placement }: PlacedEvent): ObjectRef[] {
  const stored = tree.get({ type, objectId });
  return [
    { type, objectId },
    ...tree.lineOf(stored && !placement?.parentWasRaised ? stored.parent : placement?.parent),
  ];
}
