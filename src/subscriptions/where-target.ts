import type { EventCriteria } from '../events/event-criteria.js';
import type { Where } from '../platform/database/where.js';
import { invalidField } from '../platform/problem.js';

/** Narrows a query that reads `subscriptions`. A type alone means the type itself, and none of its objects. */
export function whereTarget(where: Where, { type, objectId, event }: EventCriteria): Where {
  if (objectId !== undefined && type === undefined) throw invalidField('type', 'is required with objectId');
  if (type !== undefined && objectId === undefined) where.and('object_id IS NULL');
  return where.given('type = ?', type).given('object_id = ?', objectId).given('event = ?', event);
}
