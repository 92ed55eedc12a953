import type { JsonObject } from '../platform/json.js';
import { objectKey, type ObjectRef } from './object-ref.js';

export interface ObjectNode extends ObjectRef {
  /** Empty if the object was loaded only as an ancestor. */
  attributes: JsonObject;
  parent: ObjectRef | null;
  readers: string[] | null;
  /** The number of children. It is loaded only for objects that are about to be deleted. */
  children: number;
  /** Only in a tree that was loaded with the deleted objects. */
  deletedAt?: Date | null;
  /** In such a tree, the deleted object whose id this one has taken. */
  predecessor?: ObjectNode;
  /** In a tree for past events, the readers that objects with this id had when they were deleted. */
  formerReaders?: { readers: string[]; deletedAt: Date }[];
}

/**
 * Some stored objects with all their ancestors, in memory. Each save works on a draft of the tree, which is merged
 * only if the save is accepted, so that a refused save leaves no trace while the rest of its batch goes ahead.
 */
export class ObjectTree {
  /** Null for an object that was deleted. Nodes are replaced, never changed. */
  private readonly nodes = new Map<string, ObjectNode | null>();
  private readonly written = new Map<string, ObjectRef>();
  /** The state in which each object was last deleted, be it created again since or not. */
  private readonly removed = new Map<string, ObjectNode>();
  /** The readers, own or inherited, at each deletion of an object that had any. */
  private readonly removedReaders = new Map<string, string[][]>();

  constructor(private readonly base?: ObjectTree) {}

  static of(nodes: ObjectNode[]): ObjectTree {
    const tree = new ObjectTree();
    for (const node of nodes) tree.nodes.set(objectKey(node), node);
    return tree;
  }

  get(ref: ObjectRef): ObjectNode | undefined {
    return this.find(objectKey(ref));
  }

  /** The object itself, then its parent, and so on up. */
  *lineOf(ref: ObjectRef | null | undefined): Iterable<ObjectNode> {
    for (let node = ref && this.get(ref); node; node = node.parent && this.get(node.parent)) yield node;
  }

  /** The loaded objects other than these. */
  allBut(refs: ObjectRef[]): ObjectNode[] {
    if (this.nodes.size === 0) return [];
    const skipped = new Set(refs.map(objectKey));
    return [...this.nodes].flatMap(([key, node]) => (node && !skipped.has(key) ? node : []));
  }

  /** The readers that apply to the object: its own list, or its nearest ancestor's. */
  readersOf(ref: ObjectRef | null | undefined): string[] | undefined {
    if (ref) for (const { readers } of this.lineOf(ref)) if (readers) return readers;
    return undefined;
  }

  /** Stores the object, or deletes it where `node` is null. */
  write(ref: ObjectRef, node: ObjectNode | null): void {
    const key = objectKey(ref);
    this.countChild(this.find(key)?.parent, -1);
    this.countChild(node?.parent, +1);
    if (!node) {
      this.removed.set(key, this.find(key)!);
      const readers = this.readersOf(ref);
      if (readers) this.removedReaders.set(key, [...this.readersAtDeletion(ref), readers]);
    }
    this.written.set(key, ref);
    this.nodes.set(key, node);
  }

  draft(): ObjectTree {
    return new ObjectTree(this);
  }

  merge(draft: ObjectTree): void {
    for (const [key, node] of draft.nodes) this.nodes.set(key, node);
    for (const [key, ref] of draft.written) this.written.set(key, ref);
    for (const [key, last] of draft.removed) this.removed.set(key, last);
    for (const [key, lists] of draft.removedReaders) {
      this.removedReaders.set(key, [...(this.removedReaders.get(key) ?? []), ...lists]);
    }
  }

  /** The objects to write to the database and to delete from it. */
  changes(): { stored: ObjectNode[]; deleted: ObjectRef[] } {
    const stored: ObjectNode[] = [];
    const deleted: ObjectRef[] = [];
    for (const [key, ref] of this.written) {
      const node = this.find(key);
      if (node) stored.push(node);
      else deleted.push(ref);
    }
    return { stored, deleted };
  }

  /** The object as it was when these changes last deleted it. */
  lastDeleted(ref: ObjectRef): ObjectNode | undefined {
    return this.removed.get(objectKey(ref));
  }

  readersAtDeletion(ref: ObjectRef): string[][] {
    return this.removedReaders.get(objectKey(ref)) ?? [];
  }

  private find(key: string): ObjectNode | undefined {
    const node = this.nodes.get(key);
    return node === undefined ? this.base?.find(key) : (node ?? undefined);
  }

  private countChild(parentRef: ObjectRef | null | undefined, change: number): void {
    const parent = parentRef && this.get(parentRef);
    if (parent) this.nodes.set(objectKey(parent), { ...parent, children: parent.children + change });
  }
}
