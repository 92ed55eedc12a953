import { chunk } from 'es-toolkit';
import { combinable } from '../database/prepared.js';
import { signalOnCommit } from '../database/signals.js';
import { columns, type Sql, type TenantSql } from '../database/sql.js';
import { ACROSS_TENANTS, INSTALLATION, type OfTenant } from '../database/tenant-scope.js';
import { lockedDeliveries } from './lock-deliveries.js';
import { type Reason, REASONS } from './reasons.js';

export interface PlannedDelivery {
  eventId: string;
  userKey: number;
  destination: string;
  settings: { type: string };
  subscriptionIds: number[];
  /** The end of its hold or its digest's window. Null goes out at once. */
  dueAt: Date | null;
  timeZone: string | null;
  needsReview: boolean;
}

/** Writing out a statement takes several times the memory of its deliveries. */
const DELIVERIES_PER_STATEMENT = 10_000;

const INSERT = combinable(
  ['bigint[]', 'int[]', 'text[]', 'jsonb[]', 'text[]', 'timestamptz[]', 'text[]', 'bool[]', 'timestamptz'],
  (each) => `
  INSERT INTO deliveries
    (tenant_key, event_id, user_key, destination, settings, channel, subscription_ids, kind, due_at, time_zone, review_at, created_at)
  SELECT "tenantKey", event_id, user_key, destination, settings, settings->>'type', subscription_ids::bigint[],
    CASE WHEN due_at IS NULL THEN 'event' ELSE 'item' END, coalesce(due_at, now()), time_zone,
    CASE WHEN needs_review THEN now() END, saved_at
  FROM ${each(`SELECT *, $9 AS saved_at FROM unnest($1, $2, $3, $4, $5, $6, $7, $8)
    AS sent (event_id, user_key, destination, settings, subscription_ids, due_at, time_zone, needs_review)`)} planned`,
);

/** Adds a save's deliveries. */
export async function enqueue(sql: TenantSql, planned: PlannedDelivery[], savedAt: Date): Promise<void> {
  for (const some of chunk(planned, DELIVERIES_PER_STATEMENT)) await insert(sql, some, savedAt);
}

async function insert(sql: TenantSql, planned: PlannedDelivery[], savedAt: Date): Promise<void> {
  await sql.execute(INSERT, [
    ...columns(
      planned,
      ({ eventId }) => eventId,
      ({ userKey }) => userKey,
      ({ destination }) => destination,
      ({ settings }) => JSON.stringify(settings),
      ({ subscriptionIds }) => `{${subscriptionIds.join()}}`,
      ({ dueAt }) => dueAt,
      ({ timeZone }) => timeZone,
      ({ needsReview }) => needsReview,
    ),
    savedAt,
  ]);
}

/**
 * Asks the workers to decide again about these users' waiting deliveries, or only about those that the given
 * subscriptions caused. Call it in the transaction of any change that a decision depends on: a delivery that is held,
 * or due much later, would otherwise not notice the change in time.
 */
export async function requestReview(sql: TenantSql, userKeys: number[], subscriptionIds?: string[]): Promise<void> {
  if (userKeys.length === 0) return;
  await review(sql, 'user_key = ANY ($1) AND ($2::bigint[] IS NULL OR subscription_ids && $2)', [
    userKeys,
    subscriptionIds,
  ]);
}

/** As `requestReview`, for a change to the users themselves, which concerns all their tenants. */
export function requestReviewOfUsers(sql: Sql, userKeys: number[]): Promise<void> {
  return reviewEverywhere(sql, 'user_key = ANY ($1)', [userKeys]);
}

/** As `requestReview`, for what one shared subscription caused for all its recipients. */
export function requestReviewOfShared(sql: TenantSql, sharedId: string): Promise<void> {
  const holdsEverywhere = sql.tenantKey === INSTALLATION.tenantKey;
  return (holdsEverywhere ? reviewEverywhere : review)(sql, '$1 = ANY (subscription_ids)', [sharedId]);
}

/** As `requestReview`, for all that is held for one reason. Every held delivery has a `review_at`, which is indexed. */
export function requestReviewOfHeld(sql: TenantSql, reason: Reason): Promise<void> {
  return review(sql, 'review_at IS NOT NULL AND reason = $1', [reason]);
}

async function reviewEverywhere(sql: Sql, where: string, values: unknown[]): Promise<void> {
  for (const tenant of await tenantsWith(sql, `status = 'pending' AND ${where}`, values))
    await review(sql.for(tenant), where, values);
}

