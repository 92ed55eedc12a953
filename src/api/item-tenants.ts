import type { ResponsePath } from 'graphql';
import type { Caller } from './caller.js';

/** The key of the tenant that an item of a list across tenants belongs to. As a symbol it stays out of every answer. */
export const TENANT_KEY = Symbol('tenant key');

interface Item {
  tenant?: string;
  [TENANT_KEY]?: number;
}

/** By the place of an item in the answer. */
const atPlaces = new WeakMap<ResponsePath, Caller>();
/** A request has one Caller for each tenant, because links are loaded in batches by Caller. */
const inTenants = new WeakMap<Caller, Map<number, Caller>>();

/** For an item of a list across tenants, gives the caller in that item's tenant. */
export function callerFor(caller: Caller, { tenant: tenantId, [TENANT_KEY]: tenantKey }: Item): Caller {
  if (tenantKey === undefined) return caller;
  const known = inTenants.get(caller) ?? new Map<number, Caller>();
  if (!known.has(tenantKey)) known.set(tenantKey, { ...caller, tenantKey, tenantId });
  inTenants.set(caller, known);
  return known.get(tenantKey)!;
}

/** The same for a GraphQL field, which may lie deep under such an item. */
export function callerAt(caller: Caller, parent: Item | undefined, { prev: parentPlace }: ResponsePath): Caller {
  if (parent?.[TENANT_KEY] !== undefined) atPlaces.set(parentPlace!, callerFor(caller, parent));
  for (let place = parentPlace; place; place = place.prev) if (atPlaces.has(place)) return atPlaces.get(place)!;
  return caller;
}
