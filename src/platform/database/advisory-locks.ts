import type { Sql } from './sql.js';
import type { OfTenant } from './tenant-scope.js';

/**
 * The first key of each kind of advisory lock. All are held to the end of a transaction, which suits PgBouncer.
 * The migrations have some of the values written out, so they never change.
 * The second key comes from the SQL function `tidings_lock_space()`, which differs for each installation in a database.
 */
export const LOCK_CLASS = {
  migration: 7_460_001,
  changeLog: 7_460_002,
  stripe: 7_460_003,
  retention: 7_460_004,
  visibility: 7_460_005,
  /** Shared. Its second key is that of a tenant which the transaction saves for. */
  saving: 7_460_006,
  // These cover what has no one row to lock, such as an id that is not taken yet.
  declaration: 7_460_011,
  newUser: 7_460_012,
  lastAdmin: 7_460_013,
  mailbox: 7_460_014,
  /** For any channel, by the name of a place that it sends to. */
  destination: 7_460_019,
  newTenant: 7_460_015,
  resend: 7_460_027,
} as const;

const PER_TENANT: number[] = [LOCK_CLASS.changeLog, LOCK_CLASS.stripe, LOCK_CLASS.visibility, LOCK_CLASS.declaration];

/** Each tenant has locks of its own in some classes. Their first keys are negative, and hold the tenant and the class. */
function firstKey({ tenantKey }: Partial<OfTenant>, lockClass: number): number {
  if (!tenantKey || !PER_TENANT.includes(lockClass)) return lockClass;
  return -((tenantKey % 2 ** 26) * 32 + (lockClass % 32));
}

export async function lock(transaction: Sql, lockClass: number): Promise<void> {
  await transaction.execute('SELECT pg_advisory_xact_lock($1, tidings_lock_space())', [
    firstKey(transaction, lockClass),
  ]);
}

export async function lockNames(transaction: Sql, lockClass: number, names: string[]): Promise<void> {
  if (names.length > 0) await transaction.execute(lockStatement(stripeLocks(transaction, names, lockClass)));
}

/** Returns whether the transaction got the lock. */
export async function tryLock(transaction: Sql, lockClass: number): Promise<boolean> {
  return (
    (await transaction.execute('SELECT WHERE pg_try_advisory_xact_lock($1, tidings_lock_space())', [
      firstKey(transaction, lockClass),
    ])) > 0
  );
}

/** The top 16 bits of the one-key locks by which saves announce their event ids; see events/horizon.ts. */
export const SAVE_FLOOR_TAG = 0x7464;

/** Names are hashed onto 512 locks (stripes), so that the largest save fits PostgreSQL's default lock table. */
const STRIPE_BITS = 9;
const STRIPES = 2 ** STRIPE_BITS;

type StripeLock = [firstKey: number, stripe: number];

/** The locks on the named things. Every holder takes its stripes in rising order, so none can deadlock. */
export function stripeLocks(
  owner: Partial<OfTenant>,
  names: string[],
  lockClass: number = LOCK_CLASS.stripe,
): StripeLock[] {
  const stripes = [...new Set(names.map(stripeOf))].sort((a, b) => a - b);
  return stripes.map((stripe) => [firstKey(owner, lockClass), stripe]);
}

/** Whoever has all these has waited for every save that was changing one of the tenant's objects. */
export function everyStripe(tenant: OfTenant): StripeLock[] {
  return Array.from({ length: STRIPES }, (_, stripe) => [firstKey(tenant, LOCK_CLASS.stripe), stripe]);
}

export function lockStatement(locks: StripeLock[]): string {
  const list = (part: 0 | 1): string => `'{${locks.map((lock) => lock[part]).join()}}'::int[]`;
  return `SELECT count(pg_advisory_xact_lock(first_key, (tidings_lock_space() << ${STRIPE_BITS}) + stripe))
    FROM unnest(${list(0)}, ${list(1)}) locks (first_key, stripe)`;
}

/** FNV-1a. */
function stripeOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < name.length; index++) hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
  return (hash >>> 8) % STRIPES;
}
