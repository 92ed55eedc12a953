/* In each statement, $1 is the source and $2 the transaction. The table's statistics are rarely true, so none joins. */
import { BATCH, type RowKind } from '../kinds/source.js';
import { OF_LIVE_TENANTS } from './rejected-items.js';

/** The type of a member's touch, which must not be taken for the user's own row. */
export const MEMBER = '#';

const OF_TRANSACTION = 'tenant_key = $tenant AND source = $1 AND transaction = $2';

const lookUp = (what: string, type: string, objectId: string): string =>
  `(SELECT ${what} FROM spooled_changes known
    WHERE known.tenant_key = $tenant AND (known.source, known.transaction, known.type, known.object_id) = ($1, $2, ${type}, ${objectId}) OFFSET 0)`;

/** The earlier changes of these rows, as far as the bytes of one batch go. */
export const READ_KNOWN = `
  SELECT net FROM (
    SELECT net, place, sum(octet_length(net)) OVER (ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
    FROM unnest($3::text[], $4::text[]) WITH ORDINALITY wanted (type, object_id, place)
      LEFT JOIN LATERAL ${lookUp('net', 'wanted.type', 'wanted.object_id')} known ON true
  ) found WHERE coalesce(bytes_before, 0) < ${BATCH.bytes} ORDER BY place`;

/** The nets are lines of one text, because escaping JSON for an array is slow. */
export const APPEND = `
  INSERT INTO spooled_changes (tenant_key, source, transaction, kind, type, object_id, parent_type, parent_id, net)
  SELECT $tenant, $1, $2, * FROM ROWS FROM (
    unnest($3::text[]), unnest($4::text[]), unnest($5::text[]), unnest($6::text[]), unnest($7::text[]), string_to_table($8, E'\\n'))
  ON CONFLICT (source, tenant_key, transaction, type, object_id) DO UPDATE SET id = excluded.id, kind = excluded.kind,
    parent_type = excluded.parent_type, parent_id = excluded.parent_id, net = excluded.net`;

/** Gives the loads of the transaction. */
export const END = `
  WITH ended AS (INSERT INTO spooled_changes (tenant_key, source, transaction, kind, type, object_id)
      VALUES ($tenant, $1, $2, 'end', '${MEMBER}end', '') ON CONFLICT DO NOTHING),
    removed AS (DELETE FROM spooled_changes WHERE ${OF_TRANSACTION} AND kind IN ('nothing', 'load') RETURNING id, kind, net)
  SELECT net FROM removed WHERE kind = 'load' ORDER BY id`;

const addMissing = (rows: string): string => `
  INSERT INTO spooled_changes (tenant_key, source, transaction, kind, type, object_id) SELECT $tenant, $1, $2, ${rows} ON CONFLICT DO NOTHING`;

/** For a table that was loaded whole, by its kind: the changes that take away what it lacks. $3 is its type, or else its capture. */
export const REMOVE_MISSING: Partial<Record<RowKind, string>> = {
  row: addMissing(`'delete', type, object_id FROM objects WHERE tenant_key = $tenant AND type = $3`),
  user: addMissing(
    `'user', '', id FROM users WHERE captured_row->>'isDeleted' = 'false' AND concat(captured_row->>'capture') = $3`,
  ),
  tenant: addMissing(`'tenant', '#' || $3, id FROM tenants WHERE captured_row->>'isDeleted' = 'false'`),
};

/** $3 is the type, and $4 the capture. */
export const REMOVE_MISSING_PARTS = `
  WITH removed AS (
    DELETE FROM captured_parts part WHERE tenant_key = $tenant AND type = $3 AND source = $1 AND capture = $4
      AND ${lookUp('true', `'#' || $4`, 'part.row_key')} IS NULL RETURNING object_id
  ) ${addMissing(`'touch', coalesce(nullif($3, ''), '${MEMBER}'), object_id FROM removed`)}`;

/** The parts after the row $3, $4. Their types begin with "#", and "$" is the next character. */
export const PAGE_OF_PARTS = `
  SELECT id, kind, type, object_id AS "objectId", net FROM (
    SELECT *, sum(octet_length(net)) OVER (ORDER BY type, object_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
    FROM spooled_changes WHERE ${OF_TRANSACTION} AND (type, object_id) > ($3, $4) AND type < '$' AND kind = 'part'
    ORDER BY type, object_id LIMIT ${5 * BATCH.items}
  ) next WHERE coalesce(bytes_before, 0) < ${BATCH.bytes} ORDER BY type, object_id`;

/** An owner whose own row is there needs no touch. A touch with a `net` is aloud, and goes before a silent one. */
export const ADD_TOUCHES = `
  INSERT INTO spooled_changes AS known (tenant_key, source, transaction, kind, type, object_id, net)
  SELECT $tenant, $1, $2, 'touch', * FROM unnest($3::text[], $4::text[], $5::text[])
  ON CONFLICT (source, tenant_key, transaction, type, object_id) DO UPDATE SET net = excluded.net
  WHERE known.kind = 'touch' AND excluded.net IS NOT NULL`;

