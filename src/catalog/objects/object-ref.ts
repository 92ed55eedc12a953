import { uniqBy } from 'es-toolkit';
import { identifier, text } from '../../api/schema/kinds.js';
import { Input, Property, View } from '../../api/schema/shape.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';

@View('ObjectRef', 'The name of one object.')
@Input('ObjectRefInput', 'The name of one object.')
export class ObjectRef {
  @Property(text(), 'Its type.')
  type!: string;

  @Property(identifier, 'Its id within the type.')
  objectId!: string;
}

/** A unique string for an object. The length prefix separates the type from the id, whatever characters they hold. */
export function objectKey({ type, objectId }: ObjectRef): string {
  return `${type.length}:${type}${objectId}`;
}

export function isSameObject(a: ObjectRef | null | undefined, b: ObjectRef | null | undefined): boolean {
  return a?.type === b?.type && a?.objectId === b?.objectId;
}

export function distinctRefs(refs: ObjectRef[]): ObjectRef[] {
  return refs.length > 1 ? uniqBy(refs, objectKey) : refs;
}

/** The types and the ids of the distinct objects, as `unnest` takes them. */
export function refColumns(refs: ObjectRef[]): string[][] {
  const distinct = distinctRefs(refs);
  return [distinct.map(({ type }) => type), distinct.map(({ objectId }) => objectId)];
}

/** The tenants, types and ids of several tenants' objects, as `unnest` takes them. */
export function tenantRefColumns(tenants: { sql: OfTenant; objects: ObjectRef[] }[]): [number[], string[], string[]] {
  const [tenantKeys, types, objectIds]: [number[], string[], string[]] = [[], [], []];
  for (const { sql, objects } of tenants) {
    for (const { type, objectId } of objects) {
      tenantKeys.push(sql.tenantKey);
      types.push(type);
      objectIds.push(objectId);
    }
  }
  return [tenantKeys, types, objectIds];
}

export function describeObject({ type, objectId }: ObjectRef): string {
  return `${type} "${objectId}"`;
}
