import { isDeepStrictEqual } from 'node:util';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import type { TypeDefinition } from '../../catalog/definitions/definition.js';
import { ROOT_TYPE } from '../../catalog/definitions/resolve-inheritance.js';
import { type RaisedEvent, raisedEvent } from '../../catalog/events/raised-event.js';
import { parseInstant } from '../../filters/instant.js';
import { accessTo, withAdded } from '../../catalog/objects/access.js';
import type { WantedObjects } from '../../catalog/objects/load-objects.js';
import { describeObject, isSameObject } from '../../catalog/objects/object-ref.js';
import { NOW, type ObjectNode, type ObjectTree } from '../../catalog/objects/object-tree.js';
import type { Placement } from '../../catalog/objects/placement.js';
import { type Json, type JsonObject, stringifyJson } from '../../platform/json.js';
import { checkEventSize } from './check-operations.js';
import { checkExistence, conflict, sourceProblem } from './object-refusals.js';
import type { Operation } from './operation.js';

/** What a ModifyObject calls the parent, among the names of attributes. */
const PARENT = '$parent';

/** An operation, with its place in the save and the id that was drawn for its event. */
export interface Step {
  operation: Operation;
  index: number;
  eventId: string;
}

interface Effect {
  event: string;
  data?: JsonObject;
  attributes: JsonObject;
  placement: Placement | null;
}

/** The objects that must be loaded into the tree before these operations are applied. */
export function objectsNamedBy(operations: Operation[]): WantedObjects {
  return {
    whole: operations,
    placed: operations.map(({ parent }) => parent).filter((parent) => !!parent),
    counted: operations.filter(({ op }) => op === 'delete'),
  };
}

/**
 * Applies a checked operation to the tree, and returns the event that it raises, if any. The event has only the readers
 * that a `raise` gave: the others are known at the end of the save.
 */
export function applyOperation(catalog: Catalog, tree: ObjectTree, step: Step): RaisedEvent | undefined {
  const { operation, index, eventId: id } = step;
  if (operation.op === 'withdraw') return undefined;
  // A deleted object can be erased even after its type has left the definitions.
  checkExistence(catalog, operation, index, (ref) => !!(operation.erase ? tree.at(ref, NOW) : tree.get(ref)));
  if (operation.erase) {
    if (tree.get(operation)) APPLY.delete(tree, step);
    return undefined;
  }
  refuseCycle(tree, operation, index);
  const type = catalog.types.get(operation.type) ?? formerType(catalog, operation.type);
  const effect = APPLY[operation.op](tree, step, type);
  // An object that is too large for an event could be loaded silently, but never changed or deleted aloud.
  if (effect && operation.silent) checkEventSize(index, stringifyJson(effect.attributes));
  if (!effect || operation.silent) return undefined;
  const { event, data = {}, attributes, placement } = effect;
  const { objectId, actor } = operation;
  return raisedEvent({ id, objectId, data, attributes, actor, placement }, type, type.events.get(event)!, tree);
}

/** Stands in for a type that has left the definitions, so that deleting its objects raises the root's DeleteObject. */
function formerType(catalog: Catalog, name: string): TypeDefinition {
  const root = catalog.types.get(ROOT_TYPE)!;
  return { ...root, name, lineage: [name, ...root.lineage] };
}

/**
 * Whether an operation that was just applied ends the subscriptions on its object.
 * A raised DeleteObject does so only if the object is not stored.
 */
export function endsSubscriptions(tree: ObjectTree, operation: Operation): boolean {
  return (
    operation.op === 'delete' ||
    (operation.op === 'raise' && operation.event === 'DeleteObject' && !tree.get(operation))
  );
}

