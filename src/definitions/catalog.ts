import type { EventDefinition, TypeDefinition } from './definition.js';

/** Every type with its attributes and events, inheritance resolved. It never changes: a reload builds another. */
export class Catalog {
  private readonly subtypes = new Map<string, string[]>();
  private readonly declarations = new Map<string, EventDefinition[]>();

  constructor(readonly types: ReadonlyMap<string, TypeDefinition>) {
    for (const type of types.values()) {
      for (const ancestor of type.lineage) append(this.subtypes, ancestor, type.name);
      for (const event of type.events.values()) {
        if (event.declaredBy === type.name) append(this.declarations, event.name, event);
      }
    }
  }

  /** The type itself and all that inherit from it; none for an unknown type. */
  subtypesOf(type: string): string[] {
    return this.subtypes.get(type) ?? [];
  }

  /** Each distinct declaration of an event of that name, on any type. */
  eventsNamed(event: string): EventDefinition[] {
    return this.declarations.get(event) ?? [];
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
