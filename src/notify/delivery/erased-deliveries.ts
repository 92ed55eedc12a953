import type { TenantSql } from '../../platform/database/sql.js';
import { hasErasedActor, hasErasedObject, hasErasures } from '../../platform/erasure/erasures.js';
import { ERASED_NAME_KEY } from '../../platform/name-key.js';

/** SQL for whether the event of the delivery with this alias is erased. */
export function isOfErasedEvent(delivery: string, tenantKey = '$tenant'): string {
  return `EXISTS (SELECT FROM events WHERE events.tenant_key = ${tenantKey} AND events.id = ${delivery}.event_id
    AND ${hasErasedObject('events', tenantKey)} OFFSET 0)`;
}

const FIND = `
  SELECT wanted AS id FROM unnest($1::bigint[]) wanted
  WHERE EXISTS (
    SELECT FROM deliveries item, LATERAL (SELECT * FROM events WHERE tenant_key = $tenant AND id = item.event_id OFFSET 0) carried
    WHERE item.tenant_key = $tenant AND (item.id = wanted OR item.digest_id = wanted)
      AND (${hasErasedActor('carried')} OR ${hasErasedObject('carried')}) OFFSET 0)
  OR EXISTS (
    SELECT FROM deliveries, erasures WHERE deliveries.tenant_key = $tenant AND deliveries.id = wanted
      AND erasures.tenant_key = $tenant AND ${ERASED_NAME_KEY} = ANY(named))`;

/** Those of the deliveries whose stored mail and request tell of something erased, and have yet to be removed. */
export async function findWithErasedText(sql: TenantSql, ids: string[]): Promise<Set<string>> {
  const found = (await hasErasures(sql)) ? await sql.query<{ id: string }>(FIND, [ids]) : [];
  return new Set(found.map(({ id }) => id));
}
