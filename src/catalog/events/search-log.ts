/*
 * Finds a page of the log in a time that does not grow with the log. Asked for the newest events of some type, actor
 * or time, PostgreSQL tends to walk back through all ids in the hope of meeting them soon. These statements deny it that.
 */
import { compact } from 'es-toolkit';
import { ACROSS_TENANTS, tenantRequired } from '../../platform/database/tenant-scope.js';
import type { ObjectRef } from '../objects/object-ref.js';
import { containing } from '../../platform/database/sql.js';
import { followsErasureOf, hasErasedObject, hasErasures } from '../../platform/erasure/erasures.js';
import { FIRST_UNCOUNTED, IDS_PER_BLOCK, IS_UNCOUNTED } from './event-count.entity.js';
import { type Pooled } from '../../platform/database/each-tenant.js';

export interface LogSearch {
  types?: string[];
  event?: string;
  objectId?: string;
  actor?: string;
  /** The events of this object, and of all that lies under it. */
  under?: ObjectRef;
  /** Part of the object's id or name, in any case. */
  text?: string;
  /** One event for each object that is not stored. */
  unstored?: boolean;
  since?: Date;
  until?: Date;
  beforeId?: string;
  take: number;
}

/** Adds a value to the statement's parameters, and returns its placeholder. */
type Bind = (value: unknown) => string;

const SEARCHED_FOR_UNSTORED = 100_000;

/** Each pair of type and event name in the log of any tenant, at one step through `events_by_kind` for each. */
const KINDS = `${ACROSS_TENANTS}
  WITH RECURSIVE kinds AS (
    (SELECT type, event FROM events ORDER BY type, event LIMIT 1)
    UNION ALL
    SELECT next.* FROM kinds, LATERAL (
      (SELECT type, event FROM events WHERE type = kinds.type AND event > kinds.event ORDER BY type, event LIMIT 1)
      UNION ALL
      (SELECT type, event FROM events WHERE type > kinds.type ORDER BY type, event LIMIT 1)
      LIMIT 1
    ) next
  ) SELECT type, event FROM kinds WHERE ($1::text[] IS NULL OR type = ANY ($1)) AND event = coalesce($2, event)`;

/** Ids follow time closely but not exactly, so the range only narrows the search, and each event's own time decides. */
const ID_RANGE = `
  SELECT CASE WHEN $1::timestamptz IS NOT NULL THEN coalesce(
      (SELECT min(block) * ${IDS_PER_BLOCK} FROM event_counts WHERE tenant_key = $tenant AND last_at >= $1), ${FIRST_UNCOUNTED}
    ) END AS first,
    CASE WHEN $2::timestamptz IS NOT NULL THEN coalesce(
      (SELECT max(id) FROM events WHERE tenant_key = $tenant AND ${IS_UNCOUNTED} AND saved_at < $2),
      (SELECT (max(block) + 1) * ${IDS_PER_BLOCK} FROM event_counts WHERE tenant_key = $tenant AND first_at < $2), 0
    ) END AS last`;

/** An upgraded installation serves while this index is still being built. Citus cannot step through it across shards. */
const HAS_KIND_INDEX = `SELECT FROM pg_index WHERE indexrelid = to_regclass('events_by_kind') AND indisvalid`;

