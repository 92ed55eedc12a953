import { difference } from 'es-toolkit';
import { REMOVE_EVENTS } from '../../catalog/events/event-count.entity.js';
import { reviseEntries } from '../../catalog/entries/revisions.js';
import { lock, LOCK_CLASS } from '../../platform/database/advisory-locks.js';
import type { TenantDatabase } from '../../platform/database/database.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { ERASED } from '../../platform/erasure/erasures.js';
import { carrying } from '../../platform/queue/conditions.js';
import { BATCH_ROWS, type Steps } from './sweep.js';
import { REMOVE_OF_EVENTS } from '../../catalog/entries/change-entries.js';

const RECIPIENTS_PER_BATCH = 10_000;

/** The next events that the erasures in `$1` cover. A range on `column` keeps the planner to its index. */
const nextEvents = (erasures: string, column: string, value: string, further = 'true'): string => `
  SELECT id FROM (
    SELECT id, sum(told) OVER (ROWS UNBOUNDED PRECEDING) - told AS ahead FROM (
      SELECT covered.* FROM (SELECT * FROM ${erasures} AND id = ANY($1)) erasures, LATERAL (
        SELECT id, cardinality(recipients) AS told FROM events
        WHERE tenant_key = $tenant AND ${column} BETWEEN ${value} AND ${value} AND id <= last_event_id AND ${further}
        ORDER BY ${column}, id LIMIT ${BATCH_ROWS}
      ) covered LIMIT ${BATCH_ROWS}
    ) some_events
  ) weighed WHERE ahead < ${RECIPIENTS_PER_BATCH}`;

const OF_OBJECTS = nextEvents(
  'erasures WHERE tenant_key = $tenant',
  'object_id',
  'erasures.object_id',
  'type = erasures.type',
);
const OF_ACTORS = nextEvents('user_erasures WHERE true', 'actor', 'erasures.user_id');

const OWN_DELIVERIES = 'ARRAY(SELECT id FROM deliveries WHERE tenant_key = $tenant AND event_id = ANY($1))';
const CARRIERS = `id = ${carrying('item.event_id = ANY($1)')}`;

/** The events' deliveries, and the digests that carry them, in the order in which all writers lock deliveries. */
const LOCK_DELIVERIES = `
  SELECT FROM deliveries WHERE tenant_key = $tenant AND (id = ANY (${OWN_DELIVERIES}) OR ${CARRIERS}) ORDER BY id FOR UPDATE`;

const BEING_SENT = `
  SELECT item.event_id AS id FROM deliveries item, LATERAL (
    SELECT FROM deliveries WHERE tenant_key = $tenant AND id = coalesce(item.digest_id, item.id)
      AND worker_id IS NOT NULL AND due_at > now() OFFSET 0
  ) leased WHERE item.tenant_key = $tenant AND item.event_id = ANY($1)`;

const REMOVE_TEXTS = `
  UPDATE deliveries SET captured = NULL, request = NULL
  WHERE tenant_key = $tenant AND ${CARRIERS} AND (captured IS NOT NULL OR request IS NOT NULL)`;

/** A digest goes with its last item. */
const REMOVE_DELIVERIES = `
  DELETE FROM deliveries WHERE tenant_key = $tenant AND (id = ANY (${OWN_DELIVERIES}) OR ${CARRIERS}) AND NOT EXISTS (
    SELECT FROM deliveries other WHERE other.tenant_key = $tenant AND other.digest_id = deliveries.id AND other.event_id <> ALL($1) OFFSET 0)`;

const REMOVE_ACTOR = `UPDATE events SET actor = '${ERASED}', data = '{}' WHERE tenant_key = $tenant AND id = ANY($1)`;

/** Removes the events of erased objects, with their inbox entries and deliveries. */
export function removeEvents(database: TenantDatabase, erasureIds: string[]): Steps {
  return inBatches(database, OF_OBJECTS, erasureIds, async (transaction, ids) => {
    await transaction.execute(REMOVE_DELIVERIES, [ids]);
    await reviseEntries(transaction, REMOVE_OF_EVENTS, [ids]);
    await transaction.execute(REMOVE_EVENTS, [ids]);
  });
}

/** Takes the actor and the data out of erased users' events, and the stored text out of the messages about them. */
export function removeActors(database: TenantDatabase, erasureIds: string[]): Steps {
  return inBatches(database, OF_ACTORS, erasureIds, (transaction, ids) => transaction.execute(REMOVE_ACTOR, [ids]));
}

async function* inBatches(
  database: TenantDatabase,
  next: string,
  erasureIds: string[],
  erase: (transaction: TenantSql, eventIds: string[]) => Promise<unknown>,
): Steps {
  for (let ids; (ids = await idsFrom(database, next, erasureIds)).length > 0;) {
    const batch = ids;
    yield await database.transaction(async (transaction) => {
      // The event counter must not count events that are being removed, and retention must not remove the same.
      await lock(transaction, LOCK_CLASS.retention);
      await transaction.execute(LOCK_DELIVERIES, [batch]);
      // A worker stores a message's text after its attempt, so such an event waits for a later batch.
      const ready = difference(batch, await idsFrom(transaction, BEING_SENT, batch));
      await transaction.execute(REMOVE_TEXTS, [ready]);
      await erase(transaction, ready);
      return ready.length > 0;
    });
  }
}

async function idsFrom(sql: TenantSql, query: string, given: string[]): Promise<string[]> {
  return (await sql.query<{ id: string }>(query, [given])).map(({ id }) => id);
}
