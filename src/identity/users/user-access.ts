import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { type Allowance, type Caller, may, refuseIfConfined, requireAllowance } from '../../api/caller.js';
import { isPlainSubscriber } from '../../api/roles.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { timeZone } from '../../api/schema/kinds.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import { prepared } from '../../platform/database/prepared.js';
import { type OfTenant, orInstallation, tenantRequired } from '../../platform/database/tenant-scope.js';
import { forbidden, invalidField, notFound, type Problem } from '../../platform/problem.js';
import { BLANK_ID, isBlank } from '../../platform/text/is-blank.js';
import { type Account, toAccounts } from './accounts.js';
import { lockMembers } from './lock-users.js';
import { Member } from './membership.entity.js';
import { User } from './user.entity.js';
import type { UserInput } from './user.input.js';

export const ADDRESS_ALLOWANCE: Allowance = { name: 'address', destination: 'a mail address' };

const GRANTED_FIELDS = ['roles', 'groups', 'domains', 'active'] as const;

const FIND_KEY = prepared('SELECT key, roles FROM members WHERE tenant_key = $tenant AND id = $1');

type KeyAndRoles = Pick<User, 'key' | 'roles'>;

/** Resolves `me` to the caller's own id. */
export function userIdFor(caller: Caller, idOrMe: string): string {
  return idOrMe === 'me' ? caller.userId : idOrMe;
}

export function mayActFor(caller: Caller, user: KeyAndRoles): boolean {
  if (user.key === caller.userKey || may(caller, 'administer')) return true;
  return may(caller, 'manageUsers') && isPlainSubscriber(user.roles);
}

/** `mayActFor` as an SQL condition, for a query in which the users have the alias `users`. */
export function actsForCondition(caller: Caller): string {
  if (may(caller, 'administer')) return 'true';
  const own = `users.key = ${caller.userKey}`;
  return may(caller, 'manageUsers') ? `(${own} OR users.roles <@ '{subscriber}')` : own;
}

/** A caller who may not manage users gets the same 403 whether or not the user exists. */
export function requireAccess(caller: Caller, userId: string, user: KeyAndRoles | null | undefined): void {
  if (userId !== caller.userId && !may(caller, 'manageUsers')) throw forbidden('You may act only for yourself.');
  if (user && !mayActFor(caller, user)) {
    throw forbidden('A service may act only for users whose only role is subscriber.');
  }
}

/** In a tenant, it reads the same whether or not the user exists elsewhere. */
export function noSuchUser({ hasTenants, tenantId }: Caller, userId: string): Problem {
  return notFound(`There is no user "${userId}"${hasTenants && tenantId ? ' in this tenant' : ''}.`);
}

function accessible<Found extends KeyAndRoles>(caller: Caller, userId: string, user: Found | null | undefined): Found {
  requireAccess(caller, userId, user);
  if (user) return user;
  // The caller exists, but an admin or a service can be in a tenant without being a member.
  throw userId === caller.userId ? notFound(`"${userId}" is no member of this tenant.`) : noSuchUser(caller, userId);
}

export function isInSight(caller: Caller, { key, roles, isMember }: Account): boolean {
  if (isMember || caller.tenantKey === undefined || key === caller.userKey) return true;
  return may(caller, 'administer') && !isPlainSubscriber(roles);
}

/** Finds the user that a request names. Everyone may act for themselves, a service for plain subscribers, an admin for all. */
@Injectable()
export class UserAccess {
  constructor(private readonly database: Database) {}

  /** Finds a member of the caller's tenant. */
  async resolve(caller: Caller, idOrMe: string): Promise<Member> {
    const id = userIdFor(caller, idOrMe);
    return accessible(caller, id, await this.database.for(caller).table(Member).findOne({ id }));
  }

  /** For a profile or a key, which need no tenant. In one, it finds members, the caller, and for an admin other programs too. */
  async resolveAccount(caller: Caller, idOrMe: string): Promise<Account> {
    const id = userIdFor(caller, idOrMe);
    const database = this.database.for(orInstallation(caller));
    const [account] = await toAccounts(database, await database.manager.findBy(User, { id }));
    return accessible(caller, id, account && isInSight(caller, account) ? account : undefined);
  }

  /** As `resolve`, for work that changes what the member has. */
  async lock(transaction: TenantTransaction, caller: Caller, idOrMe: string): Promise<Member> {
    const id = userIdFor(caller, idOrMe);
    const user = await transaction.manager.findOne(User, { select: { key: true }, where: { id } });
    return accessible(caller, id, user && (await lockMembers(transaction, [user.key]))[0]);
  }

  /** The keys of a member and of the caller's tenant. */
  async keysOf(caller: Caller, idOrMe: string): Promise<OfTenant & { userKey: number }> {
    return { tenantKey: this.database.for(caller).tenantKey, userKey: await this.keyOf(caller, idOrMe) };
  }

  /** Makes no query when the user is the caller. */
  async keyOf(caller: Caller, idOrMe: string): Promise<number> {
    const id = userIdFor(caller, idOrMe);
    if (id === caller.userId) return caller.userKey;
    const [member] = await this.database.for(caller).query<KeyAndRoles>(FIND_KEY, [id]);
    return accessible(caller, id, member).key;
  }
}

/** Whether a service could know a secret that this caller sets or receives for the user. */
export function comesFromService(caller: Caller, userId: string): boolean {
  return caller.credential.fromService || (caller.userId !== userId && !may(caller, 'administer'));
}

/** Returns the columns that the input changes, or throws a 403. `user` is null when the user is being created. */
export function allowedChanges(
  caller: Caller,
  userId: string,
  user: Member | null,
  { password, currentPassword: _, ...fields }: UserInput,
  passwordHash: string | null,
): Partial<Member> {
  const changes: Partial<Member> = Object.fromEntries(
    Object.entries(fields).filter(
      ([name, value]) => value !== undefined && !isDeepStrictEqual(value, user?.[name as keyof Member]),
    ),
  );
  const ofProfile = Object.keys(changes).find((name) => name !== 'groups');
  if (ofProfile) refuseIfConfined(caller, `change a user's "${ofProfile}"`);
  if (fields.groups?.length && caller.tenantKey === undefined) throw tenantRequired();
  if (!user && isBlank(userId)) throw invalidField('user', BLANK_ID);
  // Only a new zone must be unambiguous, so that a profile with a stored abbreviation can be sent back.
  if (changes.timeZone) checkValue('timeZone', timeZone, changes.timeZone);
  if (!may(caller, 'administer')) {
    if (user?.key === caller.userKey) checkOwnChanges(caller, changes);
    else if (!isPlainSubscriber(changes.roles ?? []))
      throw forbidden('Only an admin may give roles beyond subscriber.');
  }

  if (password !== undefined)
    return { ...changes, passwordHash, passwordFromService: comesFromService(caller, userId) };
  const outgrowsPassword = user?.passwordFromService && !isPlainSubscriber(changes.roles ?? []);
  return outgrowsPassword ? { ...changes, passwordHash: null, passwordFromService: false } : changes;
}

function checkOwnChanges(caller: Caller, changes: Partial<Member>): void {
  const granted = GRANTED_FIELDS.find((name) => name in changes);
  if (granted) throw forbidden(`You may not change your own "${granted}".`);
  if (changes.email) requireAllowance(caller, ADDRESS_ALLOWANCE, 'email');
}
