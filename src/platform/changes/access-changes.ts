/* Whoever changes who may read something notes it here, in the same transaction, so that inboxes' counts can follow. */
import { combinable } from '../database/prepared.js';
import { columns, type Sql, type TenantSql } from '../database/sql.js';
import { ACROSS_TENANTS } from '../database/tenant-scope.js';

/** Work on every user starts this far back, behind all changes of ordinary size. */
const LATE_ROUND = 1000;

/** A new object matters only if events were raised on its id before it was stored. */
const NOTE_OBJECTS = combinable(
  ['text[]', 'text[]', 'bool[]', 'bigint'],
  (each) => `
  INSERT INTO access_changes (tenant_key, type, object_id) SELECT * FROM ${each(`
    SELECT type, object_id FROM unnest($1, $2, $3) changed (type, object_id, is_new)
    WHERE NOT is_new OR (
      SELECT true FROM events WHERE tenant_key = $tenant AND object_id >= changed.object_id AND object_id <= changed.object_id
        AND type = changed.type AND id < $4
      ORDER BY object_id, id LIMIT 1)`)} noted`,
);

/** `firstEventId` is the lowest id of the transaction's own events. */
export async function noteObjectAccess(
  sql: TenantSql,
  objects: { type: string; objectId: string; isNew: boolean }[],
  firstEventId: string,
): Promise<void> {
  if (objects.length === 0) return;
  const values = columns(
    objects,
    ({ type }) => type,
    ({ objectId }) => objectId,
    ({ isNew }) => isNew,
  );
  await sql.execute(NOTE_OBJECTS, [...values, firstEventId]);
}

/** For a change to members' groups. */
export async function noteMemberAccess(sql: TenantSql, userKeys: number[]): Promise<void> {
  const statement = 'INSERT INTO access_changes (tenant_key, user_key) SELECT $tenant, unnest($1::int[])';
  if (userKeys.length > 0) await sql.execute(statement, [userKeys]);
}

/** For a change to a user's domains. */
export async function noteUserAccess(sql: Sql, userKey: number): Promise<void> {
  await sql.execute(
    `${ACROSS_TENANTS} INSERT INTO access_changes (tenant_key, user_key) SELECT tenant_key, key FROM members WHERE key = $1`,
    [userKey],
  );
}

/** For a change to the modes of events. */
export async function noteEveryonesAccess(sql: Sql): Promise<void> {
  await sql.execute(`${ACROSS_TENANTS}
    INSERT INTO access_changes (tenant_key, user_key, round) SELECT tenant_key, key, ${LATE_ROUND} FROM members`);
}
