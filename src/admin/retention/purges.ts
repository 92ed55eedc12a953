import { sumBy } from 'es-toolkit';
import { REMOVE_EVENTS } from '../../catalog/events/event-count.entity.js';
import { changeEntries, REMOVED } from '../../catalog/entries/recount.js';
import { NOW } from '../../catalog/objects/object-tree.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import type { RetentionSettings } from '../../platform/settings/settings.js';
import { finishedBefore, mayYetGoOut } from '../../platform/queue/conditions.js';
import { REMOVE_OF_EVENTS } from '../../catalog/entries/change-entries.js';

const BATCH_ROWS = 1000;

/** An SQL expression for the moment before which things have expired. `$1` is how long they are kept, in ms. */
const CUTOFF = `(now() - $1::float8 * interval '1 millisecond')`;

export interface Batch {
  removed: number;
  /** Where the next batch begins; left out after the last. */
  next?: string;
}

interface Purge {
  /** A query that gives a row if the tenant may have something to remove. Left out for a table of the installation. */
  probe?: string;
  /** Removes one batch, in the transaction that it is given. */
  run: (sql: TenantSql, keptMs: number, from: string | undefined) => Promise<Batch>;
}

function purgeWhere(table: string, condition: string, rows = BATCH_ROWS): Purge {
  const own = `tenant_key = $tenant AND ${condition}`;
  return {
    probe: `SELECT FROM ${table} WHERE ${own}`,
    run: repeated(removal(table, own, rows, 'tenant_key = $tenant AND')),
  };
}

function purgeInstallation(table: string, condition: string): Purge {
  return { run: repeated(removal(table, condition, BATCH_ROWS)) };
}

/** Rows that someone has locked are in use, and are left for a later pass. */
function removal(table: string, condition: string, rows: number, within = ''): string {
  return `DELETE FROM ${table} WHERE ${within} ctid = ANY (ARRAY(
    SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${rows} FOR UPDATE SKIP LOCKED))`;
}

/** Runs the statement until it removes nothing. */
function repeated(statement: string): Purge['run'] {
  return async (sql, keptMs) => {
    const removed = await sql.execute(statement, [keptMs]);
    return { removed, next: removed > 0 ? '' : undefined };
  };
}

const OLD_EVENT = `SELECT FROM events WHERE tenant_key = $tenant AND saved_at < ${CUTOFF} ORDER BY saved_at`;

const INBOX_ENTRIES_PER_BATCH = 10_000;

/** An event is kept while it has a pending or a failed delivery, since a failed delivery can be retried. */
const FIND_OLD_EVENTS = `
  SELECT id, id || '@' || to_json(saved_at) AS next, ${mayYetGoOut('event_id = weighed.id')} AS "isKept" FROM (
    SELECT *, sum(told) OVER (ORDER BY saved_at, id) - told AS ahead FROM (
      SELECT id, saved_at, cardinality(recipients) AS told FROM events
      WHERE tenant_key = $tenant AND saved_at < ${CUTOFF} AND saved_at >= $2 AND (saved_at, id) > ($2, $3)
      ORDER BY saved_at, id LIMIT ${BATCH_ROWS}
    ) old
  ) weighed WHERE ahead < ${INBOX_ENTRIES_PER_BATCH} ORDER BY saved_at, id`;

/** Deletes old events and their inbox entries, oldest first. The cursor moves past events that must be kept. */
const purgeEvents: Purge['run'] = async (sql, keptMs, from = '0@"-infinity"') => {
  const [id, savedAt] = from.split('@') as [string, string];
  const values = [keptMs, JSON.parse(savedAt), id];
  const old = await sql.query<{ id: string; next: string; isKept: boolean }>(FIND_OLD_EVENTS, values);
  const ids = old.filter(({ isKept }) => !isKept).map(({ id }) => id);
  await changeEntries(sql, REMOVE_OF_EVENTS, [ids]);
  await sql.execute(REMOVE_EVENTS, [ids]);
  return { removed: ids.length, next: old.at(-1)?.next };
};

