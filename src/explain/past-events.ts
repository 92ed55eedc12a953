import type { Catalog } from '../definitions/catalog.js';
import { PUBLISHED_EVENT_COLUMNS, type PublishedEventView } from '../events/published-event.view.js';
import { type RaisedEvent, raisedEvent } from '../events/raised-event.js';
import type { ObjectTree } from '../objects/object-tree.js';
import type { Placement } from '../objects/placement.js';

export type PastEvent = PublishedEventView & { placement: Placement | null };

export const SELECT_PAST_EVENTS = `SELECT ${PUBLISHED_EVENT_COLUMNS}, placement FROM events`;

/** A logged event as the matcher saw it; undefined if it is no longer declared. */
export function raiseAgain(catalog: Catalog, tree: ObjectTree, past: PastEvent): RaisedEvent | undefined {
  const type = catalog.types.get(past.type);
  const definition = type?.events.get(past.event);
  return type && definition && raisedEvent(past, type, definition, tree);
}