/** Forgets what is set aside or noticed of rows that a loaded table lacks. Their keys begin with $4. */
export const FORGET_MISSING = ['rejected_items', 'source_notices'].map(
  (table) => `DELETE FROM ${table} WHERE tenant_key = $tenant AND source = $1 AND starts_with(row_key, $4)
    AND ${lookUp('true', '$3', 'substr(row_key, length($4) + 1)')} IS NULL`,
);

export const MAY_CHANGE_ACCESS = `SELECT FROM spooled_changes WHERE ${OF_TRANSACTION} AND kind IN ('put', 'touch', 'access') LIMIT 1`;

export const PAGE_OF_DELETES = `
  SELECT type, object_id AS "objectId" FROM spooled_changes
  WHERE ${OF_TRANSACTION} AND (type, object_id) > ($3, $4) AND kind = 'delete' ORDER BY type, object_id LIMIT ${BATCH.items}`;

/** A row's object and those above it, once the transaction's rows have moved. */
const LINE = `(
  WITH RECURSIVE line (type, object_id) AS (
    SELECT change.type, change.object_id WHERE change.kind IN ('put', 'touch', 'delete')
    UNION
    SELECT above.* FROM line, LATERAL (
      SELECT parent_type, parent_id FROM ${lookUp('*', 'line.type', 'line.object_id')} moved WHERE kind = 'put'
      UNION ALL SELECT parent_type, parent_id FROM objects WHERE tenant_key = $tenant AND (type, object_id) = (line.type, line.object_id)
      LIMIT 1
    ) above WHERE parent_id IS NOT NULL
  ) TABLE line)`;

/**
 * The order of order.ts, after the tenants, users and members. No later save then changes who may read an event: a row follows all that lies
 * above it, and a call that only raises events follows the last call that sets readers or a parent. So does a delete that
 * came after such a call.
 */
export const RANK = `
  WITH counted AS (
    SELECT id, CASE WHEN type = '${MEMBER}' THEN 'member' ELSE kind END AS kind, type, object_id, count(*) FILTER (WHERE type IS NULL OR kind = 'raises') OVER earlier AS calls,
      bool_or(kind = 'raises') OVER earlier AS follows_raises
    FROM spooled_changes WHERE ${OF_TRANSACTION} AND kind <> 'end' WINDOW earlier AS (ORDER BY id)
  ), deferred AS (
    SELECT id, kind, type, object_id, CASE WHEN kind IN ('raises', 'delete') AND follows_raises
      THEN greatest(calls, max(calls) FILTER (WHERE kind = 'access') OVER ()) ELSE calls END AS calls
    FROM counted
  ), lines AS (
    SELECT id, kind, calls, (line.type, line.object_id) <> (change.type, change.object_id) AS is_above,
      count(*) OVER (PARTITION BY id) AS depth,
      max(calls) FILTER (WHERE kind = 'delete') OVER (PARTITION BY line.type, line.object_id) AS last_delete
    FROM deferred change LEFT JOIN LATERAL ${LINE} line ON true
  ), ranked AS MATERIALIZED (
    SELECT id, row_number() OVER (ORDER BY stretch, place, id) AS rank FROM (
      SELECT id, CASE kind WHEN 'tenant' THEN -3 WHEN 'user' THEN -2 WHEN 'member' THEN -1 WHEN 'put' THEN 0 WHEN 'touch' THEN 0
        WHEN 'delete' THEN last_delete + 1 ELSE calls END AS stretch,
        CASE kind WHEN 'put' THEN depth WHEN 'touch' THEN depth WHEN 'delete' THEN -depth WHEN 'raises' THEN 1 ELSE 0 END AS place
      FROM lines WHERE is_above IS NOT TRUE
    ) placed
  ), ended AS (DELETE FROM spooled_changes WHERE ${OF_TRANSACTION} AND kind = 'end')
  UPDATE spooled_changes SET rank = ranked.rank FROM ranked WHERE tenant_key = $tenant AND spooled_changes.id = ranked.id`;

/** Only one transaction of a source is ranked at a time. $2 is the last rank that has been published. */
export const NEXT = `
  SELECT id, rank, kind, type, object_id AS "objectId", net FROM (
    SELECT *, sum(octet_length(net)) OVER (ORDER BY rank ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
    FROM spooled_changes WHERE tenant_key = $tenant AND source = $1 AND rank > $2 ORDER BY rank LIMIT ${BATCH.items}
  ) next WHERE coalesce(bytes_before, 0) < ${BATCH.bytes} ORDER BY rank`;

export const REMOVE = 'DELETE FROM spooled_changes WHERE tenant_key = $tenant AND id = ANY($1)';

/** One that is ranked comes first, and then the installation's, whose items may turn out to be a tenant's. */
export const UNFINISHED = `
  SELECT tenant_key AS "tenantKey", transaction, bool_or(kind = 'end' OR rank IS NOT NULL) AS "isComplete", bool_or(kind = 'end') AS "needsRanks"
  FROM spooled_changes WHERE ${OF_LIVE_TENANTS} AND source = $1 GROUP BY 1, 2 ORDER BY 4, 1`;
