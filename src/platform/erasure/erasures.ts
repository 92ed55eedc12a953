/*
 * Readers and the job that removes rows use the same conditions, so what is hidden is what goes. Their arguments are SQL
 * expressions, in which a column that `erasures` has too needs its table's name.
 */
import { columns, type Sql, type TenantSql } from '../database/sql.js';
import { ACROSS_TENANTS, INSTALLATION } from '../database/tenant-scope.js';
import { ERASED_NAME_KEY } from '../name-key.js';

/** Stands where an erased id stood. */
export const ERASED = 'erased';

/** `covers` limits the erasures, by their `last_event_id` or `erased_at`. OFFSET keeps this a lookup for each row. */
export function isErasedUser(id: string, covers: string): string {
  return `EXISTS (SELECT FROM user_erasures WHERE user_erasures.user_id = ${id} AND ${covers} OFFSET 0)`;
}

export function isErasedObject(type: string, objectId: string, covers: string, tenantKey = '$tenant'): string {
  return `EXISTS (SELECT FROM erasures WHERE erasures.tenant_key = ${tenantKey}
    AND erasures.object_id = ${objectId} AND erasures.type = ${type} AND ${covers} OFFSET 0)`;
}

/** `event` is the alias of a row of `events`. */
export function hasErasedActor(event: string): string {
  return isErasedUser(`${event}.actor`, `${event}.id <= last_event_id`);
}

export function hasErasedObject(event: string, tenantKey?: string): string {
  return isErasedObject(`${event}.type`, `${event}.object_id`, `${event}.id <= last_event_id`, tenantKey);
}

/** For a search by one user, which PostgreSQL then checks once and not for each row. */
export function followsErasureOf(userId: string, value: string, limit: 'last_event_id' | 'erased_at'): string {
  return `(${value} <= (SELECT max(${limit}) FROM user_erasures WHERE user_erasures.user_id = ${userId})) IS NOT TRUE`;
}

/** Whether any erasure holds in the tenant, or with none anywhere. Searches pay for their conditions only then. */
export async function hasErasures(sql: Sql): Promise<boolean> {
  const own = sql.tenantKey === undefined ? `true ${ACROSS_TENANTS}` : 'tenant_key = $tenant';
  const select = `SELECT EXISTS (SELECT 1 FROM user_erasures) OR EXISTS (SELECT 1 FROM erasures WHERE ${own}) AS found`;
  return (await sql.query<{ found: boolean }>(select))[0]!.found;
}

export async function noteErasedUser(sql: Sql, userId: string): Promise<void> {
  await sql.execute(
    `INSERT INTO user_erasures (user_id, last_event_id) SELECT $1, coalesce(pg_sequence_last_value('events_id_seq'), 0)`,
    [userId],
  );
}

export async function noteErasedObjects(
  sql: TenantSql,
  objects: { type: string; objectId: string; lastEventId: string }[],
): Promise<void> {
  await sql.execute(
    `INSERT INTO erasures (tenant_key, type, object_id, last_event_id)
     SELECT $tenant, * FROM unnest($1::text[], $2::text[], $3::bigint[])`,
    columns(
      objects,
      ({ type }) => type,
      ({ objectId }) => objectId,
      ({ lastEventId }) => lastEventId,
    ),
  );
}

/** A tenant erases objects, and the installation users. */
const ownedBy = ({ tenantKey }: TenantSql): string =>
  tenantKey === INSTALLATION.tenantKey ? 'user_erasures WHERE true' : 'erasures WHERE tenant_key = $tenant';

/** The ids of the tenant's pending erasures, or of the installation's. */
export async function listErasures(sql: TenantSql): Promise<string[]> {
  const rows = await sql.query<{ id: string }>(`SELECT id FROM ${ownedBy(sql)}`);
  return rows.map(({ id }) => id);
}

export function finishErasures(sql: TenantSql, ids: string[]): Promise<number> {
  return sql.execute(`DELETE FROM ${ownedBy(sql)} AND id = ANY($1)`, [ids]);
}

export async function erasedNameKeys(sql: TenantSql, ids: string[]): Promise<string[]> {
  const select = `SELECT ${ERASED_NAME_KEY} AS key FROM erasures WHERE tenant_key = $tenant AND id = ANY($1)`;
  return (await sql.query<{ key: string }>(select, [ids])).map(({ key }) => key);
}
