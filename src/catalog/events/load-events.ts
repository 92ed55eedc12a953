import { uniq } from 'es-toolkit';
import { Any } from 'typeorm';
import type { TenantStore } from '../../platform/database/database.js';
import { isSerialId } from '../../platform/database/sql.js';
import { ERASED, hasErasedObject } from '../../platform/erasure/erasures.js';
import { PublishedEvent } from './published-event.entity.js';
import { TENANT_OF_TABLE } from '../../platform/database/tenant-scope.js';

/** The stored events among these, newest first, without what is erased. Whatever shows an event reads it here. */
export async function loadEvents(
  store: TenantStore,
  ids: readonly string[],
  also?: 'placement' | 'recipientCount',
): Promise<PublishedEvent[]> {
  if (ids.length === 0) return [];
  const select = store
    .table(PublishedEvent)
    .select('logged')
    .addSelect('logged.hasErasedActor')
    .andWhere({ id: Any(uniq(ids).filter(isSerialId)) })
    .andWhere(`NOT ${hasErasedObject('logged', TENANT_OF_TABLE)}`);
  if (also) select.addSelect(`logged.${also}`);
  const events = await select.getMany();
  for (const event of events) if (event.hasErasedActor) Object.assign(event, { actor: ERASED, data: {} });
  // Asked for the order, PostgreSQL may walk the log to reach a few scattered events.
  return events.sort((a, b) => Number(b.id) - Number(a.id));
}
