import type { RetentionSettings } from '../platform/settings/settings.js';
import { purgeEvents } from './purge-events.js';
import { purgeInbox } from './purge-inbox.js';
import { BATCH_ROWS, CUTOFF, type Purge, purgeWhere, repeated } from './purge.js';

const HOUR_MS = 3_600_000;
/** Each takes up to 10,000 operations with it. */
const SESSIONS_PER_BATCH = 20;

const purgeDeliveries = purgeWhere(
  'deliveries',
  `finished_at < ${CUTOFF} AND NOT EXISTS (
     SELECT FROM deliveries digest WHERE digest.id = deliveries.digest_id AND digest.status = 'pending')`,
);

const purgeAudit = repeated(`DELETE FROM audit_entries
  WHERE at < ${CUTOFF} AND id = ANY (ARRAY(SELECT id FROM audit_entries ORDER BY id LIMIT ${BATCH_ROWS}))`);

/** Replicas rely on the log having no holes, and versions count on from its newest row, so that one always stays. */
const purgeChanges = repeated(`DELETE FROM changes
  WHERE version < (SELECT max(version) FROM changes) AND version <= (
    SELECT max(version) FROM (SELECT version, changed_at FROM changes ORDER BY version LIMIT ${BATCH_ROWS}) oldest
    WHERE changed_at < ${CUTOFF})`);

export interface Expiry {
  kind: string;
  keptMs: number;
  purge: Purge;
}

/** All that expires under these settings. */
export function expiriesUnder(retention: RetentionSettings): Expiry[] {
  const all: [string, number | undefined, Purge][] = [
    ['idempotency_keys', retention.idempotencyMs, purgeWhere('receipts', `created_at < ${CUTOFF}`)],
    ['sessions', retention.sessionsMs, purgeWhere('sessions', `used_at < ${CUTOFF}`, SESSIONS_PER_BATCH)],
    // For a while a late caller is still told that the credential has expired, and not that it is unknown.
    ['credentials', HOUR_MS, purgeWhere('credentials', `expires_at < ${CUTOFF} AND kind <> 'key'`)],
    ['login_attempts', HOUR_MS, purgeWhere('login_attempts', `expires_at < ${CUTOFF}`)],
    // A replica that is further behind reloads its mirrors whole.
    ['changes', HOUR_MS, purgeChanges],
    ['audit', retention.auditMs, purgeAudit],
    ['deliveries', retention.deliveriesMs, purgeDeliveries],
    ['events', retention.eventsMs, purgeEvents],
    ['inbox', retention.inboxMs, purgeInbox],
  ];
  return all.flatMap(([kind, keptMs, purge]) => (keptMs === undefined ? [] : { kind, keptMs, purge }));
}
