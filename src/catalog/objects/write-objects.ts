import { isEqual } from 'es-toolkit';
import { noteObjectAccess } from '../../platform/changes/access-changes.js';
import { combinable } from '../../platform/database/prepared.js';
import { requestReviewOfHeld } from '../../platform/queue/queue.js';
import { columns, type TenantSql } from '../../platform/database/sql.js';
import { stringifyJson } from '../../platform/json.js';
import { termsOf } from './attribute-terms.js';
import { isSameObject, objectKey, type ObjectRef, refColumns } from './object-ref.js';
import { type Deletion, NOW, type ObjectChange, type ObjectNode } from './object-tree.js';
import type { ListWriter } from './reader-lists.js';

const LISTED = 'tenant_key = $tenant AND (type, object_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))';

/** JSON is sent as lines of one text, because escaping it for an array takes several times its size in memory. */
const STORE_OBJECTS = combinable(
  ['text[]', 'text[]', 'text[]', 'text[]', 'text[]', 'text', 'text', 'text', 'text'],
  (each) => `
  INSERT INTO objects (tenant_key, type, object_id, parent_type, parent_id, closed, attributes, readers, added_readers, terms)
  SELECT "tenantKey", type, object_id, parent_type, parent_id, closed, attributes::json, nullif(readers, 'null')::json,
    nullif(added_readers, 'null')::json, coalesce(terms, '')::tsvector
  FROM ${each(`SELECT * FROM ROWS FROM (
    unnest($1), unnest($2), unnest($3), unnest($4), unnest($5),
    string_to_table($6, E'\\n'), string_to_table($7, E'\\n'), string_to_table($8, E'\\n'), string_to_table($9, E'\\n')
  ) sent (type, object_id, parent_type, parent_id, closed, attributes, readers, added_readers, terms)`)} stored
  ON CONFLICT ON CONSTRAINT objects_pkey DO UPDATE SET attributes = excluded.attributes, terms = excluded.terms,
    parent_type = excluded.parent_type, parent_id = excluded.parent_id, readers = excluded.readers,
    added_readers = excluded.added_readers, closed = excluded.closed, updated_at = excluded.updated_at`,
);

/** `$1` and `$2` name the ids that are stored again. A deletion that was only raised changes no access that is kept. */
const STORE_DELETIONS = `
  WITH replaced AS (DELETE FROM deleted_objects WHERE ${LISTED} AND last_event_id = ${NOW})
  INSERT INTO deleted_objects AS known (tenant_key, type, object_id, last_event_id, was_stored, parent_type, parent_id, readers, deleted_at)
  SELECT $tenant, * FROM unnest($3::text[], $4::text[], $5::bigint[], $6::bool[], $7::text[], $8::text[], $9::json[], $10::timestamptz[])
  ORDER BY 2, 3, 4
  ON CONFLICT ON CONSTRAINT deleted_objects_pkey DO UPDATE SET deleted_at = excluded.deleted_at, was_stored = excluded.was_stored,
    parent_type = excluded.parent_type, parent_id = excluded.parent_id, readers = excluded.readers
  WHERE excluded.was_stored OR NOT known.was_stored`;

export interface ObjectWrites {
  changes: ObjectChange[];
  /** The objects whose subscriptions end. Among them are those never stored, whose DeleteObject the application raised. */
  ended: ObjectRef[];
  lists: ListWriter;
  firstEventId: string;
  savedAt: Date;
}

/** It names its long lists to `lists` before it awaits anything. */
export async function writeObjects(sql: TenantSql, writes: ObjectWrites): Promise<void> {
  const { changes, firstEventId } = writes;
  const deletions = deletionColumns(writes);
  const gone = changes.flatMap(({ ref, after }) => (after ? [] : ref));
  const stored = changes.flatMap(({ after }) => after ?? []);
  if (gone.length > 0) await sql.execute(`DELETE FROM objects WHERE ${LISTED}`, refColumns(gone));
  if (stored.length > 0) await sql.execute(STORE_OBJECTS, objectColumns(stored));
  if (deletions) await sql.execute(STORE_DELETIONS, deletions);

  const reshaped = changes.filter(mayChangeAccess).map(({ ref, before }) => ({ ...ref, isNew: !before }));
  await noteObjectAccess(sql, reshaped, firstEventId);
  if (changes.some(({ before, after }) => before?.closed === 'problem' && after?.closed !== 'problem')) {
    await requestReviewOfHeld(sql, 'source_problem');
  }
}