const USERS_PER_BATCH = 1000;

/** Ids follow time closely but not exactly, so `bound` only narrows the search, and each event's own age decides. */
const PURGE_INBOX = `
  WITH bound AS (
    SELECT max(id) AS id FROM (
      SELECT id FROM events WHERE tenant_key = $tenant AND saved_at < ${CUTOFF} ORDER BY saved_at DESC, id DESC LIMIT ${BATCH_ROWS}
    ) latest
  )
  DELETE FROM inbox_entries WHERE tenant_key = $tenant AND ctid = ANY (ARRAY(
    SELECT old.ctid FROM unnest($2::int[]) owner, LATERAL (
      SELECT ctid FROM inbox_entries
      WHERE tenant_key = $tenant AND user_key = owner AND event_id <= (SELECT id FROM bound)
        AND (SELECT saved_at FROM events WHERE tenant_key = $tenant AND id = event_id) < ${CUTOFF}
      LIMIT ${BATCH_ROWS}
    ) old LIMIT ${BATCH_ROWS}
  )) ${REMOVED}`;

const NEXT_OWNERS = `SELECT user_key AS key FROM memberships WHERE tenant_key = $tenant AND user_key >= $1 ORDER BY user_key LIMIT ${USERS_PER_BATCH}`;

/** Goes through the inbox user by user, because its only index starts with the user; a second would slow every save. */
const purgeInbox: Purge['run'] = async (sql, keptMs, from = '0') => {
  const owners = (await sql.query<{ key: number }>(NEXT_OWNERS, [from])).map(({ key }) => key);
  if (owners.length === 0) return { removed: 0 };
  const changes = await changeEntries(sql, PURGE_INBOX, [keptMs, owners]);
  const removed = sumBy(changes, ({ entries }) => entries);
  return { removed, next: String(removed === BATCH_ROWS ? changes.at(-1)!.userKey : owners.at(-1)! + 1) };
};

const HOUR_MS = 3_600_000;
/** Small, because deleting a session also deletes up to 10,000 operations. */
const SESSIONS_PER_BATCH = 20;

const purgeDeliveries = purgeWhere('deliveries', finishedBefore(CUTOFF));

/** A save that was under way while its recipient was deleted can still add a delivery, which holds their address. */
const purgeDeliveriesOfDeleted = purgeWhere(
  'deliveries',
  `user_key = ANY (ARRAY(SELECT deleted_key FROM departures WHERE at > ${CUTOFF}))`,
);

const oldest = (table: string, key: string, rows: number): string =>
  `(SELECT * FROM ${table} WHERE tenant_key = $tenant ORDER BY ${key} LIMIT ${rows}) oldest`;

const purgeAudit: Purge = {
  probe: `SELECT FROM ${oldest('audit_entries', 'id', 10)} WHERE at < ${CUTOFF}`,
  run: repeated(`DELETE FROM audit_entries WHERE tenant_key = $tenant AND at < ${CUTOFF}
    AND id = ANY (ARRAY(SELECT id FROM ${oldest('audit_entries', 'id', BATCH_ROWS)}))`),
};

/** Deletes only from the start of the change log, which must have no gaps. The newest row stays: versions count on from it. */
function purgeChanges(log: string): Purge {
  const isSuperseded = `version < (SELECT max(version) FROM ${log} WHERE tenant_key = $tenant)`;
  return {
    probe: `SELECT FROM ${oldest(log, 'version', 1)} WHERE changed_at < ${CUTOFF} AND ${isSuperseded}`,
    run: repeated(`DELETE FROM ${log} WHERE tenant_key = $tenant AND ${isSuperseded}
      AND version <= (SELECT max(version) FROM ${oldest(log, 'version', BATCH_ROWS)} WHERE changed_at < ${CUTOFF})`),
  };
}

/** Kept while a delivery that it caused may yet go out. */
const purgeEndedSubscriptions = purgeWhere(
  'ended_subscriptions',
  `ended_at < ${CUTOFF} AND
     NOT ${mayYetGoOut('user_key = ended_subscriptions.user_key AND ended_subscriptions.id = ANY (subscription_ids)')}`,
);

