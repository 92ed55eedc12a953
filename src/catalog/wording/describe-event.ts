import { shownActor } from '../../client/shown-actor.js';
import { fieldsOf } from '../../filters/paths.js';
import type { JsonObject } from '../../platform/json.js';
import type { Catalog } from '../definitions/catalog.js';
import { filterSchema } from '../definitions/filter-schema.js';
import type { PublishedEventView } from '../events/published-event.view.js';
import type { ActionView } from './actions.js';
import { type EventValue, moveOf, valuesOf } from './event-values.js';
import { type Names, NO_NAMES } from './names.js';
import { oneLine, showValue } from './plain-text.js';
import { type Field, type FieldOptions, showField } from './show-field.js';
import type { Wording } from './wording.js';

/** In a summary, the least that is shown of an old or a new value. */
const SHORTEST_EXCERPT = 32;
const LONGEST_NUMBER = 16;

/** A published event, with the facts from outside it that its description needs. */
export interface EventInContext extends PublishedEventView {
  actorName: string | null;
  /** The publisher's type, then each type that it inherits from. */
  lineage: string[];
  /** The object has been deleted since, so a link to it would lead nowhere. */
  objectIsDeleted: boolean;
  names?: Names;
  /** The buttons that its reader has. */
  actions?: ActionView[];
}

type NamedEvent = PublishedEventView & Pick<EventInContext, 'names'>;

/** How much of an event is shown. A channel whose messages must be small asks for less. */
export interface Detail {
  values: number;
  valueLength: number;
  /** Of one list of ids. */
  items?: number;
}

export const FULL_DETAIL = { values: 100, valueLength: 4000, items: 100 };
/** Even the shortest values fill a summary before this many are shown. */
export const SUMMARY_DETAIL = { values: 30, valueLength: 200, items: 5 };

export interface DescribeOptions {
  wording: Wording;
  /** By type, the pattern of its objects' URLs. */
  links: ReadonlyMap<string, string>;
  /** Says which values are dates. */
  catalog: Catalog;
  detail?: Detail;
}

export interface DescribedObject {
  type: string;
  objectId: string;
  /** The id, if it is short enough for people to quote, as a ticket's number is. */
  number: string | undefined;
  name: string;
  url: string | undefined;
  attributes: JsonObject;
}

/** An event in a reader's words, as plain text. docs/templates.md lists these names for the authors of templates. */
export interface DescribedEvent {
  id: string;
  name: string;
  object: DescribedObject;
  headline: string;
  /** What happened, without the object's name. */
  label: string;
  /** Missing if no person did it. */
  actor: string | undefined;
  time: string;
  savedAt: Date;
  data: JsonObject;
  fields: Field[];
  /** Says how many values `fields` leaves out, if any. */
  more: string | undefined;
  /** The fields in one short line. */
  summary: string;
  actions: ActionView[];
}

export function describeEvent(event: EventInContext, options: DescribeOptions): DescribedEvent {
  const { wording, links, detail = FULL_DETAIL } = options;
  const { id, type, objectId, attributes, data, savedAt } = event;
  const move = moveOf(event);
  const values = valuesOf(event);
  const actor = shownActor(event);
  const unlisted = values.length - detail.values;
  let fields: DescribedEvent['fields'] | undefined;
  let summary: string | undefined;
  return {
    id,
    name: event.event,
    object: {
      type,
      objectId,
      number: objectId.length <= LONGEST_NUMBER ? oneLine(objectId) : undefined,
      name: nameOf(event),
      url: urlOf(event, links),
      attributes,
    },
    headline: headlineOf(event, wording),
    label: move ? wording.say(`${move}Label`) : wording.label(event.event),
    actor: actor && wording.isolate(oneLine(actor)),
    time: wording.time(savedAt),
    savedAt,
    data,
    actions: (event.actions ?? []).map((action) => ({ ...action, label: oneLine(action.label) })),
    more: unlisted > 0 ? wording.count('more', unlisted) : undefined,
    // A message shows either the fields or the summary, and comparing long values is slow, so both wait until read.
    get fields() {
      return (fields ??= values
        .slice(0, detail.values)
        .map((value) => showField(value, fieldOptions(event, value, options))));
    },
    get summary() {
      return (summary ??= summaryOf(event, options));
    },
  };
}

export function headlineOf(event: EventInContext, wording: Wording): string {
  const move = moveOf(event);
  const key = move ? `${move}Headline` : `headline_${event.event}`;
  const actor = oneLine(shownActor(event) ?? wording.say('someone'));
  const values = { object: nameOf(event), type: event.type, event: event.event, actor };
  return wording.say(key in wording.words ? key : 'headline', values);
}

/** Groups are ordered by their first event, and take the object's name from their last. */
export function groupByObject(events: DescribedEvent[]): (DescribedObject & { events: DescribedEvent[] })[] {
  const groups = new Map<string, DescribedObject & { events: DescribedEvent[] }>();
  for (const event of events) {
    const key = JSON.stringify([event.object.type, event.object.objectId]);
    groups.set(key, { ...event.object, events: [...(groups.get(key)?.events ?? []), event] });
  }
  return [...groups.values()];
}

export function nameOf({ attributes: { name }, objectId }: Pick<EventInContext, 'attributes' | 'objectId'>): string {
  return (typeof name === 'object' ? '' : oneLine(showValue(name))) || oneLine(objectId);
}

export function urlOf(
  { lineage, type, objectId, event, objectIsDeleted }: EventInContext,
  links: ReadonlyMap<string, string>,
): string | undefined {
  if (objectIsDeleted || event === 'DeleteObject') return undefined;
  const link = lineage.map((ancestor) => links.get(ancestor)).find(Boolean);
  return link?.replaceAll('{type}', encodeURIComponent(type)).replaceAll('{objectId}', encodeURIComponent(objectId));
}

/** The event's values in one short line, without those that are empty and no change. */
export function summaryOf(event: NamedEvent, options: Omit<DescribeOptions, 'links'>): string {
  const length = Math.min(SUMMARY_DETAIL.valueLength, options.detail?.valueLength ?? Infinity);
  const values = valuesOf(event)
    .slice(0, SUMMARY_DETAIL.values)
    .filter(({ value, change }) => change ?? showValue(value) !== '');
  // A change shows two values, and the old one must leave room for the new one.
  const excerptLength = Math.max(SHORTEST_EXCERPT, Math.floor((0.4 * length) / values.length));
  const fields = values.map((value) => {
    const field = fieldOptions(event, value, { ...options, detail: SUMMARY_DETAIL });
    return showField(value, { ...field, length: value.change && !field.isDate ? excerptLength : length });
  });
  return oneLine(fields.map(({ name, value }) => `${name}: ${value}`).join(' · '), length);
}

function fieldOptions(
  { type, event, names = NO_NAMES }: NamedEvent,
  { category, name }: EventValue,
  { wording, catalog, detail = FULL_DETAIL }: Omit<DescribeOptions, 'links'>,
): FieldOptions {
  const definition = catalog.types.get(type);
  const declared = fieldsOf(filterSchema(definition, definition?.events.get(event)), category).get(name);
  return {
    wording,
    names,
    isDate: declared?.type === 'Date',
    length: detail.valueLength,
    mostItems: detail.items ?? FULL_DETAIL.items,
  };
}
