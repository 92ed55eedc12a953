import { prepared } from '../platform/database/prepared.js';
import { arrayLiteral, columns, type Sql, type Statement } from '../platform/database/sql.js';
import { type JsonObject, stringifyJson } from '../platform/json.js';
import { LIMITS, saveTooLarge } from '../platform/limits.js';
import { termsOf } from './attribute-terms.js';
import { distinctRefs, objectKey, type ObjectRef } from './object-ref.js';
import { type ObjectNode, ObjectTree } from './object-tree.js';

const PARENT_COLUMN = `CASE WHEN parent_id IS NOT NULL
  THEN json_build_object('type', parent_type, 'objectId', parent_id) END AS parent`;

/** Returns null attributes once their total passes the limit, so that a short request cannot fill the memory. */
const SELECT_OBJECTS = prepared(`
  SELECT type, object_id AS "objectId", ${PARENT_COLUMN}, readers, 0 AS children,
    CASE WHEN sum(octet_length(attributes::text)) OVER (ROWS UNBOUNDED PRECEDING) <= ${LIMITS.saveBytes}
      THEN attributes END AS attributes
  FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN objects USING (type, object_id)`);

const SELECT_LINES = `
  WITH RECURSIVE line (type, object_id) AS (
    SELECT type COLLATE "C", object_id COLLATE "C" FROM unnest($1::text[], $2::text[]) wanted (type, object_id)
    UNION
    SELECT parent_type, parent_id FROM line JOIN objects USING (type, object_id) WHERE parent_id IS NOT NULL
  )
  SELECT type, object_id AS "objectId", ${PARENT_COLUMN}, readers, 0 AS children, '{}'::json AS attributes
  FROM line JOIN objects USING (type, object_id)`;

/**
 * The lines of objects as SELECT_LINES gives them, with each deleted object in the place and state that it last had. An id
 * that was used again has two rows. OFFSET keeps the planner to one index lookup for each object.
 */
const SELECT_LAST_LINES = `
  WITH RECURSIVE known AS NOT MATERIALIZED (
    SELECT type, object_id, parent_type, parent_id, readers, NULL::timestamptz AS deleted_at FROM objects
    UNION ALL
    SELECT type, object_id, parent_type, parent_id, readers, deleted_at FROM deleted_objects WHERE was_stored
  ), line (type, object_id) AS (
    SELECT type COLLATE "C", object_id COLLATE "C" FROM unnest($1::text[], $2::text[]) wanted (type, object_id)
    UNION
    SELECT parent_type, parent_id FROM line, LATERAL (
      SELECT * FROM known WHERE (type, object_id) = (line.type, line.object_id) OFFSET 0
    ) found WHERE parent_id IS NOT NULL
  )
  SELECT found.type, found.object_id AS "objectId", ${PARENT_COLUMN}, readers, 0 AS children, '{}'::json AS attributes,
    deleted_at AS "deletedAt"
  FROM line, LATERAL (SELECT * FROM known WHERE (type, object_id) = (line.type, line.object_id) OFFSET 0) found`;

const COUNT_CHILDREN = `
  SELECT parent_type AS type, parent_id AS "objectId", count(*)::int AS children
  FROM unnest($1::text[], $2::text[]) wanted (parent_type, parent_id) JOIN objects USING (parent_type, parent_id)
  GROUP BY 1, 2`;

export interface WantedObjects {
  /** Objects that are needed with their attributes. */
  whole?: ObjectRef[];
  /** Objects whose parent and readers are needed, but not their attributes. */
  placed?: ObjectRef[];
  /** Those of `whole` whose children must be counted. */
  counted?: ObjectRef[];
}

/** Loads the wanted objects and their ancestors in at most three statements. Objects that are not stored are left out. */
export async function loadObjects(sql: Sql, wanted: WantedObjects): Promise<ObjectTree> {
  const { whole = [], placed = [], counted = [] } = wanted;
  const nodes = await select<ObjectNode>(sql, SELECT_OBJECTS, whole);
  if (nodes.some(({ attributes }) => (attributes as JsonObject | null) === null)) throw saveTooLarge();
  const lines = await select<ObjectNode>(sql, SELECT_LINES, [
    ...placed,
    ...nodes.flatMap(({ parent }) => parent ?? []),
  ]);
  const tree = ObjectTree.of([...lines, ...nodes]);
  for (const count of await select<ObjectRef & { children: number }>(sql, COUNT_CHILDREN, counted)) {
    const node = tree.get(count);
    if (node) node.children = count.children;
  }
  return tree;
}

