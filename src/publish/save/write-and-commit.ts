import { writeObjects } from '../../catalog/objects/write-objects.js';
import { storeObjectSubscriptions } from '../../interests/subscriptions/store-object-subscriptions.js';
import type { LentConnection } from '../../platform/database/reserved-connections.js';
import { enqueue } from '../../platform/queue/queue.js';
import { reviseEarlier, revisesEarlier } from './revise-earlier.js';
import type { Save, SaveBatch } from './save-batch.js';
import { emptySessions, type EventRecord, recordEvents } from './save-statements.js';
import { turnAwaySlow } from './slow-saves.js';
import { storeErasures } from './store-erasures.js';

/** `saves` is given unless a stage has added them, which may have written too. */
export async function writeAndCommit(connection: LentConnection, batches: SaveBatch[], saves?: Save[]): Promise<void> {
  const told: EventRecord[] = [];
  for (const batch of batches) for (const event of batch.takeTold()) told.push(event);
  const revising = batches.filter(revisesEarlier);
  const erasing = batches.filter(({ pending }) => pending.erased.length > 0);

  let isCommitted = false;
  await connection.together(() => {
    const writes: Promise<unknown>[] = [recordEvents(connection, told, batches[0]!.savedAt)];
    for (const batch of batches) startWrites(batch, writes);
    if (saves) for (const batch of revising) writes.push(turnAwaySlow(batch, saves));
    // No answer to the events' statements leads to a further one, so the commit need not wait for them.
    // On Citus they take several steps, and a failure between those would not stop the commit.
    isCommitted = !!saves && writes.length === 1 && erasing.length === 0 && !connection.isDistributed;
    if (isCommitted) writes.push(connection.execute('COMMIT'));
    return writes;
  });
  if (isCommitted) return;
  await connection.together(() => revising.map(reviseEarlier));
  for (const { sql, pending } of erasing) await storeErasures(sql, pending.erased);
  await connection.execute('COMMIT');
}

/** Adds to `writes` those that the batch needs beside its events. */
function startWrites(
  { sql, savedAt, receipts, pending, eventIds, savedSessions }: SaveBatch,
  writes: Promise<unknown>[],
): void {
  const { tree, onObjects, guards, lists, runs, deliveries } = pending;
  if (tree.hasChanged || onObjects.ended.size > 0 || guards.hasChanged) {
    const objects = { changes: tree.changes(), ended: [...onObjects.ended.values()], firstEventId: eventIds[0]! };
    writes.push(writeObjects(sql, { ...objects, lists, savedAt }).then(() => guards.write(sql)));
  }
  if (lists.hasChanged) writes.push(lists.write(sql));
  if (runs.hasChanged) writes.push(runs.write(sql));
  if (onObjects.hasChanged)
    writes.push(storeObjectSubscriptions(sql, onObjects, deliveries).then(() => enqueue(sql, deliveries, savedAt)));
  else if (deliveries.length > 0) writes.push(enqueue(sql, deliveries, savedAt));
  if (receipts.hasChanged) writes.push(receipts.write(sql));
  if (savedSessions.length > 0) writes.push(emptySessions(sql, savedSessions));
}
