/*
 * A row of a join table is stored as a _part_ of its owner. The owner is then _touched_: worked out afresh from all its
 * parts, unless its own row has changed too. So a trigger never reads the other rows, and the order of rows does not matter.
 */
import { partition } from 'es-toolkit';
import { objectKey, type ObjectRef, refColumns } from '../../../catalog/objects/object-ref.js';
import { selectWithin } from '../../../catalog/objects/select-within.js';
import { RELEASED, releaseMembers } from '../../../identity/users/member-rows.js';
import type { TenantSql } from '../../../platform/database/sql.js';
import { type Json, stringifyJson } from '../../../platform/json.js';
import { LIMITS } from '../../../platform/limits.js';
import type { Item } from '../kinds/source.js';
import type { Entry, Part } from './entry.js';

const KEY = 'type, object_id, capture, row_key';

const REMOVE = `
  DELETE FROM captured_parts WHERE tenant_key = $tenant AND ctid = ANY (ARRAY(
    SELECT found.ctid FROM unnest($2::text[], $3::text[], $4::text[], $5::text[]) gone (${KEY}), LATERAL (
      SELECT ctid FROM captured_parts WHERE tenant_key = $tenant AND source = $1
        AND (${KEY}) = (gone.type, gone.object_id, gone.capture, gone.row_key) OFFSET 0) found))`;

const STORE = `
  INSERT INTO captured_parts AS known (tenant_key, source, ${KEY}, grants, items, joins)
  SELECT $tenant, $1, * FROM json_to_recordset($2)
    given (type text, "objectId" text, capture text, "rowKey" text, grants text[], items jsonb, joins bool)
  ON CONFLICT (tenant_key, type, object_id, source, capture, row_key) DO UPDATE SET grants = excluded.grants, items = excluded.items
  WHERE (known.grants, known.items) <> (excluded.grants, excluded.items)`;

const MARK_RELEASED = `
  INSERT INTO captured_parts (tenant_key, source, ${KEY}, grants, items, joins)
  SELECT tenant_key, source, type, object_id, '${RELEASED}', '', '{}', '[]', false FROM captured_parts
  WHERE tenant_key = $tenant AND type = '' AND source = $1 AND capture = $2 AND joins ON CONFLICT DO NOTHING`;

const keyColumns = (parts: Part[]): unknown[][] =>
  (['type', 'objectId', 'capture', 'rowKey'] as const).map((field) => parts.map((part) => part[field]));

export async function storeParts(sql: TenantSql, source: string, entries: Entry[]): Promise<void> {
  const latest = new Map(entries.flatMap(({ part, rowKey }) => (part ? [[rowKey, part]] : [])));
  const [gone, there] = partition([...latest.values()], ({ isGone }) => isGone);
  if (gone.length > 0) await sql.execute(REMOVE, [source, ...keyColumns(gone)]);
  if (there.length > 0) await sql.execute(STORE, [source, stringifyJson(there)]);
}

/** Lets the members of a table that is no longer captured stay, and remembers them for the next load of members. */
export async function releaseParts(sql: TenantSql, source: string, capture: string): Promise<void> {
  await sql.execute(MARK_RELEASED, [source, capture]);
  await releaseMembers(sql, source, capture);
}

/** One for each owner of a part. It is aloud if any of them is, and then has the actor of the last such. */
export function touchesOf(entries: Entry[]): Entry[] {
  const touches = new Map<string, Entry>();
  for (const { part, item } of entries) {
    if (!part || (part.silent && touches.has(objectKey(part)))) continue;
    touches.set(objectKey(part), touchOf(part, item, part.silent));
  }
  return [...touches.values()];
}

export function touchOf({ type, objectId }: ObjectRef, like: Omit<Item, 'kind' | 'payload'>, silent: boolean): Entry {
  const item: Item = { ...like, kind: type ? 'row' : 'member', payload: Buffer.alloc(0) };
  return { item, tenant: item.tenant, touch: { type, objectId, silent } };
}

/** Adds the touches that the entries call for. */
export function withTouches(entries: Entry[]): Entry[] {
  const touches = touchesOf(entries);
  if (touches.length === 0) return entries;
  const changed = new Set(entries.map(({ rowKey }) => rowKey));
  return [...entries, ...touches.filter(({ touch }) => !changed.has(objectKey(touch!)))];
}

/** All that an object's links give. Each list has one more than its limit at the most. */
export interface Linked {
  readers: string[] | null;
  lists: Record<string, Json[]> | null;
}

const OWN = `captured_parts WHERE tenant_key = $tenant AND (type, object_id) = (wanted.type, wanted.object_id)`;

const selectLinked = selectWithin(
  ['text[]', 'text[]'],
  `SELECT type, object_id AS "objectId",
    (SELECT json_agg(reader ORDER BY reader) FROM (
      SELECT DISTINCT unnest(grants) COLLATE "C" AS reader FROM ${OWN} LIMIT ${LIMITS.readersPerList + 1}) granted) AS readers,
    (SELECT json_object_agg(name, list[:${LIMITS.valuesPerList + 1}]) FROM (
      SELECT name, array_agg(value ORDER BY CASE jsonb_typeof(value) WHEN 'number' THEN value END, value #>> '{}' COLLATE "C") AS list
      FROM (SELECT DISTINCT item->>0 AS name, item->1 AS value FROM (SELECT jsonb_array_elements(items) AS item FROM ${OWN}) listed) items
      GROUP BY name) lists) AS lists
  FROM unnest($1, $2) wanted (type, object_id) OFFSET 0`,
  ['type', '"objectId"'],
  ['readers', 'lists'],
);

/** The links of the objects that one transaction of Tidings changes, as they stand at each of the application's transactions. */
export class Links {
  private linked = new Map<string, Linked>();

  constructor(
    private readonly sql: TenantSql,
    private readonly source: string,
    /** By type, the names of its lists. A type that has no links is missing. */
    readonly listsOf: Map<string, string[]>,
  ) {}

  of(ref: ObjectRef): Linked {
    return this.linked.get(objectKey(ref)) ?? { readers: null, lists: null };
  }

  /** Moves on over the first of these transactions, for as long as none changes the links that an earlier one needs. Returns how many. */
  async advance(transactions: Entry[][]): Promise<number> {
    if (this.listsOf.size === 0) return transactions.length;
    const needed = new Map<string, ObjectRef>();
    let count = 0;
    for (const entries of transactions) {
      if (entries.some(({ part }) => part && needed.has(objectKey(part)))) break;
      for (const { touch, row } of entries) {
        const ref = touch ?? (row?.op === 'put' && row);
        if (ref && this.listsOf.has(ref.type)) needed.set(objectKey(ref), ref);
      }
      count++;
    }
    await storeParts(this.sql, this.source, transactions.slice(0, count).flat());
    const found =
      needed.size > 0 ? await selectLinked<Linked & ObjectRef>(this.sql, refColumns([...needed.values()])) : [];
    this.linked = new Map(found.map((one) => [objectKey(one), one]));
    return count;
  }
}

export async function openLinks(sql: TenantSql, source: string): Promise<Links> {
  const types = await sql.query<{ type: string; lists: string[] }>(
    `SELECT type, array_remove(array_agg(DISTINCT name), NULL) AS lists FROM source_captures LEFT JOIN unnest(lists) name ON true
     WHERE source = $1 AND lists IS NOT NULL GROUP BY type`,
    [source],
  );
  return new Links(sql, source, new Map(types.map(({ type, lists }) => [type, lists])));
}
