import type { Catalog } from '../definitions/catalog.js';
import { typesUnder } from '../definitions/unknown-names.js';
import type { Where } from '../platform/database/where.js';

export interface EventCriteria {
  type?: string;
  objectId?: string;
  event?: string;
}

/** Narrows a query that reads `events`. */
export function whereEvents(where: Where, catalog: Catalog, { type, objectId, event }: EventCriteria): Where {
  return where
    .given('events.type = ANY(?)', typesUnder(catalog, type))
    .given('events.object_id = ?', objectId)
    .given('events.event = ?', event);
}
