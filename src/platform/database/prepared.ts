import { sha256 } from '../sha256.js';

/** A statement that runs so often that parsing and planning it each time would cost more than running it. */
export interface Prepared {
  name: string;
  text: string;
  /** The form that serves several tenants at once. It takes their keys, and then an array of texts for each parameter. */
  combined?: Prepared;
}

export function prepared(text: string): Prepared {
  return { name: `tidings_${sha256(text).slice(0, 16)}`, text };
}

/** A read for the items of one tenant or of several: see `queryAll`. */
export type Spanning = Record<'one' | 'several', Prepared>;

/**
 * The query takes each item's tenant from `wanted.tenant`. It costs far less for each tenant than a `combinable` one, and
 * is for what every save reads. The form for one tenant names that tenant as any other statement does.
 */
export function spanning(text: string): Spanning {
  return { one: prepared(text.replaceAll('wanted.tenant', '$tenant')), several: prepared(text) };
}

/**
 * A tenant's statement whose calls can be combined when several tenants' saves share a transaction. `each` wraps the one
 * query that uses `$tenant` and the parameters, whose types are listed, and adds `"tenantKey"` to its rows.
 */
export function combinable(types: string[], write: (each: (query: string) => string) => string): Prepared {
  const withParameters = (query: string, name: (place: number) => string): string =>
    query.replace(/\$(\d+)/g, (_, place: string) => name(Number(place)));
  const single = (query: string): string =>
    `(SELECT $tenant AS "tenantKey", own.* FROM (${withParameters(query, (n) => `($${n}::${types[n - 1]})`)}) own)`;
  const combined = (query: string): string => `(
    SELECT call.tenant AS "tenantKey", own.* FROM (
      SELECT tenant${types.map((type, n) => `, p${n + 1}::${type}`).join('')}
      FROM unnest($1::int[]${types.map((_, n) => `, $${n + 2}::text[]`).join('')})
        sent (tenant${types.map((_, n) => `, p${n + 1}`).join('')}) OFFSET 0
    ) call, LATERAL (${withParameters(query, (n) => `(call.p${n})`).replaceAll('$tenant', 'call.tenant')} OFFSET 0) own)`;
  return { ...prepared(write(single)), combined: prepared(write(combined)) };
}
