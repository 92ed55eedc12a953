import type { Json } from '../../platform/json.js';
import { nameKey } from '../../platform/name-key.js';
import type { EventValue } from './event-values.js';
import { type ListStart, type Names, withNames } from './names.js';
import { oneLine, shorten, showValue } from './plain-text.js';
import { showChange } from './show-change.js';
import type { Wording } from './wording.js';

export interface Field {
  name: string;
  value: string;
}

export interface FieldOptions {
  wording: Wording;
  names: Names;
  isDate: boolean;
  /** The most that is shown of a value, or of each side of a change. */
  length: number;
  /** The most items that are named of one list. */
  mostItems: number;
}

/** One of an event's values in a reader's words. */
export function showField(given: EventValue, { wording, names, isDate, length, mostItems }: FieldOptions): Field {
  const named = withNames(given, names.references, (referent) => names.known.get(nameKey(referent)), mostItems);
  // Applications name their fields in either case, and these stand side by side.
  const label = wording.words[`field_${given.name}`] ?? given.name.replace(/^./u, (first) => first.toUpperCase());
  const name = wording.isolate(oneLine(label));
  if ('added' in named) {
    const changes = (['added', 'removed'] as const).filter((change) => named[change].items.length > 0);
    const each = changes.map((change) => showItems(change, named[change], wording, (2 * length) / changes.length));
    return { name, value: each.join(', ') };
  }

  const localize = (raw: Json | undefined, withSeconds = false) =>
    isDate && typeof raw === 'string' ? wording.date(raw, { withSeconds }) : raw;
  const show = (text: string, side: number): string =>
    (text ? wording.isolate(text) : wording.say('noValue')) + andMore(named.unlisted[side]!, wording);
  if (!given.change) return { name, value: show(shorten(showValue(localize(named.value)), length), 1) };

  // Two times within one minute are shown with their seconds. What still looks alike, as namesakes do, is shown as it was sent.
  const withSeconds = localize(named.before) === localize(named.value);
  const [before, after] = [localize(named.before, withSeconds), localize(named.value, withSeconds)];
  const texts =
    before === after ? showChange(given.change.before, given.value, length) : showChange(before, after, length);
  return { name, value: texts.map(show).join(wording.direction === 'rtl' ? ' ← ' : ' → ') };
}

function showItems(change: string, { items, unlisted }: ListStart, wording: Wording, length: number): string {
  const texts = items.map((item) => showValue(item) || wording.say('noValue'));
  const listed = shorten(unlisted > 0 ? texts.join(', ') : wording.list(texts), Math.floor(length));
  return wording.count(change, items.length + unlisted, { items: listed + andMore(unlisted, wording) });
}

function andMore(unlisted: number, wording: Wording): string {
  return unlisted > 0 ? ` ${wording.count('more', unlisted)}` : '';
}
