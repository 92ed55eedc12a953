/* No index finds the other rows that name an erased user or object, so these tables are swept, for all pending erasures at once. */
import { Any } from 'typeorm';
import { NAMES_ERASED, WITHOUT_ERASED } from '../../identity/audit/erased-in-audit.js';
import type { TenantDatabase } from '../../platform/database/database.js';
import { ERASED, isErasedObject, isErasedUser } from '../../platform/erasure/erasures.js';
import { eraseAmong } from '../../publish/sources/intake/erased-items.js';
import { RejectedItem } from '../../publish/sources/intake/rejected-item.entity.js';
import { type Steps, sweep } from './sweep.js';

interface Mentions {
  table: string;
  key?: string[];
  rows?: number;
  /** A statement for the rows that meet `where`. */
  erase: (where: string) => string;
}

const AUDIT: Mentions = {
  table: 'audit_entries',
  erase: (where) =>
    `UPDATE audit_entries SET (actor, target, details) = (SELECT ${WITHOUT_ERASED}) WHERE ${where} AND ${NAMES_ERASED}`,
};

const APPENDED_EARLIER = `to_timestamp((operation->>'raisedAt')::float8 / 1000) <= erased_at`;

/** A session is saved whole or not at all, so it is closed, and its owner learns of that. Each may hold 10,000 operations. */
const SESSIONS: Mentions = {
  table: 'sessions',
  rows: 20,
  erase: (where) => `DELETE FROM sessions WHERE ${where} AND EXISTS (
    SELECT FROM session_operations WHERE tenant_key = $tenant AND session_id = sessions.id
      AND (${isErasedUser(`operation->>'actor'`, APPENDED_EARLIER)}
        OR ${isErasedObject(`operation->>'type'`, `operation->>'objectId'`, APPENDED_EARLIER)}) OFFSET 0)`,
};

/** An answer is a list of events or of objects, by itself or under that name. The receipt stays, so a repeat still publishes nothing. */
const ANSWERED = `json_array_elements(coalesce(answer->'events', answer->'objects', answer)) WITH ORDINALITY answered (item, place)`;
const IS_ERASED_ITEM = isErasedObject(
  `item->>'type'`,
  `item->>'objectId'`,
  `coalesce((item->>'id')::bigint <= last_event_id, created_at <= erased_at)`,
);
const RECEIPTS: Mentions = {
  table: 'receipts',
  key: ['key'],
  erase: (where) => `UPDATE receipts SET answer = (
      SELECT CASE WHEN json_typeof(answer) = 'array' THEN list
        ELSE jsonb_set(answer::jsonb, CASE WHEN answer->'events' IS NULL THEN '{objects}' ELSE '{events}' END::text[], list) END::json
      FROM (
        SELECT jsonb_agg(item::jsonb || CASE WHEN ${IS_ERASED_ITEM} THEN '{"objectId": "${ERASED}"}' ELSE '{}' END::jsonb ORDER BY place) AS list
        FROM ${ANSWERED}
      ) rewritten)
    WHERE ${where} AND EXISTS (SELECT FROM ${ANSWERED} WHERE ${IS_ERASED_ITEM})`,
};

const ENDED_SHARED: Mentions = {
  table: 'shared_subscriptions',
  erase: (where) => `DELETE FROM shared_subscriptions WHERE ${where}
    AND ${isErasedObject('shared_subscriptions.type', 'shared_subscriptions.object_id', 'ended_at <= erased_at')}`,
};

const creatorsIn = (table: string): Mentions => ({
  table,
  erase: (where) =>
    `UPDATE ${table} SET created_by = '${ERASED}' WHERE ${where} AND ${isErasedUser('created_by', 'created_at <= erased_at')}`,
});

export const OF_OBJECTS = [AUDIT, SESSIONS, RECEIPTS, ENDED_SHARED];
export const OF_USERS = [
  AUDIT,
  SESSIONS,
  ...['subscriptions', 'shared_subscriptions', 'installation_subscriptions', 'rules', 'timers'].map(creatorsIn),
];

/** Items are read into memory, and may be large. */
const ITEMS_PER_BATCH = 10;

export async function* eraseMentions(database: TenantDatabase, all: Mentions[]): Steps {
  for (const mentions of all) {
    yield* sweep(database, mentions, ([where, values]) => database.execute(mentions.erase(where), values));
  }
  yield* sweep(database, { table: 'rejected_items', rows: ITEMS_PER_BATCH }, async ([where, values]) => {
    const listed = await database.query<{ id: string }>(`SELECT id FROM rejected_items WHERE ${where}`, values);
    if (listed.length === 0) return;
    await eraseAmong(database, await database.table(RejectedItem).find({ id: Any(listed.map(({ id }) => id)) }));
  });
}
