import { groupBy, partition, uniqBy } from 'es-toolkit';
import { allEnded } from '../../platform/database/all-ended.js';
import { arrayLiteral, type TenantSql } from '../../platform/database/sql.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import { distinctRefs, objectKey, type ObjectRef, refColumns, tenantRefColumns } from './object-ref.js';
import { type Deletion, NOW, type ObjectNode, ObjectTree } from './object-tree.js';
import { loadLists, type StoredList } from './reader-lists.js';
import { selectAllWithin, selectWithin } from './select-within.js';

const WANTED = 'unnest($1, $2) wanted (type, object_id)';

const DELETIONS = `
  SELECT type, object_id, parent_type, parent_id, readers, NULL::json AS "addedReaders", NULL AS closed, '{}'::json AS attributes, last_event_id, deleted_at
  FROM deleted_objects WHERE tenant_key = $tenant AND was_stored AND (type, object_id) = (wanted.type, wanted.object_id)`;

/** The object that has the wanted id, or that had it last. OFFSET keeps the planner to index lookups. */
const known = (attributes: string): string => `LATERAL (
  SELECT type, object_id, parent_type, parent_id, readers, added_readers AS "addedReaders", closed, ${attributes} AS attributes,
    NULL::bigint AS last_event_id, NULL::timestamptz AS deleted_at
  FROM objects WHERE tenant_key = $tenant AND (type, object_id) = (wanted.type, wanted.object_id)
  UNION ALL ${DELETIONS} AND last_event_id = ${NOW} OFFSET 0) known`;

const COLUMNS = `type, object_id AS "objectId", closed, 0 AS children, last_event_id::float8 AS "lastEventId",
  deleted_at AS "deletedAt",
  CASE WHEN parent_id IS NOT NULL THEN json_build_object('type', parent_type, 'objectId', parent_id) END AS parent`;

const HEAVY = ['readers', '"addedReaders"', 'attributes'];

const select = (rows: string, ...moreTypes: string[]): ReturnType<typeof selectWithin> =>
  selectWithin(['text[]', 'text[]', ...moreTypes], rows, [COLUMNS], HEAVY);

const selectWhole = selectAllWithin(
  `SELECT tenant, known.* FROM unnest($1::int[], $2::text[], $3::text[]) wanted (tenant, type, object_id),
    ${known('attributes').replaceAll('$tenant', 'wanted.tenant')}`,
  ['tenant AS "tenantKey"', COLUMNS],
  HEAVY,
);

const selectLines = select(`
  WITH RECURSIVE line (type, object_id) AS (
    SELECT type COLLATE "C", object_id COLLATE "C" FROM ${WANTED}
    UNION
    SELECT parent_type, parent_id FROM line wanted, ${known('NULL')} WHERE parent_id IS NOT NULL
  )
  SELECT known.* FROM line wanted, ${known(`'{}'::json`)}`);

/** For each event, the deletion of the object that it was about, if another object has taken the id since. */
const selectReplaced = select(
  `
  SELECT replaced.* FROM unnest($1, $2, $3) wanted (type, object_id, event_id), LATERAL (
    ${DELETIONS} AND last_event_id >= event_id AND last_event_id < ${NOW} ORDER BY last_event_id LIMIT 1
  ) replaced`,
  'bigint[]',
);

const COUNT_CHILDREN = `
  SELECT parent_type AS type, parent_id AS "objectId", count(*)::int AS children
  FROM unnest($1::text[], $2::text[]) wanted (parent_type, parent_id) JOIN objects USING (parent_type, parent_id)
  WHERE tenant_key = $tenant GROUP BY 1, 2`;

type DeletionRow = Omit<Deletion, 'readers'> & { readers: StoredList | null };
type Row = (ObjectNode & { lastEventId: null }) | DeletionRow;

export interface WantedObjects {
  /** Objects that are needed with their attributes. */
  whole?: ObjectRef[];
  /** Objects whose parent and readers are needed, but not their attributes. */
  placed?: ObjectRef[];
  /** Objects that are needed as they were at an event, although another may have taken the id since. */
  past?: (ObjectRef & { eventId: string })[];
  /** Those of `whole` whose children must be counted. */
  counted?: ObjectRef[];
}

/** Loads the wanted objects, stored or deleted, and their ancestors. The number of statements does not grow with them. */
export async function loadObjects(sql: TenantSql, wanted: WantedObjects): Promise<ObjectTree> {
  return (await loadTrees([{ sql, wanted }]))[0]!;
}

/** As `loadObjects`, for tenants that share a connection. */
export async function loadTrees(tenants: { sql: TenantSql; wanted: WantedObjects }[]): Promise<ObjectTree[]> {
  const whole = tenantRefColumns(
    tenants.map(({ sql, wanted }) => ({ sql, objects: distinctRefs(wanted.whole ?? []) })),
  );
  const rows = whole[0].length > 0 ? await selectWhole<Row & OfTenant>(tenants, whole.map(arrayLiteral)) : [];
  const found = groupBy(rows, ({ tenantKey }) => tenantKey);
  return allEnded(
    tenants.map(({ sql, wanted }) => {
      const own = found[sql.tenantKey];
      return own || wanted.placed?.length || wanted.past?.length ? loadRest(sql, wanted, own) : new ObjectTree();
    }),
  );
}

async function loadRest(sql: TenantSql, wanted: WantedObjects, found: Row[] = []): Promise<ObjectTree> {
  const { placed = [], past = [], counted = [] } = wanted;
  const starts = [
    ...placed,
    ...past,
    ...found.flatMap(({ parent, lastEventId }) => (lastEventId === null && parent) || []),
  ];
  const lines = starts.length > 0 ? await selectLines<Row>(sql, refColumns(starts).map(arrayLiteral)) : [];
  // After the lines, so that an id which is stored again between the two statements is not taken for the old object.
  const replaced = past.length > 0 ? await selectReplaced<Row>(sql, pastColumns(past)) : [];

  const tree = await treeOf(sql, [...uniqBy([...found, ...lines], objectKey), ...replaced]);
  const counts = counted.length > 0 ? await sql.query<ObjectNode>(COUNT_CHILDREN, refColumns(counted)) : [];
  for (const count of counts) {
    const node = tree.get(count);
    if (node) node.children = count.children;
  }
  return tree;
}

async function treeOf(sql: TenantSql, rows: Row[]): Promise<ObjectTree> {
  const [deleted, stored] = partition(rows, (row): row is DeletionRow => row.lastEventId !== null);
  const distinct = uniqBy(deleted, (row) => `${row.lastEventId} ${objectKey(row)}`);
  const readersOf = await loadLists(
    sql,
    distinct.map(({ readers }) => readers),
  );
  return ObjectTree.of(
    stored,
    distinct.map((row) => ({ ...row, readers: row.readers === null ? null : readersOf(row.readers) })),
  );
}

function pastColumns(past: NonNullable<WantedObjects['past']>): unknown[] {
  return (['type', 'objectId', 'eventId'] as const).map((field) => arrayLiteral(past.map((one) => one[field])));
}
