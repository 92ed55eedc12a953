/* No value keeps the rest of its row from arriving: one that is too long is cut, and one that cannot be had is left out. */
import { mapValues, omit, sum } from 'es-toolkit';
import { emailAddress, locale, timeZone } from '../../../api/schema/kinds.js';
import { checkStorableJson } from '../../../api/schema/storable.js';
import type { Catalog } from '../../../catalog/definitions/catalog.js';
import { checkAttributes } from '../../../catalog/definitions/check-values.js';
import type { TypeDefinition } from '../../../catalog/definitions/definition.js';
import { type FieldDefinition, isId, type ValueType } from '../../../filters/value-types.js';
import { type Json, type JsonObject, stringifyJson } from '../../../platform/json.js';
import { LIMITS } from '../../../platform/limits.js';
import type { Operation } from '../../operations/operation.js';

const ELLIPSIS = '…';
const TEXT_TYPES: ValueType[] = ['String', 'FixedStringArray'];

type Fitted = { attributes: JsonObject; notice?: string };

const bytesOf = (value: Json): number => Buffer.byteLength(stringifyJson(value));

export function fitAttributes(given: JsonObject, limit: number = LIMITS.eventBytes): Fitted {
  const fitted = leaveOut(given, (name, value) => {
    const [fault] = checkStorableJson([value]) ?? [];
    return fault && `"${name}" ${fault.message}.`;
  });
  if (bytesOf(fitted.attributes) <= limit) return fitted;
  // Halving keeps a cut where it is while other values change. Half of the limit stays free for the data of events.
  const sizes = Object.values(fitted.attributes).map(bytesOf);
  let longest = limit / 4;
  while (sum(sizes.map((size) => Math.min(size, longest))) > limit / 2) longest /= 2;
  return { ...fitted, attributes: mapValues(fitted.attributes, (value) => cut(value, longest)) };
}

/** Ids are often whole numbers in a table, and strings in the definitions. */
export function withIntegersAsText({ types }: Catalog, operation: Operation): Operation {
  const { type, event, attributes, data } = operation;
  const convert = (values: JsonObject, fields: Iterable<FieldDefinition> = []): JsonObject => {
    const converted = { ...values };
    for (const { name, type } of fields) {
      if (TEXT_TYPES.includes(type) && Object.hasOwn(values, name)) converted[name] = asText(values[name]!);
    }
    return converted;
  };
  if (attributes) return { ...operation, attributes: convert(attributes, types.get(type)?.attributes.values()) };
  if (data) return { ...operation, data: convert(data, types.get(type)?.events.get(event!)?.stream?.arguments) };
  return operation;
}

function asText(value: Json): Json {
  return Array.isArray(value) ? value.map(asText) : isId(value) ? String(value) : value;
}

/** Leaves out the values that the type's definition does not allow. */
export function fitToType(type: TypeDefinition, attributes: JsonObject): Fitted {
  return leaveOut(attributes, (name, value) =>
    value === null ? undefined : checkAttributes(type, { [name]: value }, '', { complete: false })[0]?.message,
  );
}

export function fitUser({ name, email, ...row }: JsonObject): JsonObject {
  const fitted: JsonObject = {};
  for (const [field, kind] of Object.entries({ locale, timeZone })) {
    const given = row[field];
    if (typeof given !== 'string') continue;
    const value = (kind.normalize?.(given.trim()) ?? given.trim()) as string;
    const fault = value && kind.check(value)?.[0];
    fitted[field] = fault ? null : value || null;
    if (fault) fitted.notice = `A value is left out. "${field}" ${fault.message}.`;
  }
  if (typeof name === 'string') {
    const letters = [...name.slice(0, 2 * LIMITS.idLength + 1)];
    fitted.name =
      letters.length > LIMITS.idLength ? letters.slice(0, LIMITS.idLength - 1).join('') + ELLIPSIS : name || null;
  }
  if (typeof email === 'string') {
    fitted.email = email.trim() || null;
    if (fitted.email && emailAddress.check(fitted.email)) {
      Object.assign(fitted, { email: null, notice: 'Their row has no valid email address, so they get no mail.' });
    }
  }
  return fitted;
}

function leaveOut(attributes: JsonObject, faultOf: (name: string, value: Json) => string | undefined): Fitted {
  const faults = Object.entries(attributes)
    .map(([name, value]) => ({ name, fault: faultOf(name, value) }))
    .filter(({ fault }) => fault);
  if (faults.length === 0) return { attributes };
  const names = faults.map(({ name }) => name);
  return { attributes: omit(attributes, names), notice: `A value is left out. ${faults[0]!.fault}`.toWellFormed() };
}

/** A list keeps its first items. An object becomes the start of its JSON. */
function cut(value: Json, bytes: number): Json {
  if (bytesOf(value) <= bytes) return value;
  if (Array.isArray(value)) {
    let used = 0;
    const end = value.findIndex((item) => (used += bytesOf(item) + 1) >= bytes);
    const next = value[end]!;
    const last = typeof next === 'string' ? [cutText(next, bytes - used + bytesOf(next))] : [];
    return [...value.slice(0, end), ...last];
  }
  return cutText(typeof value === 'string' ? value : stringifyJson(value), bytes);
}

function cutText(text: string, bytes: number): string {
  let start = text.slice(0, Math.max(0, bytes));
  while (start && bytesOf(start) > bytes) start = start.slice(0, Math.floor((start.length * bytes) / bytesOf(start)));
  return (start.isWellFormed() ? start : start.slice(0, -1)) + ELLIPSIS;
}
