import { logChanges } from '../../platform/changes/change-log.js';
import { objectKey, refColumns } from '../../catalog/objects/object-ref.js';
import type { PlannedDelivery } from '../../platform/queue/queue.js';
import { prepared } from '../../platform/database/prepared.js';
import { arrayLiteral, columns, type TenantSql } from '../../platform/database/sql.js';
import { type Followed, type ObjectSubscriptions, WATCH } from './matching/object-subscriptions.js';

const ON_OBJECTS = 'tenant_key = $tenant AND (type, object_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))';

const END_ON_OBJECTS = `
  WITH unmuted AS (DELETE FROM mutes WHERE ${ON_OBJECTS}),
    ended AS (DELETE FROM subscriptions WHERE ${ON_OBJECTS} RETURNING tenant_key, id, user_key, channels, paused)
  INSERT INTO ended_subscriptions (tenant_key, id, user_key, channels, paused) SELECT * FROM ended WHERE json_array_length(channels) > 0`;
const END_SHARED = `UPDATE shared_subscriptions SET ended_at = now() WHERE ${ON_OBJECTS} AND ended_at IS NULL RETURNING id`;

const FOLLOWED = 'unnest($1::int[], $2::text[], $3::text[], $4::text[]) followed (user_key, type, object_id, maker)';

/** The rows are sorted so that two saves cannot deadlock, and the lock skips a membership that is ending. */
const ADD_WATCHES = prepared(`
  INSERT INTO subscriptions (tenant_key, user_key, type, object_id, created_by, event, recursive, ignore_own, channels, filters,
    created_at)
  SELECT $tenant, followed.*, '${WATCH.event}', ${WATCH.recursive}, ${WATCH.ignoreOwn}, '${JSON.stringify(WATCH.channels)}', '[]',
    clock_timestamp()
  FROM ${FOLLOWED}, LATERAL (
    SELECT FROM memberships WHERE tenant_key = $tenant AND user_key = followed.user_key AND ended_at IS NULL FOR KEY SHARE
  ) existing
  ORDER BY type, object_id, user_key
  ON CONFLICT DO NOTHING`);

const FIND_WATCHES = `
  SELECT id::float8, user_key AS "userKey", type, object_id AS "objectId"
  FROM ${FOLLOWED} JOIN subscriptions USING (user_key, type, object_id) WHERE tenant_key = $tenant AND event = '${WATCH.event}'`;

/**
 * Stores the watches that saves added, and ends what was set on the objects that they deleted. Deliveries that an added
 * watch caused are given its real id.
 */
export async function storeObjectSubscriptions(
  sql: TenantSql,
  changes: ObjectSubscriptions,
  deliveries: PlannedDelivery[],
): Promise<void> {
  const followed = changes.allFollowed();
  const causes = new Set(followed.length > 0 ? deliveries.flatMap(({ subscriptionIds }) => subscriptionIds) : []);
  // A watch that came and went within these saves is stored only if a delivery has to name it.
  const passing = followed.filter(({ id, hasEnded }) => hasEnded && causes.has(id));
  const lasting = followed.filter(({ hasEnded }) => !hasEnded);

  // Unless an object was deleted nothing is awaited here, so the new watches travel in one packet with the other writes.
  const passingIds = passing.length > 0 ? await addWatches(sql, passing, causes) : [];
  const ended = refColumns([...changes.ended.values()]);
  const [, endedShared = []] =
    changes.ended.size > 0
      ? await Promise.all([sql.execute(END_ON_OBJECTS, ended), sql.query<{ id: string }>(END_SHARED, ended)])
      : [];
  const realIds = new Map([...passingIds, ...(await addWatches(sql, lasting, causes))]);
  await logChanges(
    sql,
    'shared_subscriptions',
    endedShared.map(({ id }) => id),
  );
  if (realIds.size === 0) return;
  for (const delivery of deliveries) {
    delivery.subscriptionIds = delivery.subscriptionIds.map((id) => realIds.get(id) ?? id);
  }
}

/** Returns the real id of each watch among `causes`. It is read afterwards, since another save may have added the watch. */
async function addWatches(sql: TenantSql, watches: Followed[], causes: Set<number>): Promise<[number, number][]> {
  if (watches.length === 0) return [];
  await sql.execute(ADD_WATCHES, toColumns(watches));
  const named = watches.filter(({ id }) => causes.has(id));
  const rows = named.length > 0 ? await sql.query<Followed>(FIND_WATCHES, toColumns(named)) : [];
  const keyOf = (watch: Followed): string => `${watch.userKey} ${objectKey(watch)}`;
  const stored = new Map(rows.map((row) => [keyOf(row), row.id]));
  return named.map((watch) => [watch.id, stored.get(keyOf(watch)) ?? watch.id]);
}

function toColumns(watches: Followed[]): unknown[] {
  return columns(
    watches,
    ({ userKey }) => userKey,
    ({ type }) => type,
    ({ objectId }) => objectId,
    ({ createdBy }) => createdBy,
  ).map(arrayLiteral);
}
