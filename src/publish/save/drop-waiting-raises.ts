import { chunk, uniq } from 'es-toolkit';
import type { EventKey } from '../../catalog/events/keyed-events.js';
import { drawIds, type TenantSql } from '../../platform/database/sql.js';
import { isJsonObject, type Json, parseJson, stringifyJson } from '../../platform/json.js';
import { chainKey, type Withdrawal } from './chains.js';

/** Items are read into memory, and may be large. */
const ITEMS_AT_ONCE = 10;

/** A payload that has a backslash may spell the key with an escape. */
const FIND = `
  SELECT id FROM rejected_items
  WHERE tenant_key = $tenant AND kind IN ('operations', 'message') AND position('"key"'::bytea IN payload) > 0
    AND EXISTS (SELECT FROM unnest($1::text[] || chr(92)) wanted WHERE position(convert_to(wanted, 'UTF8') IN payload) > 0)
  ORDER BY id`;

const READ = `
  SELECT id, payload, raised_at AS "raisedAt" FROM rejected_items WHERE tenant_key = $tenant AND id = ANY($1) ORDER BY id FOR UPDATE`;

/** With a new id, a retry that has already read the item finds it gone. What is left may pass now, so it is due. */
const REWRITE = 'UPDATE rejected_items SET id = $3, payload = $2, due = true WHERE tenant_key = $tenant AND id = $1';
const REMOVE = 'DELETE FROM rejected_items WHERE tenant_key = $tenant AND id = $1';

/** Takes the raises that are now withdrawn out of the sources' set-aside items. An item goes with its last operation. */
export async function dropWaitingRaises(sql: TenantSql, withdrawals: Withdrawal[]): Promise<void> {
  const withdrawnAt = new Map(withdrawals.map((one) => [chainKey(one), one.raisedAt]));
  const found = await sql.query<{ id: string }>(FIND, [uniq(withdrawals.map(({ key }) => key))]);
  for (const some of chunk(found, ITEMS_AT_ONCE)) {
    const items = await sql.query<{ id: string; payload: Buffer; raisedAt: Date }>(READ, [some.map(({ id }) => id)]);
    for (const { id, payload, raisedAt } of items) {
      const content = parseOrNull(payload);
      const operations = isJsonObject(content) ? content.operations : content;
      if (!Array.isArray(operations)) continue;
      const left = operations.filter((one) => (withdrawnAt.get(chainRaisedBy(one)) ?? 0) < raisedAt.getTime());
      if (left.length === operations.length) continue;
      const rest = stringifyJson(isJsonObject(content) ? { ...content, operations: left } : left);
      if (left.length === 0) await sql.execute(REMOVE, [id]);
      else await sql.execute(REWRITE, [id, Buffer.from(rest), ...(await drawIds(sql, 'rejected_items', 1))]);
    }
  }
}

/** An item that was set aside may be faulty in any way. */
function parseOrNull(payload: Buffer): Json {
  try {
    return parseJson(payload.toString());
  } catch {
    return null;
  }
}

/** Empty for anything but a raise. An id may have been sent as a number. */
function chainRaisedBy(operation: Json): string {
  if (!isJsonObject(operation) || operation.op !== 'raise') return '';
  const [type, objectId, event, key] = [operation.type, operation.objectId, operation.event, operation.key].map(
    (value) => (value === undefined || typeof value === 'object' ? '' : String(value)),
  );
  return chainKey({ type, objectId, event, key } as EventKey);
}
