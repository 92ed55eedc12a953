import { drawIds, type TenantSql } from '../database/sql.js';
import { ACROSS_TENANTS, type OfTenant, reachable } from '../database/tenant-scope.js';
import { type Database } from '../database/database.js';
import { queryReachable } from '../database/each-tenant.js';

const USERS_AT_ONCE = 500;

const UNGATHERED = `status = 'pending' AND kind = 'item' AND digest_id IS NULL`;

/**
 * A digest waits two seconds more, so that a save that began just before its window closed can commit into it. One that
 * quiet hours have put off does not, since it must go with the other mail that they have put off.
 */
const DUE = `${UNGATHERED} AND due_at <= now()
  AND (NOT settings ? 'digest' OR reason = 'quiet_hours' OR due_at <= now() - interval '2 seconds') IS TRUE`;

/**
 * Makes one digest of the items that are due for a user and destination, and returns how many digests it made. When one
 * item's hold ends, the other items on hold go with it. A digest gains no items later, so a repeat is the same message.
 */
export async function gatherDigests(database: Database): Promise<number> {
  const due = `${ACROSS_TENANTS} SELECT DISTINCT tenant_key AS "tenantKey" FROM deliveries WHERE ${DUE} AND ${reachable('tenant_key')}`;
  let made = 0;
  for (const tenant of await queryReachable<OfTenant>(database, due))
    made += await database.for(tenant).transaction(gather);
  return made;
}

const ADD = `
  WITH digests AS (
    SELECT * FROM ROWS FROM (unnest($1::bigint[]), json_to_recordset($2) AS (
      user_key int, channel text, destination text, settings jsonb, subscription_ids bigint[], item_ids bigint[]
    )) given (id)
  ), carried AS (
    UPDATE deliveries SET digest_id = digests.id FROM digests WHERE tenant_key = $tenant AND deliveries.id = ANY (item_ids)
  )
  INSERT INTO deliveries (tenant_key, id, user_key, channel, destination, settings, subscription_ids, kind, due_at)
  SELECT $tenant, id, user_key, channel, destination, settings, subscription_ids, 'digest', now() FROM digests`;

async function gather(transaction: TenantSql): Promise<number> {
  const digests = await transaction.query(
    `WITH waiting AS (
       SELECT id, user_key, channel, destination, subscription_ids, settings, reason, (${DUE}) AS is_due FROM deliveries
       WHERE tenant_key = $tenant AND ${UNGATHERED} AND (${DUE} OR settings ? 'hold' AND due_at IS NOT NULL) AND user_key = ANY (ARRAY(
         SELECT user_key FROM deliveries WHERE tenant_key = $tenant AND ${DUE} ORDER BY due_at LIMIT ${USERS_AT_ONCE}
       ))
       ORDER BY id FOR UPDATE
     ), items AS (
       SELECT * FROM waiting WHERE is_due OR reason IS NULL AND (user_key, channel, destination) IN (
         SELECT user_key, channel, destination FROM waiting WHERE is_due AND NOT settings ? 'digest'
       )
     )
     SELECT user_key, channel, destination, min(settings::text)::jsonb AS settings,
       array_agg(DISTINCT cause) AS subscription_ids, array_agg(DISTINCT id) AS item_ids
     FROM items, unnest(subscription_ids) cause
     GROUP BY user_key, channel, destination,
       CASE WHEN items.settings ? 'digest' THEN items.settings->>'locale' END,
       CASE WHEN items.settings ? 'digest' THEN items.settings->>'template' END`,
  );
  if (digests.length === 0) return 0;
  return transaction.execute(ADD, [await drawIds(transaction, 'deliveries', digests.length), JSON.stringify(digests)]);
}