/** Loads objects and their ancestors without attributes. Those that were deleted are as they last were. */
export async function loadLastPlaces(sql: Sql, refs: ObjectRef[]): Promise<ObjectTree> {
  const nodes = await select<ObjectNode>(sql, SELECT_LAST_LINES, refs);
  const deleted = new Map(nodes.filter(({ deletedAt }) => deletedAt).map((node) => [objectKey(node), node]));
  const stored = nodes.filter(({ deletedAt }) => !deletedAt);
  return ObjectTree.of([
    ...deleted.values(),
    ...stored.map((node) => ({ ...node, predecessor: deleted.get(objectKey(node)) })),
  ]);
}

async function select<Row>(sql: Sql, statement: Statement, refs: ObjectRef[]): Promise<Row[]> {
  return refs.length === 0 ? [] : sql.query<Row>(statement, refColumns(refs).map(arrayLiteral));
}

/** The types and the ids of the distinct objects, as `unnest` takes them. */
export function refColumns(refs: ObjectRef[]): unknown[][] {
  return columns(
    distinctRefs(refs),
    ({ type }) => type,
    ({ objectId }) => objectId,
  );
}

const STORE_OBJECTS = `
  INSERT INTO objects (type, object_id, attributes, parent_type, parent_id, readers, terms)
  SELECT type, object_id, attributes, parent_type, parent_id, readers, terms::int[]
  FROM unnest($1::text[], $2::text[], $3::json[], $4::text[], $5::text[], $6::json[], $7::text[])
    stored (type, object_id, attributes, parent_type, parent_id, readers, terms)
  ON CONFLICT (type, object_id) DO UPDATE SET attributes = excluded.attributes, terms = excluded.terms,
    parent_type = excluded.parent_type, parent_id = excluded.parent_id, readers = excluded.readers,
    updated_at = now()`;

const DELETE_OBJECTS = 'DELETE FROM objects WHERE (type, object_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))';

export async function writeObjects(sql: Sql, tree: ObjectTree): Promise<void> {
  const { stored, deleted } = tree.changes();
  if (deleted.length > 0) await sql.execute(DELETE_OBJECTS, refColumns(deleted));
  if (stored.length === 0) return;
  await sql.execute(
    STORE_OBJECTS,
    columns(
      stored,
      ({ type }) => type,
      ({ objectId }) => objectId,
      ({ attributes }) => stringifyJson(attributes),
      ({ parent }) => parent?.type,
      ({ parent }) => parent?.objectId,
      ({ readers }) => readers && JSON.stringify(readers),
      ({ attributes }) => termsOf(attributes),
    ),
  );
}

/** Many objects can inherit one long list of readers, so each list is sent once, and a row names its lists by number. */
const REMEMBER_DELETED = `
  INSERT INTO deleted_objects AS known
    (type, object_id, was_stored, parent_type, parent_id, readers, deleted_at, former_readers)
  SELECT type, object_id, was_stored, parent_type, parent_id, readers, $9::timestamptz, (
    SELECT coalesce(jsonb_object_agg($8::jsonb->>list, $9::timestamptz), '{}') FROM unnest(lists::int[]) list
  )
  FROM unnest($1::text[], $2::text[], $3::boolean[], $4::text[], $5::text[], $6::json[], $7::text[])
    gone (type, object_id, was_stored, parent_type, parent_id, readers, lists)
  ORDER BY 1, 2
  ON CONFLICT (type, object_id) DO UPDATE SET deleted_at = excluded.deleted_at,
    former_readers = known.former_readers || excluded.former_readers,
    was_stored = known.was_stored OR excluded.was_stored,
    parent_type = CASE WHEN excluded.was_stored THEN excluded.parent_type ELSE known.parent_type END,
    parent_id = CASE WHEN excluded.was_stored THEN excluded.parent_id ELSE known.parent_id END,
    readers = CASE WHEN excluded.was_stored THEN excluded.readers ELSE known.readers END`;

/** `ended` may name objects that were never stored, whose DeleteObject the application raised. */
export async function rememberDeleted(sql: Sql, tree: ObjectTree, ended: ObjectRef[], deletedAt: Date): Promise<void> {
  if (ended.length === 0) return;
  const rows = ended.map((ref) => ({ ref, node: tree.lastDeleted(ref) }));
  const lists = [...new Set(ended.flatMap((ref) => tree.readersAtDeletion(ref)))];
  const numbers = new Map(lists.map((list, number) => [list, number]));
  await sql.execute(REMEMBER_DELETED, [
    ...columns(
      rows,
      ({ ref }) => ref.type,
      ({ ref }) => ref.objectId,
      ({ node }) => node !== undefined,
      ({ node }) => node?.parent?.type,
      ({ node }) => node?.parent?.objectId,
      ({ node }) => node?.readers && JSON.stringify(node.readers),
      ({ ref }) =>
        `{${tree
          .readersAtDeletion(ref)
          .map((list) => numbers.get(list))
          .join()}}`,
    ),
    JSON.stringify(lists),
    deletedAt,
  ]);
}
