/* The entries that get done. An open one carries the key of its object, so whatever moves or removes an entry needs to know nothing of that. */
import { uniq } from 'es-toolkit';
import type { TenantSql } from '../../platform/database/sql.js';
import type { EntryCause } from './change-entries.js';
import { READ, UNCOUNTED } from './recount.js';
import { reviseEntries } from './revisions.js';

/** New entries that differ only in their user. */
export interface ToDos extends EntryCause {
  eventId: string;
  userKeys: number[];
}

const ADD = `
  INSERT INTO inbox_entries (tenant_key, user_key, event_id, reason, done, open_on, by_attribute)
  SELECT $tenant, unnest("userKeys"), "eventId", reason, done, "openOn", "byAttribute"
  FROM json_to_recordset($1) given ("userKeys" int[], "eventId" bigint, reason text, done bool, "openOn" text, "byAttribute" bool)`;

export async function addToDos(sql: TenantSql, toDos: ToDos[]): Promise<void> {
  if (toDos.length > 0) await sql.execute(ADD, [JSON.stringify(toDos)]);
}

/** Makes done the open entries that a shared subscription made about an object. */
export interface Closing {
  openOn: string;
  reason: string;
  subscriptionId: number;
  /** The id that was drawn for the operation. The entries of later events stay open. */
  eventId: string;
  /** The ids of the users who left an attribute, if it is only for them. */
  leavers?: string[];
}

const CLOSE = `
  WITH found AS MATERIALIZED (
    SELECT entry.*, "subscriptionId"
    FROM json_to_recordset($1) closing ("openOn" text, reason text, "subscriptionId" bigint, "eventId" bigint, leavers text[]), LATERAL (
      SELECT user_key AS owner, event_id AS id, read AS was_read FROM inbox_entries
      WHERE tenant_key = $tenant AND open_on = "openOn" AND reason = closing.reason AND event_id < "eventId"
        AND (leavers IS NULL OR by_attribute AND user_key IN (SELECT key FROM users WHERE id = ANY (leavers)))
      ORDER BY user_key, event_id FOR UPDATE
    ) entry
  )
  UPDATE inbox_entries SET done = true, read = true, open_on = NULL FROM found
  WHERE tenant_key = $tenant AND user_key = owner AND event_id = id ${READ}, event_id, "subscriptionId"`;

const CLOSED = `json_agg(ARRAY[event_id, "subscriptionId"]::text[]) AS closed`;

/** Returns the entries that were open. */
export async function closeEntries(
  sql: TenantSql,
  closings: Closing[],
): Promise<{ userKey: number; eventId: string; subscriptionId: string }[]> {
  if (closings.length === 0) return [];
  const changes = await reviseEntries<{ closed: [string, string][] }>(sql, CLOSE, [JSON.stringify(closings)], [CLOSED]);
  return changes.flatMap(({ userKey, closed }) =>
    closed.map(([eventId, subscriptionId]) => ({ userKey, eventId, subscriptionId })),
  );
}

/** Closing this many entries takes about as long as a few ordinary saves. */
const MANY = 1000;

const FIND_CROWDED = `
  SELECT wanted AS "openOn" FROM unnest($1::text[]) wanted,
    LATERAL (SELECT FROM inbox_entries WHERE tenant_key = $tenant AND open_on = wanted OFFSET ${MANY - 1} LIMIT 1) last`;

/** The keys of those of the closings' objects that have many open entries. */
export async function findCrowded(sql: TenantSql, closings: Closing[]): Promise<string[]> {
  if (closings.length === 0) return [];
  const rows = await sql.query<{ openOn: string }>(FIND_CROWDED, [uniq(closings.map(({ openOn }) => openOn))]);
  return rows.map(({ openOn }) => openOn);
}

const RELEASE = `
  UPDATE inbox_entries SET done = NULL, open_on = NULL
  WHERE tenant_key = $tenant AND open_on IS NOT NULL AND reason = $1 ${UNCOUNTED}`;

/** Makes plain entries of the open ones that have this reason, once nothing could close them any more. */
export async function releaseEntries(sql: TenantSql, reason: string): Promise<void> {
  await reviseEntries(sql, RELEASE, [reason]);
}