/** A move or a delete counts even if it leaves the readers as they were, since another save may be changing the old parent's. */
function mayChangeAccess({ before, after, deletions }: ObjectChange): boolean {
  if (!before || !after || deletions.length > 0) return true;
  const isAlike =
    before.closed === after.closed &&
    isEqual(before.readers, after.readers) &&
    isEqual(before.addedReaders, after.addedReaders);
  return !isAlike || !isSameObject(before.parent, after.parent);
}

function objectColumns(objects: ObjectNode[]): unknown[] {
  return [
    ...columns(
      objects,
      ({ type }) => type,
      ({ objectId }) => objectId,
      ({ parent }) => parent?.type,
      ({ parent }) => parent?.objectId,
      ({ closed }) => closed,
    ),
    ...columns(
      objects,
      ({ attributes }) => stringifyJson(attributes),
      ({ readers }) => JSON.stringify(readers),
      ({ addedReaders }) => JSON.stringify(addedReaders),
      ({ attributes }) => termsOf(attributes),
    ).map((lines) => lines.join('\n')),
  ];
}

function deletionColumns({ changes, ended, lists, savedAt }: ObjectWrites): unknown[] | undefined {
  const changed = changes.filter(({ deletions }) => deletions.length > 0);
  const keys = new Set(changes.map(({ ref }) => objectKey(ref)));
  const raised = ended.filter((ref) => !keys.has(objectKey(ref)));
  const rows: (Deletion & { wasStored: boolean })[] = [
    ...changed.flatMap(({ deletions }) => deletions.map((deletion) => ({ ...deletion, wasStored: true }))),
    ...raised.map((ref) => ({ ...ref, parent: null, readers: null, lastEventId: NOW, wasStored: false })),
  ];
  if (rows.length === 0) return undefined;
  return [
    ...refColumns(changed.flatMap(({ after }) => after ?? [])),
    ...columns(
      rows,
      ({ type }) => type,
      ({ objectId }) => objectId,
      ({ lastEventId }) => lastEventId,
      ({ wasStored }) => wasStored,
      ({ parent }) => parent?.type,
      ({ parent }) => parent?.objectId,
      ({ readers }) => readers && JSON.stringify(lists.store(readers)),
      ({ deletedAt }) => deletedAt ?? savedAt,
    ),
  ];
}

const FORGET_DELETIONS = `
  DELETE FROM deleted_objects gone WHERE ${LISTED} AND NOT EXISTS (
    SELECT FROM events WHERE tenant_key = $tenant AND (type, object_id) = (gone.type, gone.object_id) AND id <= gone.last_event_id
      AND id > (SELECT max(last_event_id) FROM erasures WHERE tenant_key = $tenant AND (type, object_id) = (gone.type, gone.object_id))
  ) AND NOT EXISTS (
    SELECT FROM events WHERE tenant_key = $tenant AND placement->>'parentWasRaised' = 'true' AND id <= gone.last_event_id
      AND placement#>>'{parent,objectId}' COLLATE "C" = gone.object_id AND placement#>>'{parent,type}' = gone.type OFFSET 0)`;

/** For erased objects. A deletion stays if events that are not erased take their readers from it: the id's next object would open them. */
export async function forgetDeletions(sql: TenantSql, erased: ObjectRef[]): Promise<void> {
  await sql.execute(FORGET_DELETIONS, refColumns(erased));
}

const TYPES_UNDER = `
  WITH RECURSIVE heirs (type, object_id) AS (
    SELECT type COLLATE "C", object_id COLLATE "C" FROM unnest($1::text[], $2::text[]) closed (type, object_id)
    UNION ALL
    SELECT child.* FROM heirs, LATERAL (
      SELECT type, object_id FROM objects
      WHERE tenant_key = $tenant AND parent_id = heirs.object_id AND parent_type = heirs.type AND readers IS NULL OFFSET 0
    ) child
  )
  SELECT DISTINCT type FROM heirs`;

/** The types of these objects, and of all that inherit their readers. */
export async function typesInheritingFrom(sql: TenantSql, refs: ObjectRef[]): Promise<string[]> {
  const rows = refs.length > 0 ? await sql.query<{ type: string }>(TYPES_UNDER, refColumns(refs)) : [];
  return rows.map(({ type }) => type);
}
