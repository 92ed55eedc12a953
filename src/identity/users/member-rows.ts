/* What the rows of an application's tables of members and groups give a user. A source keeps them in `captured_parts`. */
import { noteMemberAccess } from '../../platform/changes/access-changes.js';
import type { TenantTransaction, Transaction } from '../../platform/database/database.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { ACROSS_TENANTS, type OfTenant } from '../../platform/database/tenant-scope.js';
import { requestReview } from '../../platform/queue/queue.js';
import { recordAudit } from '../audit/record-audit.js';
import { lockUserIds } from './lock-users.js';

/** The rows of the user `users.id`, but for those of tables that meet `isVoid`. */
const rowsUnless = (isVoid: string): string => `
  captured_parts part WHERE part.tenant_key = $tenant AND part.type = '' AND part.object_id = users.id AND NOT EXISTS (
    SELECT FROM source_captures known WHERE (known.source, known.type, known.capture) = (part.source, '', part.capture) AND (${isVoid}))`;

/** A table that has lost a column gives no groups. Its members stay until a change to it has been missed. */
const GIVING_GROUPS = rowsUnless('needs_load OR problem IS NOT NULL AND NOT is_mended');
const JOINS = `(SELECT true FROM ${rowsUnless('needs_load')} AND joins LIMIT 1) IS NOT NULL`;

const JOIN = `
  INSERT INTO memberships AS known (tenant_key, user_key, joined_by_row)
  SELECT $tenant, key, true FROM users WHERE key = ANY($1) AND ${JOINS} ORDER BY key
  ON CONFLICT (tenant_key, user_key) DO UPDATE SET ended_at = NULL, joined_by_row = true WHERE NOT known.joined_by_row
  RETURNING user_key AS key`;

/** The time is after the last token that changed the user, since the identity provider's clock may be ahead. */
const LEAVE = `
  UPDATE memberships SET joined_by_row = false, ended_at = coalesce(ended_at, left_at)
  FROM (SELECT key, id, greatest($2, claims_issued_at + interval '1 ms') AS left_at FROM users WHERE key = ANY($1) OFFSET 0) users
  WHERE tenant_key = $tenant AND user_key = ANY($1) AND key = user_key AND joined_by_row AND NOT ${JOINS}
  RETURNING key`;

const MERGE_GROUPS = `
  UPDATE memberships SET groups = merged, own_groups = own FROM (
    SELECT key, CASE WHEN given <> '{}' THEN base END AS own,
      base || ARRAY(SELECT name FROM unnest(given) name WHERE name <> ALL (base)) AS merged
    FROM (
      SELECT key, coalesce(own_groups, groups) AS base, ARRAY(SELECT DISTINCT unnest(grants) COLLATE "C" FROM ${GIVING_GROUPS} ORDER BY 1) AS given
      FROM memberships JOIN users ON key = user_key WHERE tenant_key = $tenant AND user_key = ANY($1) OFFSET 0
    ) found OFFSET 0
  ) next WHERE tenant_key = $tenant AND user_key = ANY($1) AND user_key = key AND (groups, own_groups) IS DISTINCT FROM (merged, own)
  RETURNING key`;

async function keysFrom(sql: TenantSql, statement: string, values: unknown[]): Promise<number[]> {
  return (await sql.query<{ key: number }>(statement, values)).map(({ key }) => key);
}

/** Gives locked users the groups of their rows beside their own, and returns those for whom that is a change. */
export function mergeGroups(sql: TenantSql, userKeys: number[]): Promise<number[]> {
  return keysFrom(sql, MERGE_GROUPS, [userKeys]);
}

/** Brings the memberships and groups of these users in line with their rows. An id that no user has is left for `joinByRows`. */
export async function followMemberRows(
  transaction: TenantTransaction,
  actor: string | null,
  ids: string[],
): Promise<void> {
  const idOf = new Map(Array.from((await lockUserIds(transaction, ids)).values(), ({ key, id }) => [key, id]));
  const keys = [...idOf.keys()];
  const joined = await keysFrom(transaction, JOIN, [keys]);
  const left = await keysFrom(transaction, LEAVE, [keys, new Date()]);
  const changed = [...new Set([...joined, ...left, ...(await mergeGroups(transaction, keys))])];
  await requestReview(transaction, changed);
  await noteMemberAccess(transaction, changed);
  await recordAudit(transaction, actor, [
    ...joined.map((key) => ({ action: 'member.added', target: idOf.get(key)! })),
    ...left.map((key) => ({ action: 'member.removed', target: idOf.get(key)! })),
  ]);
}

/** Makes new users members where rows have been waiting for them. */
export async function joinByRows(transaction: Transaction, ids: string[]): Promise<void> {
  const statement = `${ACROSS_TENANTS} SELECT tenant_key AS "tenantKey", array_agg(object_id) AS ids
    FROM captured_parts WHERE joins AND object_id = ANY($1) GROUP BY 1 ORDER BY 1`;
  for (const tenant of ids.length > 0 ? await transaction.query<OfTenant & { ids: string[] }>(statement, [ids]) : []) {
    await followMemberRows(transaction.for(tenant), null, tenant.ids);
  }
}

/** The capture of the parts that give nothing, and only remember who came from a table that is no longer captured. */
export const RELEASED = '';

const SET_JOINED = `
  UPDATE memberships SET joined_by_row = $3 WHERE tenant_key = $tenant AND user_key IN (
    SELECT key FROM captured_parts JOIN users ON users.id = object_id
    WHERE tenant_key = $tenant AND type = '' AND source = $1 AND capture = $2 AND (joins OR capture = '${RELEASED}'))`;

/** For a table that is no longer captured, whose members stay. */
export async function releaseMembers(sql: TenantSql, source: string, capture: string): Promise<void> {
  await sql.execute(SET_JOINED, [source, capture, false]);
}

/** For a new load of members: those who were released depend on rows again, and leave if they have none. */
export async function reclaimMembers(sql: TenantSql, source: string): Promise<void> {
  await sql.execute(`${SET_JOINED} AND ended_at IS NULL`, [source, RELEASED, true]);
}