/** Returns a tenant's query for the ids of the events, newest first, and its values. `sql` has no tenant if all are searched. */
export async function searchLog(sql: Pooled, search: LogSearch): Promise<[string, unknown[]]> {
  const { types, event, objectId, actor, since, until, beforeId, take } = search;
  // Citus follows a tree only within one shard.
  if (search.under && sql.isDistributed && sql.tenantKey === undefined) throw tenantRequired();
  const [range] =
    (since ?? until) && sql.tenantKey !== undefined
      ? await sql.query<Record<'first' | 'last', string | null>>(ID_RANGE, [since, until])
      : [];
  const values: unknown[] = [];
  const bind: Bind = (value) => `$${values.push(value)}`;
  const where = (tests: Record<string, unknown>): string => {
    const given = Object.entries(tests).filter(([, value]) => value !== undefined && value !== null);
    return given.map(([test, value]) => test.replace('?', () => bind(value))).join(' AND ') || 'true';
  };
  const isShown = (await hasErasures(sql)) ? `NOT ${hasErasedObject('events')}` : 'true';
  const inRange =
    `tenant_key = $tenant AND ${isShown} AND ` +
    where({
      'id < ?': beforeId,
      'id >= ?': range?.first,
      'id <= ?': range?.last,
      'saved_at >= ?': since,
      'saved_at < ?': until,
      [followsErasureOf('?', 'id', 'last_event_id')]: actor,
    });
  const unindexed = unindexedTests(search, isShown, bind);
  const byKind = (types ?? event) !== undefined;
  const byObject = objectId !== undefined || unindexed.length > 0;

  // With `= ANY` on its first column, only that one index can give the order which is asked for.
  let statement: string;
  if (byKind && !byObject && actor === undefined && !sql.isDistributed && (await sql.execute(HAS_KIND_INDEX))) {
    const kinds = await sql.query<Record<'type' | 'event', string>>(KINDS, [types, event]);
    const [ofType, ofName] = [kinds.map(({ type }) => type), kinds.map(({ event }) => event)].map(bind);
    statement = `SELECT id FROM unnest(${ofType}::text[], ${ofName}::text[]) kinds (type, event), LATERAL (
        SELECT id FROM events WHERE type = ANY (ARRAY[kinds.type]) AND event = kinds.event AND ${inRange}
        ORDER BY type DESC, id DESC LIMIT ${take}
      ) newest ORDER BY id DESC`;
  } else if (actor !== undefined && !byObject && !byKind) {
    statement = `SELECT id FROM events WHERE actor = ANY (${bind([actor])}) AND ${inRange} ORDER BY actor DESC, id DESC`;
  } else {
    const tests = [
      where({ 'object_id = ?': objectId, 'actor = ?': actor, 'type = ANY (?)': types, 'event = ?': event }),
      inRange,
      ...unindexed,
    ];
    statement = `SELECT id FROM events WHERE ${tests.join(' AND ')} ORDER BY id DESC`;
  }
  return [statement, values];
}

/** The conditions that no index serves. A search with one of them may walk the log. */
function unindexedTests({ under, text, unstored }: LogSearch, isShown: string, bind: Bind): string[] {
  const hasText = text && `concat_ws(' ', object_id, attributes->>'name') ~ ${bind(containing(text))}`;
  return compact([
    under && isInTree(under, bind),
    unstored ? standsForUnstored(`${hasText || 'true'} AND ${isShown}`) : hasText,
  ]);
}

/** An object that was deleted, or was never stored, is found by the parent that its event names. */
function isInTree({ type, objectId }: ObjectRef, bind: Bind): string {
  const tree = `WITH RECURSIVE tree (type, object_id) AS (
    SELECT ${bind(type)}::text COLLATE "C", ${bind(objectId)}::text COLLATE "C"
    UNION SELECT child.type, child.object_id FROM objects child JOIN tree ON (parent_type, parent_id) = (tree.type, tree.object_id)
      WHERE tenant_key = $tenant
  ) TABLE tree`;
  return `((type, object_id) IN (${tree}) OR (placement#>>'{parent,type}', placement#>>'{parent,objectId}') IN (${tree}))`;
}

function standsForUnstored(condition: string): string {
  return `id IN (
    SELECT coalesce(max(id) FILTER (WHERE attributes->>'name' <> ''), max(id)) FROM events
    WHERE tenant_key = $tenant AND id >= ${startOfLatest(SEARCHED_FOR_UNSTORED)} AND ${condition}
      AND NOT EXISTS (SELECT FROM objects WHERE tenant_key = $tenant AND (type, object_id) = (events.type, events.object_id))
    GROUP BY type, object_id
  )`;
}

/** SQL for the id at which a tenant's latest events begin. Other tenants' ids lie between them. */
export function startOfLatest(count: number): string {
  return `coalesce((SELECT id FROM events WHERE tenant_key = $tenant ORDER BY id DESC OFFSET ${count - 1} LIMIT 1), 0)`;
}
