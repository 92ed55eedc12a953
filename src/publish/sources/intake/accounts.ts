/* Stores the entries that are about tenants, users or members. They go through no save. */
import type { Caller } from '../../../api/caller.js';
import { addTenants, followTenantRows } from '../../../identity/tenants/captured-tenants.js';
import type { UserRow } from '../../../identity/users/captured-row.js';
import { followMemberRows } from '../../../identity/users/member-rows.js';
import type { CapturedUsers } from '../../../identity/users/captured-users.js';
import type { TenantTransaction } from '../../../platform/database/database.js';
import { Problem } from '../../../platform/problem.js';
import { WHEN_TENANTS_ARE_ON } from './conditions.js';
import type { Entry, Refusal, Settlement } from './entry.js';
import { storeParts } from './parts.js';

export async function storeUsers(
  transaction: TenantTransaction,
  users: CapturedUsers,
  caller: Caller,
  entries: Entry[],
): Promise<Settlement> {
  for (const rows of distinctRuns(entries, ({ user }) => user)) await users.store(transaction, caller, rows);
  return settlementOf(entries);
}

export async function storeTenants(
  transaction: TenantTransaction,
  { userId }: Caller,
  entries: Entry[],
): Promise<Settlement> {
  const ids = entries.flatMap(({ tenantRow }) => (tenantRow?.active ? tenantRow.id : []));
  if (!(await addTenants(transaction, userId, ids))) {
    const problem = new Problem(
      409,
      'tenants_off',
      'Tenants are off, or the upgrade is not done. The row waits for TIDINGS_TENANTS=on.',
    );
    return settlementOf(entries, ({ tenantRow }) =>
      tenantRow?.active ? { problem, awaits: WHEN_TENANTS_ARE_ON } : undefined,
    );
  }
  for (const rows of distinctRuns(entries, ({ tenantRow }) => tenantRow))
    await followTenantRows(transaction, userId, rows);
  return settlementOf(entries);
}

export async function storeMembers(
  transaction: TenantTransaction,
  source: string,
  { userId }: Caller,
  entries: Entry[],
): Promise<Settlement> {
  await storeParts(
    transaction,
    source,
    entries.filter(({ problem }) => !problem),
  );
  await followMemberRows(transaction, userId, [...new Set(entries.flatMap(({ touch }) => touch?.objectId ?? []))]);
  return settlementOf(entries);
}

/** The rows of the sound entries, in runs in which no id comes twice. */
function distinctRuns<Row extends Pick<UserRow, 'id'>>(
  entries: Entry[],
  rowOf: (entry: Entry) => Row | undefined,
): Row[][] {
  const runs = [new Map<string, Row>()];
  for (const entry of entries) {
    const row = rowOf(entry);
    if (!row || entry.problem) continue;
    if (runs.at(-1)!.has(row.id)) runs.push(new Map());
    runs.at(-1)!.set(row.id, row);
  }
  return runs.map((run) => [...run.values()]);
}

function settlementOf(entries: Entry[], refusalOf?: (entry: Entry) => Refusal | undefined): Settlement {
  const settlement: Settlement = { refused: new Map(), notices: new Map(), met: new Set() };
  for (const entry of new Map(entries.map((one) => [one.rowKey, one])).values()) {
    const { problem, notice, rowKey, isGone } = entry;
    const refusal = problem ? { problem } : refusalOf?.(entry);
    if (refusal) settlement.refused.set(entry, refusal);
    else if (notice && !isGone) settlement.notices.set(rowKey!, notice);
  }
  return settlement;
}
