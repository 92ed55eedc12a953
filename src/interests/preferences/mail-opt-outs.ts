import { difference } from 'es-toolkit';
import { Any } from 'typeorm';
import type { Member } from '../../identity/users/membership.entity.js';
import type { TenantTransaction } from '../../platform/database/database.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { OptOut } from '../subscriptions/opt-out.entity.js';
import { addOptOuts, addressesOf } from '../subscriptions/opt-outs.js';
import { findShared, sharedIn, type SharedSubscription } from '../subscriptions/shared-subscription.entity.js';

/** A shared subscription whose mail a user has stopped. */
export type MailOptOut = Pick<SharedSubscription, 'id' | 'name'> & { userKey: number };

export const sharedOptOuts = (tenant: string): string => `opt_outs JOIN ${sharedIn(tenant)} shared
  ON opt_outs.tenant_key = ${tenant} AND shared.id = subscription_id AND NOT required`;

export function findMailOptOuts(sql: TenantSql, users: Member[]): Promise<MailOptOut[]> {
  return sql.query(
    `SELECT DISTINCT user_key AS "userKey", shared.id, name FROM ${sharedOptOuts('$tenant')} WHERE user_key = ANY($1) ORDER BY name`,
    [users.map(({ key }) => key)],
  );
}

export async function setMailOptOuts(transaction: TenantTransaction, user: Member, names: string[]): Promise<void> {
  const stopped = await findMailOptOuts(transaction, [user]);
  const resumed = stopped.filter(({ name }) => !names.includes(name)).map(({ id }) => id);
  await transaction.table(OptOut).delete({ userKey: user.key, subscriptionId: Any(resumed) });

  const newNames = difference(
    names,
    stopped.map(({ name }) => name),
  );
  const optOuts = (await findShared(transaction, { name: Any(newNames), required: false })).flatMap((shared) =>
    addressesOf(shared, user).map((address) => ({ userKey: user.key, subscriptionId: shared.id, address })),
  );
  await addOptOuts(transaction, optOuts);
}
