import { Injectable } from '@nestjs/common';
import { partition } from 'es-toolkit';
import type { Caller } from '../../api/caller.js';
import { ROLES } from '../../api/roles.js';
import type { TenantTransaction } from '../../platform/database/database.js';
import { lockAccounts } from './accounts.js';
import { effectOfDeletedRow, effectOfRow, isSomeoneElse, type UserRow } from './captured-row.js';
import { afterKnownTokens, findDeletedDespiteRow, recordDeletedRows } from './departures.js';
import { revokeCredentials } from './passwords.js';
import { requireAccess } from './user-access.js';
import { UserWriter, type WantedUser } from './user-writer.js';

@Injectable()
export class CapturedUsers {
  constructor(private readonly writer: UserWriter) {}

  /** Stores the rows of distinct users from an application's table. */
  async store(transaction: TenantTransaction, caller: Caller, rows: UserRow[]): Promise<void> {
    const users = await lockAccounts(
      transaction,
      rows.map(({ id }) => id),
    );
    const [deletedRows, presentRows] = partition(rows, ({ active }) => active === false);
    // Someone who came from the table leaves with their row, whatever roles they have been given since.
    const strangers = deletedRows.filter(({ id }) => !users.get(id)?.capturedRow);
    for (const { id } of [...presentRows, ...strangers]) requireAccess(caller, id, users.get(id));

    const newlyDeleted = deletedRows.filter(({ id }) => !users.get(id)?.capturedRow?.isDeleted);
    const leaving = newlyDeleted.flatMap(({ id }) => users.get(id) ?? []);
    await recordDeletedRows(
      transaction,
      newlyDeleted.map(({ id }) => ({ id, at: afterKnownTokens(users.get(id)?.claimsIssuedAt) })),
    );
    await revokeCredentials(
      transaction,
      leaving.map(({ key }) => key),
    );

    const staysDeleted = await findDeletedDespiteRow(
      transaction,
      presentRows.flatMap(({ id }) => (users.has(id) ? [] : id)),
    );
    const left = leaving.map((user) => ({ id: user.id, ...effectOfDeletedRow(user) }));
    if (left.length > 0) await this.writer.store(transaction, { ...caller, roles: ROLES }, left, users);
    const wanted: WantedUser[] = [];
    for (const { id, ...row } of presentRows) {
      const user = users.get(id);
      if (user && isSomeoneElse(user, row)) {
        await this.writer.remove(transaction, caller, user);
        users.delete(id);
      }
      if (!staysDeleted.has(id)) wanted.push({ id, ...effectOfRow(users.get(id), row) });
    }
    await this.writer.store(transaction, caller, wanted, users);
  }
}