function tenantsWith(sql: Sql, where: string, values: unknown[]): Promise<OfTenant[]> {
  return sql.query(
    `${ACROSS_TENANTS} SELECT DISTINCT tenant_key AS "tenantKey" FROM deliveries WHERE ${where} ORDER BY 1`,
    values,
  );
}

/** An item that a digest carries is reviewed with its digest. */
async function review(sql: TenantSql, where: string, values: unknown[]): Promise<void> {
  const waiting = lockedDeliveries(`status = 'pending' AND digest_id IS NULL AND ${where}`);
  await sql.execute(`UPDATE deliveries SET review_at = now() WHERE ${waiting}`, values);
}

/**
 * Takes subscriptions that were ended off the deliveries that they caused, and cancels those that have no cause left.
 * A worker would decide the same, but this way the status is right as soon as the call answers.
 */
export async function cancelForSubscriptions(
  sql: TenantSql,
  subscriptions: { id: string; userKey: number }[],
): Promise<void> {
  if (subscriptions.length === 0) return;
  const ends = `status = 'pending' AND subscription_ids <@ $1::bigint[]`;
  await sql.execute(
    `UPDATE deliveries SET
       status = CASE WHEN ${ends} THEN 'cancelled' ELSE status END,
       finished_at = CASE WHEN ${ends} THEN clock.at ELSE finished_at END,
       reason = CASE WHEN ${ends} THEN 'unsubscribed' ELSE reason END,
       last_error = CASE WHEN ${ends} THEN $3 ELSE last_error END,
       review_at = CASE WHEN digest_id IS NULL THEN clock.at END,
       subscription_ids = CASE WHEN ${ends} THEN subscription_ids
         ELSE ARRAY(SELECT cause FROM unnest(subscription_ids) cause WHERE cause <> ALL ($1)) END
     FROM (SELECT now() AS at) clock WHERE ${lockedDeliveries(`user_key = ANY ($2) AND status IN ('pending', 'failed') AND subscription_ids && $1`)}`,
    [
      subscriptions.map(({ id }) => id),
      [...new Set(subscriptions.map(({ userKey }) => userKey))],
      REASONS.unsubscribed,
    ],
  );
}

/** Cancels at once what a deactivated user has waiting, so that it stays cancelled if they are activated again. */
export async function cancelForUser(sql: Sql, userKey: number): Promise<void> {
  const waiting = `user_key = $1 AND status = 'pending'`;
  for (const tenant of await tenantsWith(sql, waiting, [userKey])) {
    await sql.for(tenant).execute(
      `UPDATE deliveries SET status = 'cancelled', finished_at = now(), reason = 'user_inactive', last_error = $2
       WHERE ${lockedDeliveries(waiting)}`,
      [userKey, REASONS.user_inactive],
    );
  }
}

/** Removes a former member's deliveries, with the addresses and mail that they hold. */
export async function removeDeliveriesOf(sql: TenantSql, userKey: number): Promise<void> {
  await sql.execute(`DELETE FROM deliveries WHERE ${lockedDeliveries('user_key = $1')}`, [userKey]);
}

/** Starts the retry schedule afresh for the finished deliveries that `selectIds` names. Their history and message ids stay. */
export async function restart(
  sql: TenantSql,
  status: 'failed' | 'sent',
  selectIds: string,
  values: unknown[],
): Promise<number> {
  const pendingAgain = `status = 'pending', finished_at = NULL, due_at = now(), worker_id = NULL, failures = 0, reason = NULL`;
  const [restarted] = await sql.query<{ count: number }>(
    `WITH retried AS (
       UPDATE deliveries SET ${pendingAgain} WHERE ${lockedDeliveries(`status = '${status}' AND id IN (${selectIds})`)} RETURNING id
     ), items AS (
       UPDATE deliveries SET ${pendingAgain} WHERE tenant_key = $tenant AND digest_id IN (TABLE retried) AND status = '${status}' AND subscription_ids <> '{}'
     )
     SELECT count(*)::int FROM retried`,
    values,
  );
  await signalOnCommit(sql, 'queued');
  return restarted!.count;
}

/** Ends a pending delivery's wait for its retry, hold or digest. One that is held or being sent is left alone. */
export async function makeDue(sql: TenantSql, id: string): Promise<void> {
  await sql.execute(
    `UPDATE deliveries SET due_at = now()
     WHERE tenant_key = $tenant AND id = $1 AND status = 'pending' AND worker_id IS NULL AND due_at > now()`,
    [id],
  );
  await signalOnCommit(sql, 'queued');
}
