import { transferEntries, withdrawEntries } from '../../catalog/entries/change-entries.js';
import { addToDos, closeEntries } from '../../catalog/entries/to-dos.js';
import { withdrawEvents } from '../../catalog/events/keyed-events.js';
import { CHANNEL_TYPES } from '../../channels/channel-types.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { finishMessages, transferMessages, withdrawMessages } from '../../platform/queue/follow-events.js';
import { chainKey, type Withdrawal } from './chains.js';
import { dropWaitingRaises } from './drop-waiting-raises.js';
import type { SaveBatch } from './save-batch.js';

const OF_PROGRAMS = CHANNEL_TYPES.filter(({ can }) => can.feedPrograms).map(({ name }) => name);

export function revisesEarlier({ pending: { toDos, closings, transfers, withdrawals } }: SaveBatch): boolean {
  return toDos.length + closings.length + transfers.length + withdrawals.length > 0;
}

/**
 * Changes the entries and messages of earlier events. These may be the batch's own, so call it once those are written.
 * The entries that can get done are written here, since nearly all saves have none.
 */
export async function reviseEarlier({ sql, pending, savedAt }: SaveBatch): Promise<void> {
  const { toDos, closings, transfers, withdrawals } = pending;
  const close = async (): Promise<void> => finishMessages(sql, await closeEntries(sql, closings));
  await addToDos(sql, toDos);
  await close();
  if (transfers.length > 0) {
    await transferMessages(sql, transfers, OF_PROGRAMS);
    await transferEntries(sql, transfers);
    // An amendment may have opened an entry that a later operation closes.
    await close();
  }
  if (withdrawals.length > 0) await withdraw(sql, withdrawals, savedAt);
}

async function withdraw(sql: TenantSql, withdrawals: Withdrawal[], savedAt: Date): Promise<void> {
  await dropWaitingRaises(sql, withdrawals);
  const events = (await withdrawEvents(sql, withdrawals, savedAt)).map((one) => ({ id: one.id, chain: chainKey(one) }));
  if (events.length === 0) return;
  await withdrawMessages(sql, events, OF_PROGRAMS);
  await withdrawEntries(
    sql,
    events.map(({ id }) => id),
  );
}
