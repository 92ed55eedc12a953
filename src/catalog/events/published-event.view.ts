import { instant, integer, jsonObject, text } from '../../api/schema/kinds.js';
import { Nullable, Optional, Property, View } from '../../api/schema/shape.js';
import { OF_TENANT } from '../../identity/tenants/tenant.view.js';
import { ERASED, hasErasedActor } from '../../platform/erasure/erasures.js';
import type { JsonObject } from '../../platform/json.js';
import type { PublishedEvent } from './published-event.entity.js';

@View('PublishedEvent', 'The stored record of something that happened.')
export class PublishedEventView {
  @Property(text(), 'The id of the event.')
  id!: string;

  @Property(text(), "The publisher's type.")
  type!: string;

  @Property(text(), "The publisher's id.")
  objectId!: string;

  @Property(text(), 'The name of the event.')
  event!: string;

  @Property(jsonObject, 'The values of its data stream.')
  data!: JsonObject;

  @Property(jsonObject, "The publisher's attributes as they stood then.")
  attributes!: JsonObject;

  @Property(text(), 'The id of the user who did it, or `erased`.')
  actor!: string;

  @Property(instant, 'When its operation reached Tidings.')
  raisedAt!: Date;

  @Property(instant, 'When it was saved.')
  savedAt!: Date;

  @Nullable(text(), 'The `key` that it was raised with.')
  key!: string | null;

  @Nullable(text(), 'The id of the event that it amends.')
  replaces!: string | null;

  @Nullable(instant, 'When it was withdrawn, and lost its `data`.')
  withdrawnAt!: Date | null;
}

export const SUMMARY = 'Its values in one line, worded as in your inbox, if it has any.';

@View('LoggedEvent', 'A published event in the log.')
export class LoggedEventView extends PublishedEventView {
  @Property(integer(), 'How many users were told.')
  recipients!: number;

  @Optional(text(), `${SUMMARY} Over REST, only in a list with \`summaries\`.`)
  summary?: string;

  @Optional(text(), OF_TENANT)
  tenant?: string;
}

/** Selects a PublishedEventView from `events`. */
export const PUBLISHED_EVENT_COLUMNS = `events.id, events.type, events.object_id AS "objectId", events.event,
  CASE WHEN ${hasErasedActor('events')} THEN '{}' ELSE events.data END AS data,
  CASE WHEN ${hasErasedActor('events')} THEN '${ERASED}' ELSE events.actor END AS actor,
  events.attributes, events.raised_at AS "raisedAt", events.saved_at AS "savedAt",
  events.raised_key AS key, events.replaces, events.withdrawn_at AS "withdrawnAt"`;

@View('EventDetail', 'A published event in the log, with who was told of it and how.')
export class EventDetailView extends LoggedEventView {}

export function presentEvent(stored: PublishedEvent): PublishedEventView {
  const { id, type, objectId, event, data, attributes, actor, raisedAt, savedAt, key, replaces, withdrawnAt } = stored;
  return { id, type, objectId, event, data, attributes, actor, raisedAt, savedAt, key, replaces, withdrawnAt };
}
