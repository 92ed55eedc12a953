import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { queueNotices } from '../../platform/queue/notice.js';
import { requestReviewOfUsers } from '../../platform/queue/queue.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database, type Transaction } from '../../platform/database/database.js';
import { columns, type Sql, type TenantSql } from '../../platform/database/sql.js';
import { rateLimited } from '../../platform/problem.js';
import { Address } from './address.entity.js';
import { NO_BOUNCES } from './bounces.js';

const CONFIRMATIONS_PER_USER = 10;
const CONFIRMATIONS_PER_MAILBOX = 3;
const DAY_MS = 24 * 3600_000;
/** ann+1@example.com and ann+2@example.com are one mailbox. */
const PLUS_TAG = /\+[^@]*@/;

export interface UserAddress {
  userKey: number;
  address: string;
}

/** Keeps Tidings from being an open relay: an address gets a user's mail only once someone has vouched for it. */
@Injectable()
export class AddressesService {
  constructor(private readonly database: Database) {}

  register(transaction: TenantSql, userKey: number, address: string, options: { trusted: boolean }): Promise<void> {
    return this.registerAll(transaction, [{ userKey, address }], options);
  }

  /** The transaction must have locked the users or their memberships. Confirmation mail goes out in its tenant. */
  async registerAll(
    transaction: TenantSql,
    addresses: UserAddress[],
    { trusted }: { trusted: boolean },
  ): Promise<void> {
    const distinct = [...new Map(addresses.map((given) => [keyOf(given), given])).values()];
    if (distinct.length === 0) return;
    await (trusted ? trust(transaction, distinct) : askToConfirm(transaction, distinct));
  }

  /** Returns false if the user no longer exists. */
  confirm({ userKey, address }: UserAddress): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      const where = { userKey, address: address.toLowerCase() };
      await transaction.manager.update(Address, { ...where, confirmedAt: IsNull() }, { confirmedAt: () => 'now()' });
      await requestReviewOfUsers(transaction, [userKey]);
      return transaction.manager.existsBy(Address, where);
    });
  }

  /** Gives an address that a user has changed to a fresh start. */
  async clearBounces({ manager }: Transaction, { userKey, address }: UserAddress): Promise<void> {
    await manager.update(Address, { userKey, address: address.toLowerCase() }, NO_BOUNCES);
  }
}

/** Mail that was held until one of the addresses was confirmed can then go. */
async function trust(sql: Sql, addresses: UserAddress[]): Promise<void> {
  const released = await sql.query<{ userKey: number }>(
    `INSERT INTO addresses (user_key, address, confirmed_at) SELECT *, now() FROM unnest($1::int[], $2::text[])
     ON CONFLICT (user_key, address) DO UPDATE SET confirmed_at = excluded.confirmed_at WHERE addresses.confirmed_at IS NULL
     RETURNING user_key AS "userKey"`,
    toColumns(addresses),
  );
  await requestReviewOfUsers(
    sql,
    released.map(({ userKey }) => userKey),
  );
}

/** Queues confirmation mail. An unconfirmed address that is given again gets another mail only after a day. */
async function askToConfirm(transaction: TenantSql, addresses: UserAddress[]): Promise<void> {
  const rows = await transaction.query<UserAddress>(
    `INSERT INTO addresses (user_key, address, asked_at) SELECT *, now() FROM unnest($1::int[], $2::text[])
     ON CONFLICT (user_key, address) DO UPDATE SET asked_at = excluded.asked_at
       WHERE addresses.confirmed_at IS NULL AND excluded.asked_at - addresses.asked_at > interval '1 day'
     RETURNING user_key AS "userKey", address`,
    toColumns(addresses),
  );
  if (rows.length === 0) return;
  await refusePastLimits(transaction, rows);
  const asked = new Set(rows.map(keyOf));
  await queueNotices(
    transaction,
    addresses
      .filter((given) => asked.has(keyOf(given)))
      .map(({ userKey, address }) => ({ userKey, to: address, notice: { name: 'confirmAddress' } })),
  );
}

async function refusePastLimits(transaction: TenantSql, asked: UserAddress[]): Promise<void> {
  // Concurrent requests count their mails to one mailbox one after another, so the limit holds.
  const mailboxes = asked.map(({ address }) => address.replace(PLUS_TAG, '@'));
  await lockNames(transaction, LOCK_CLASS.mailbox, mailboxes);
  const mailbox = `regexp_replace(address, '${PLUS_TAG.source}', '@')`;
  const [excess] = await transaction.query<{ limit: string; oldest: Date }>(
    `WITH recent AS (SELECT *, ${mailbox} AS mailbox FROM addresses WHERE asked_at > now() - interval '1 day')
     SELECT '${CONFIRMATIONS_PER_USER} a day for one user' AS limit, min(asked_at) AS oldest FROM recent
     WHERE user_key = ANY ($1) GROUP BY user_key HAVING count(*) > ${CONFIRMATIONS_PER_USER}
     UNION ALL
     SELECT '${CONFIRMATIONS_PER_MAILBOX} a day for one mailbox', min(asked_at) FROM recent
     WHERE mailbox = ANY ($2)
     GROUP BY mailbox HAVING count(*) > ${CONFIRMATIONS_PER_MAILBOX}`,
    [asked.map(({ userKey }) => userKey), mailboxes],
  );
  if (!excess) return;
  const waitMs = excess.oldest.getTime() + DAY_MS - Date.now();
  throw rateLimited(`A new address needs a confirmation mail, and the limit is ${excess.limit}.`, waitMs / 1000);
}

function keyOf({ userKey, address }: UserAddress): string {
  return `${userKey} ${address.toLowerCase()}`;
}

function toColumns(addresses: UserAddress[]): unknown[][] {
  return columns(
    addresses,
    ({ userKey }) => userKey,
    ({ address }) => address.toLowerCase(),
  );
}
