import { parseJsonBody } from '../../../api/http/json-body.js';
import type { ObjectRef } from '../../../catalog/objects/object-ref.js';
import { isJsonObject, type JsonObject, quoteLongDecimals } from '../../../platform/json.js';
import { LIMITS } from '../../../platform/limits.js';
import { sha256 } from '../../../platform/sha256.js';
import { type CaptureKey, GAP, type Item, ROW_KINDS } from '../kinds/source.js';
import { fitAttributes, fitUser } from './fit-values.js';

const ATTRIBUTES = ',"attributes":';
const AFTER_ATTRIBUTES = ',"parent":';

/**
 * The payload of a captured row. That of a user or a tenant is the API's input. All others have the form of a `put` or a
 * `delete`: a link's lists and an event's data are its `attributes`, and a member's groups its `readers`.
 */
export type CapturedRow = JsonObject & {
  /** As in CaptureKey. */
  capture?: string;
  silent?: boolean;
  /** For a user or an event that was not there before: the statement that brought it. */
  cameBy?: 'INSERT' | 'UPDATE';
  /** The row is gone only from this tenant. */
  moves?: true;
  /** Why the row's id or readers are not known. */
  error?: string;
  /** What the row had to leave out. */
  notice?: string;
  /** See net-change.ts. */
  address?: string;
  adds?: string;
  removes?: string;
  shape?: string;
};

export const isCaptured = ({ kind }: Pick<Item, 'kind'>): boolean => ROW_KINDS.some((one) => one === kind);
export const isPart = ({ kind }: Pick<Item, 'kind'>): boolean => kind === 'link' || kind === 'member';

const readRows = new WeakMap<Item, CapturedRow>();

/** Never fails, and gives only values that Tidings can store. Reading its own result again changes nothing. */
export function readCapturedRow(item: Item): CapturedRow {
  if (!readRows.has(item)) {
    const text = item.payload.toString();
    readRows.set(item, fitted(item.kind, parse(text) ?? salvage(text)));
  }
  return readRows.get(item)!;
}

function fitted(kind: Item['kind'], row: CapturedRow): CapturedRow {
  if (kind === 'user' || kind === 'tenant')
    return { ...row, ...fitUser(row), ...(typeof row.email === 'string' && { address: row.email.trim() }) };
  // An event's data shares the limit with its object's attributes.
  const limit = kind === 'event' ? LIMITS.eventBytes / 2 : LIMITS.eventBytes;
  return isJsonObject(row.attributes) ? { ...row, ...fitAttributes(row.attributes, limit) } : row;
}

/** No type's name begins like this. */
const NO_TYPE = '#';

export const isRowType = (type: string): boolean => type.startsWith(NO_TYPE);

/** What the refs of a capture's rows have as their type. */
export function rowTypeOf(kind: Item['kind'], { type, capture }: CaptureKey): string {
  return kind === 'row' || kind === 'user' ? type : NO_TYPE + capture;
}

/** Tells a row from all others of its tenant. For an object or a user, that is its own name. */
export function rowRefOf({ kind }: Pick<Item, 'kind'>, content: CapturedRow): ObjectRef {
  const ref = refOf(content);
  const type = rowTypeOf(kind, { type: ref.type, capture: content.capture ?? '' });
  if (type === ref.type || kind === 'tenant') return { ...ref, type };
  return { type, objectId: sha256(JSON.stringify([ref.objectId, content.key ?? content.row])).slice(0, 24) };
}

/** Names a row, even one whose id is missing or too long for an index. A user is named as an object with no type. */
export function refOf({ type, id, objectId = id }: Partial<JsonObject>): ObjectRef {
  const bounded = (name: unknown): string =>
    typeof name !== 'string' ? '' : name.length > 2 * LIMITS.idLength ? sha256(name) : name;
  return { type: bounded(type), objectId: bounded(objectId) };
}

function parse(text: string): CapturedRow | undefined {
  try {
    const row = parseJsonBody(Buffer.from(quoteLongDecimals(text)));
    return isJsonObject(row) ? row : undefined;
  } catch {
    return undefined;
  }
}

/**
 * For a row that is too large to read or to parse whole. Its id and its readers are parsed apart from the attributes, so
 * that no value can pass for them. Where the gap lies within one value, the attributes on both sides still join up.
 */
function salvage(text: string): CapturedRow {
  const [start, end] = [text.indexOf(ATTRIBUTES), text.lastIndexOf(AFTER_ATTRIBUTES)];
  const head = start < 0 ? parse(text.replace(GAP, '')) : parse(`${text.slice(0, start)}}`);
  if (start < 0 && head) return head;
  const tail = end > text.indexOf(GAP) ? parse(`{${text.slice(end + 1)}`) : undefined;
  if (!head || !tail) return { ...head, error: 'The row is too large to be read.' };
  const attributes = parse(text.slice(start + ATTRIBUTES.length, end).replace(GAP, ''));
  const rest = attributes ? { attributes } : { attributes: {}, notice: 'Its values are too large, and are left out.' };
  return { ...head, ...rest, ...tail };
}