const purgeEndedShared = purgeWhere(
  'shared_subscriptions',
  `ended_at < ${CUTOFF} AND NOT ${mayYetGoOut('shared_subscriptions.id = ANY (subscription_ids)')}`,
);

const purgeOptOuts = purgeWhere(
  'opt_outs',
  `created_at < ${CUTOFF} AND NOT EXISTS (SELECT FROM subscriptions WHERE tenant_key = $tenant AND id = subscription_id)
     AND NOT EXISTS (SELECT FROM shared_subscriptions WHERE tenant_key = $tenant AND id = subscription_id)
     AND NOT EXISTS (SELECT FROM installation_subscriptions WHERE tenant_key = ${INSTALLATION.tenantKey} AND id = subscription_id)
     AND NOT EXISTS (SELECT FROM ended_subscriptions WHERE tenant_key = $tenant AND id = subscription_id)`,
);

const BEFORE_THE_LOG = `least(${CUTOFF}, (SELECT min(saved_at) FROM events WHERE tenant_key = $tenant))`;

/** Kept while the log holds an event from before the deletion, or one that the id's next object must not open. */
const purgeDeletedObjects = purgeWhere(
  'deleted_objects',
  `deleted_at < ${BEFORE_THE_LOG}
     AND (last_event_id = ${NOW} OR last_event_id < coalesce((SELECT min(id) FROM events WHERE tenant_key = $tenant), ${NOW}))`,
);

const purgeReaderLists = purgeWhere(
  'reader_lists',
  `used_at + interval '2 days' < least(${BEFORE_THE_LOG}, (SELECT min(deleted_at) FROM deleted_objects WHERE tenant_key = $tenant))`,
);

export interface Expiry {
  kind: string;
  keptMs: number;
  purge: Purge;
}

/** Lists each kind of row that expires under these settings. */
export function expiriesUnder(retention: RetentionSettings): Expiry[] {
  const all: [string, number | undefined, Purge][] = [
    ['idempotency_keys', retention.idempotencyMs, purgeWhere('receipts', `created_at < ${CUTOFF}`)],
    ['sessions', retention.sessionsMs, purgeWhere('sessions', `used_at < ${CUTOFF}`, SESSIONS_PER_BATCH)],
    // Kept for an hour, so that a late caller is told "expired" rather than "unknown".
    ['credentials', HOUR_MS, purgeInstallation('credentials', `expires_at < ${CUTOFF} AND kind <> 'key'`)],
    // A replica that is further behind reloads its mirrors whole.
    ['changes', HOUR_MS, purgeChanges('change_log')],
    ['changes', HOUR_MS, { run: purgeChanges('installation_changes').run }],
    ['ended_subscriptions', HOUR_MS, purgeEndedSubscriptions],
    ['ended_shared_subscriptions', HOUR_MS, purgeEndedShared],
    ['opt_outs', HOUR_MS, purgeOptOuts],
    ['mutes', HOUR_MS, purgeWhere('mutes', `until < ${CUTOFF}`)],
    ['deleted_objects', HOUR_MS, purgeDeletedObjects],
    ['reader_lists', HOUR_MS, purgeReaderLists],
    ['busy_destinations', HOUR_MS, purgeInstallation('busy_destinations', `until < ${CUTOFF}`)],
    ['deliveries_of_deleted_users', 24 * HOUR_MS, purgeDeliveriesOfDeleted],
    ['audit', retention.auditMs, purgeAudit],
    ['deliveries', retention.deliveriesMs, purgeDeliveries],
    ['events', retention.eventsMs, { probe: OLD_EVENT, run: purgeEvents }],
    ['inbox', retention.inboxMs, { probe: OLD_EVENT, run: purgeInbox }],
  ];
  return all.flatMap(([kind, keptMs, purge]) => (keptMs === undefined ? [] : { kind, keptMs, purge }));
}
