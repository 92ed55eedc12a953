import type { TenantSql } from '../database/sql.js';
import type { Delivery } from './delivery.entity.js';

/** The new state of a delivery. With `isCopy`, it is that of a further delivery of the same event. */
export type DeliveryUpdate = Pick<
  Delivery,
  | 'id'
  | 'workerId'
  | 'version'
  | 'digestId'
  | 'kind'
  | 'status'
  | 'destination'
  | 'subscriptionIds'
  | 'settings'
  | 'timeZone'
  | 'failures'
  | 'dueAt'
  | 'heldSince'
  | 'reviewAt'
  | 'reason'
  | 'lastError'
> & { isCopy?: boolean };

/**
 * An update holds only if its delivery is still leased by the same worker or, if it was not leased, is unchanged since
 * it was read. For the items of a digest, the digest is what counts. A review that was asked for during a lease stays.
 */
const STORE_UPDATES = `
  WITH locked AS (
    SELECT id, worker_id, xmin::text AS version, event_id, user_key, channel, created_at FROM deliveries
    WHERE tenant_key = $tenant AND id = ANY ($2) AND status = 'pending' ORDER BY id FOR UPDATE
  ), valid AS (
    SELECT given.*, CASE WHEN status <> 'pending' THEN now() END AS ended_at FROM json_to_recordset($1) AS given (
      id bigint, guard jsonb, "isCopy" boolean, "digestId" bigint, kind text, status text, destination text,
      "subscriptionIds" bigint[], settings jsonb, "timeZone" text, failures int, "dueAt" timestamptz,
      "heldSince" timestamptz, "reviewAt" timestamptz, reason text, "lastError" text
    ) JOIN locked ON locked.id = (guard->>'id')::bigint
    WHERE coalesce(locked.worker_id::text, locked.version) = guard->>'holder' AND given.id IN (SELECT id FROM locked)
  ), updated AS (
    UPDATE deliveries SET digest_id = "digestId", kind = valid.kind, status = valid.status, destination = valid.destination,
      subscription_ids = "subscriptionIds", settings = valid.settings, time_zone = "timeZone", failures = valid.failures,
      due_at = "dueAt", held_since = "heldSince", reason = valid.reason, last_error = "lastError", worker_id = NULL,
      review_at = least("reviewAt", CASE WHEN worker_id IS NOT NULL THEN review_at END), attempt_begun = false, finished_at = ended_at
    FROM valid WHERE tenant_key = $tenant AND deliveries.id = valid.id AND "isCopy" IS NULL
  )
  INSERT INTO deliveries (tenant_key, event_id, user_key, channel, created_at, kind, status, destination, subscription_ids,
    settings, time_zone, due_at, held_since, review_at, reason, last_error, finished_at)
  SELECT $tenant, event_id, user_key, channel, created_at, kind, status, destination, "subscriptionIds",
    settings, "timeZone", "dueAt", "heldSince", "reviewAt", reason, "lastError", ended_at
  FROM valid JOIN locked USING (id) WHERE "isCopy"`;

export async function storeUpdates(sql: TenantSql, updates: DeliveryUpdate[], digest?: Delivery): Promise<void> {
  if (updates.length === 0) return;
  const rows = updates.map((update) => {
    const { id, workerId, version } = digest ?? update;
    return { ...update, guard: { id, holder: workerId ?? version } };
  });
  await sql.execute(STORE_UPDATES, [JSON.stringify(rows), rows.flatMap(({ id, guard }) => [id, guard.id])]);
}
