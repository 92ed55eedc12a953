import type { Catalog } from '../../catalog/definitions/catalog.js';
import { objectKey, type ObjectRef } from '../../catalog/objects/object-ref.js';
import { loadObjects } from '../../catalog/objects/load-objects.js';
import { columns, type TenantSql } from '../../platform/database/sql.js';
import { stringifyJson } from '../../platform/json.js';
import { LIMITS, saveTooLarge } from '../../platform/limits.js';
import { tooLarge } from '../../platform/problem.js';
import { weigh } from '../../platform/weight.js';
import { checkEventSize } from '../operations/check-operations.js';
import { checkExistence } from '../operations/object-refusals.js';
import { changesObject, type Operation } from '../operations/operation.js';
import type { Session } from './session.entity.js';

const APPEND = `
  WITH counted AS (
    UPDATE sessions SET revision = revision + 1, pending = $3, pending_bytes = $4 WHERE tenant_key = $tenant AND id = $1
  )
  INSERT INTO session_operations (tenant_key, session_id, position, op, object_key, operation)
  SELECT $tenant, $1, $2 + position, op, object_key, operation
  FROM unnest($5::text[], $6::text[], $7::json[]) WITH ORDINALITY given (op, object_key, operation, position)`;

/** Puts off the expiry of a session that has not expired yet. In a transaction, this also locks the session. */
export async function touchSession(
  sql: TenantSql,
  id: string,
  userKey: number,
  keptMs: number,
): Promise<Session | undefined> {
  const [session] = await sql.query<Session>(
    `UPDATE sessions SET used_at = now() WHERE tenant_key = $tenant AND id = $1 AND user_key = $2 AND used_at > now() - $3 * interval '1 millisecond'
     RETURNING id, revision, pending, pending_bytes AS "pendingBytes", created_at AS "createdAt", used_at AS "usedAt"`,
    [id, userKey, keptMs],
  );
  return session;
}

/** Adds operations to a session whose row is locked, and returns how many are then pending. */
export async function appendOperations(
  sql: TenantSql,
  catalog: Catalog,
  session: Session,
  operations: Operation[],
): Promise<number> {
  operations.forEach(({ data = {}, attributes = {} }, index) => {
    checkEventSize(index, stringifyJson(data), stringifyJson(attributes));
  });
  const texts = operations.map(stringifyJson);
  const pending = session.pending + operations.length;
  const bytes = texts.reduce((sum, text) => sum + weigh(text), session.pendingBytes);
  if (pending > LIMITS.operationsPerSave) {
    const limit = LIMITS.operationsPerSave;
    throw tooLarge('operations', `would make ${pending} pending; the limit is ${limit} operations a save`);
  }
  if (bytes > LIMITS.saveBytes) throw saveTooLarge();

  await checkObjects(sql, catalog, session.id, operations);
  const [kinds, keys] = columns(operations, ({ op }) => op, objectKey);
  await sql.execute(APPEND, [session.id, session.pending, pending, bytes, kinds, keys, texts]);
  return pending;
}

/** An early check that the objects will exist, given the session's earlier operations. The save checks again in full. */
async function checkObjects(
  sql: TenantSql,
  catalog: Catalog,
  sessionId: string,
  operations: Operation[],
): Promise<void> {
  const named: ObjectRef[] = [...operations.filter(changesObject), ...operations.flatMap(({ parent }) => parent ?? [])];
  if (named.length === 0) return;
  const stored = await loadObjects(sql, { placed: named });
  const earlier = await sql.query<{ key: string; exists: boolean }>(
    `SELECT object_key AS key, op <> 'delete' AS exists FROM session_operations
     WHERE tenant_key = $tenant AND session_id = $1 AND op IN ('create', 'put', 'delete') AND object_key = ANY($2) ORDER BY position`,
    [sessionId, named.map(objectKey)],
  );
  const willExist = new Map(earlier.map(({ key, exists }) => [key, exists]));
  operations.forEach((operation, index) => {
    checkExistence(catalog, operation, index, (ref) => willExist.get(objectKey(ref)) ?? stored.get(ref) !== undefined);
    if (changesObject(operation)) willExist.set(objectKey(operation), operation.op !== 'delete');
  });
}
