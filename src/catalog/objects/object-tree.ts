import type { JsonObject } from '../../platform/json.js';
import { isSameObject, objectKey, type ObjectRef } from './object-ref.js';

/** Why a source has closed an object: its row cannot be read, or its delete waits for its children to go. */
export type Closure = 'problem' | 'deleting';

export interface ObjectNode extends ObjectRef {
  /** Empty if the object was loaded only for its place. */
  attributes: JsonObject;
  parent: ObjectRef | null;
  readers: string[] | null;
  addedReaders: string[] | null;
  closed: Closure | null;
  /** The number of children. It is loaded only for objects that are about to be deleted. */
  children: number;
}

/** Stands for an event id above all others: the present. */
export const NOW = Number.MAX_SAFE_INTEGER;

/** What is left of a deleted object. */
export interface Deletion extends ObjectRef {
  parent: ObjectRef | null;
  /** The list that applied to it, own or inherited. Null if it was open to everyone. */
  readers: string[] | null;
  /** Events up to this one are about the deleted object. It is NOW until another object takes the id. */
  lastEventId: number;
  /** Missing until the deletion is stored. */
  deletedAt?: Date;
}

export function isDeletion(object: ObjectNode | Deletion): object is Deletion {
  return (object as Partial<Deletion>).lastEventId != null;
}

/** An object's parent up to an event. */
interface FormerParent {
  parent: ObjectRef | null;
  untilEventId: number;
}

/** All that is known of one id. Entries are replaced, never changed. The lists are in the order of events. */
interface Entry {
  node?: ObjectNode;
  deletions: Deletion[];
  formerParents: FormerParent[];
}

export interface ObjectChange {
  ref: ObjectRef;
  before: ObjectNode | undefined;
  after: ObjectNode | undefined;
  /** Empty unless the id was deleted or stored again. */
  deletions: Deletion[];
}

const UNKNOWN: Entry = { deletions: [], formerParents: [] };

/**
 * Some objects with all their ancestors, in memory. Each save works on a draft of the tree, which is merged only if the
 * save is accepted, so that a refused save leaves no trace while the rest of its batch goes ahead.
 */
export class ObjectTree {
  private readonly entries = new Map<string, Entry>();
  /** The objects that were written, each with its entry before the first write. */
  private readonly written = new Map<string, { ref: ObjectRef; before: Entry }>();

  constructor(private readonly base?: ObjectTree) {}

  static of(nodes: ObjectNode[], deletions: Deletion[] = []): ObjectTree {
    const tree = new ObjectTree();
    for (const node of nodes) tree.entries.set(objectKey(node), { ...UNKNOWN, node });
    for (const deletion of deletions.toSorted((a, b) => a.lastEventId - b.lastEventId)) {
      const entry = tree.entryOf(deletion);
      tree.entries.set(objectKey(deletion), { ...entry, deletions: [...entry.deletions, deletion] });
    }
    return tree;
  }

  /** The stored object. */
  get(ref: ObjectRef): ObjectNode | undefined {
    return this.entryOf(ref).node;
  }

  /** The object that had this id at an event, be it stored or deleted since. Undefined if the id was never stored. */
  at(ref: ObjectRef, eventId: number): ObjectNode | Deletion | undefined {
    const { node, deletions } = this.entryOf(ref);
    return deletions.find(({ lastEventId }) => lastEventId >= eventId) ?? node;
  }

  /** The stored object itself, then its parent, and so on up. */
  *lineOf(ref: ObjectRef | null | undefined): Iterable<ObjectNode> {
    for (let node = ref && this.get(ref); node; node = node.parent && this.get(node.parent)) yield node;
  }

  /** As `lineOf`, with the deleted objects, and without the moves that were written to this tree after the event. */
  lineAt(start: ObjectRef | null | undefined, eventId: number): ObjectRef[] {
    // A set, because places from different times can form a circle.
    const line = new Set<ObjectRef>();
    for (let ref = start, found; ref && (found = this.at(ref, eventId)) && !line.has(found);) {
      line.add(found);
      ref = (this.entryOf(ref).formerParents.find(({ untilEventId }) => untilEventId > eventId) ?? found).parent;
    }
    return [...line];
  }

  /** The loaded objects other than these. */
  allBut(refs: ObjectRef[]): ObjectNode[] {
    if (this.entries.size === 0) return [];
    const skipped = new Set(refs.map(objectKey));
    return [...this.entries].flatMap(([key, { node }]) => (node && !skipped.has(key) ? node : []));
  }

  /** `eventId` is that of the operation which stores the object. */
  store(node: ObjectNode, eventId: number): void {
    const { node: old, deletions, formerParents } = this.entryOf(node);
    const last = deletions.at(-1);
    const hasMoved = old !== undefined && !isSameObject(old.parent, node.parent);
    this.write(node, {
      node,
      deletions: last?.lastEventId === NOW ? deletions.with(-1, { ...last, lastEventId: eventId - 1 }) : deletions,
      formerParents: hasMoved ? [...formerParents, { parent: old.parent, untilEventId: eventId }] : formerParents,
    });
  }

  delete(node: ObjectNode, keptReaders: string[] | null): void {
    const { type, objectId, parent } = node;
    const { deletions, formerParents } = this.entryOf(node);
    const deletion = { type, objectId, parent, readers: keptReaders, lastEventId: NOW };
    this.write(node, { deletions: [...deletions, deletion], formerParents });
  }

  draft(): ObjectTree {
    return new ObjectTree(this);
  }

  merge(draft: ObjectTree): void {
    for (const [key, entry] of draft.entries) this.entries.set(key, entry);
    for (const [key, first] of draft.written) if (!this.written.has(key)) this.written.set(key, first);
  }

  get hasChanged(): boolean {
    return this.written.size > 0;
  }

  changes(): ObjectChange[] {
    return Array.from(this.written.values(), ({ ref, before }) => {
      const { node, deletions } = this.entryOf(ref);
      return { ref, before: before.node, after: node, deletions: deletions === before.deletions ? [] : deletions };
    });
  }

  private write({ type, objectId }: ObjectRef, entry: Entry): void {
    const ref = { type, objectId };
    const key = objectKey(ref);
    const before = this.find(key);
    this.countChild(before.node?.parent, -1);
    this.countChild(entry.node?.parent, +1);
    if (!this.written.has(key)) this.written.set(key, { ref, before });
    this.entries.set(key, entry);
  }

  private entryOf(ref: ObjectRef): Entry {
    return this.find(objectKey(ref));
  }

  private find(key: string): Entry {
    return this.entries.get(key) ?? this.base?.find(key) ?? UNKNOWN;
  }

  private countChild(parent: ObjectRef | null | undefined, change: number): void {
    if (!parent) return;
    const { node, ...rest } = this.entryOf(parent);
    if (node) this.entries.set(objectKey(parent), { ...rest, node: { ...node, children: node.children + change } });
  }
}