const APPLY = {
  create(tree: ObjectTree, { operation, eventId }: Step): Effect {
    const {
      type,
      objectId,
      attributes = {},
      parent = null,
      readers = null,
      addedReaders = null,
      closed = null,
    } = operation;
    tree.store({ type, objectId, attributes, parent, readers, addedReaders, closed, children: 0 }, Number(eventId));
    return { event: 'CreateObject', attributes, placement: parent && { parent } };
  },

  update(tree: ObjectTree, { operation, eventId }: Step, type: TypeDefinition): Effect | undefined {
    const stored = tree.get(operation) as ObjectNode;
    const { parent = stored.parent, readers = stored.readers, addedReaders = stored.addedReaders } = operation;
    const { closed = operation.readers === undefined ? stored.closed : null } = operation;
    const { attributes, previous } = mergeAttributes(type, stored.attributes, operation.attributes ?? {});
    const hasMoved = !isSameObject(parent, stored.parent);
    if (hasMoved) previous.set(PARENT, stored.parent && { ...stored.parent });
    if (
      previous.size > 0 ||
      closed !== stored.closed ||
      !isDeepStrictEqual([readers, addedReaders], [stored.readers, stored.addedReaders])
    ) {
      tree.store({ ...stored, attributes, parent, readers, addedReaders, closed }, Number(eventId));
    }
    // A row that takes the id of one whose delete still waits is a new object, and must not show the old one's values.
    if (stored.closed === 'deleting' && operation.op === 'put' && !closed) {
      return { event: 'CreateObject', attributes, placement: parent && { parent } };
    }
    if (previous.size === 0) return undefined;
    const data = { Changed: [...previous.keys()], Previous: Object.fromEntries(previous) };
    const formerParent = (hasMoved && stored.parent) || undefined;
    const placement = (parent ?? formerParent) ? { parent: parent ?? undefined, formerParent } : null;
    return { event: 'ModifyObject', data, attributes, placement };
  },

  put(tree: ObjectTree, step: Step, type: TypeDefinition): Effect | undefined {
    const stored = tree.get(step.operation);
    const given = Object.entries(step.operation.attributes ?? {});
    const setting = (attributes: [string, Json][]): Step => ({
      ...step,
      operation: { ...step.operation, attributes: Object.fromEntries(attributes) },
    });
    if (!stored) return APPLY.create(tree, setting(given.filter(([, value]) => value !== null)));
    const removals = Object.keys(stored.attributes).map((name): [string, Json] => [name, null]);
    return APPLY.update(tree, setting([...removals, ...given]), type);
  },

  delete(tree: ObjectTree, step: Step): Effect {
    const stored = tree.get(step.operation) as ObjectNode;
    const { attributes, children, parent } = stored;
    if (children > 0) {
      const message = `${describeObject(stored)} still has children. Delete or move them first.`;
      throw conflict('has_children', step.index, message);
    }
    tree.delete(stored, readersToKeep(tree, stored, step));
    return { event: 'DeleteObject', attributes, placement: parent && { parent } };
  },

  raise(tree: ObjectTree, { operation }: Step): Effect {
    const { event = '', data, attributes, readers } = operation;
    const stored = tree.get(operation);
    const parent = operation.parent ?? stored?.parent ?? undefined;
    const parentWasRaised = operation.parent ? true : undefined;
    return {
      event,
      data,
      attributes:
        stored && attributes ? { ...stored.attributes, ...attributes } : (stored?.attributes ?? attributes ?? {}),
      placement: (parent ?? readers) ? { parent, parentWasRaised, raisedReaders: readers ?? undefined } : null,
    };
  },
};

/** An object that was closed only because its delete had to wait keeps the access that it had before. */
function readersToKeep(tree: ObjectTree, stored: ObjectNode, { operation, index }: Step): string[] | null {
  if (operation.keptReaders !== undefined) return operation.keptReaders;
  if (stored.closed === 'problem') return [];
  if (stored.readers || !stored.parent) return withAdded(stored.readers, stored);
  const { readers = [], closedAt } = accessTo(tree, stored.parent) ?? {};
  if (closedAt?.closed === 'problem' && !operation.silent && !operation.erase) throw sourceProblem(index, closedAt);
  return closedAt ? readers : withAdded(readers, stored);
}

function refuseCycle(tree: ObjectTree, operation: Operation, index: number): void {
  // Nothing lies under an object that is not stored yet.
  if (!operation.parent || !tree.get(operation)) return;
  if ([...tree.lineOf(operation.parent)].some((ancestor) => isSameObject(ancestor, operation))) {
    throw conflict('cycle', index, `${describeObject(operation)} would lie under itself: that parent makes a cycle.`);
  }
}

/** `previous` has the old value of each attribute that changed. Maps are used so that `__proto__` is an ordinary key. */
function mergeAttributes(type: TypeDefinition, stored: JsonObject, changes: JsonObject) {
  const merged = new Map(Object.entries(stored));
  const previous = new Map<string, Json>();
  for (const [name, value] of Object.entries(changes)) {
    const old = merged.get(name) ?? null;
    if (type.attributes.get(name)?.type === 'Date' && isSameInstant(old, value)) continue;
    // `===` is here for 0 and -0, which are stored alike.
    if (old !== value && !isDeepStrictEqual(old, value)) previous.set(name, old);
    if (value === null) merged.delete(name);
    else merged.set(name, value);
  }
  return { attributes: Object.fromEntries(merged), previous };
}

function isSameInstant(a: Json, b: Json): boolean {
  if (typeof a !== 'string' || typeof b !== 'string') return false;
  // parseInstant keeps only milliseconds, so finer digits are compared as text.
  const finerDigits = (time: string): string => /[.,]\d{3}(\d*[1-9])/.exec(time)?.[1] ?? '';
  const instant = parseInstant(a);
  return instant !== undefined && instant === parseInstant(b) && finerDigits(a) === finerDigits(b);
}
