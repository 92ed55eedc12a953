import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { pickBy } from 'es-toolkit';
import { ArrayContains, Not } from 'typeorm';
import { type Caller, mayVouch, refuseIfConfined } from '../../api/caller.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import { type AuditedChange, recordAudit } from '../audit/record-audit.js';
import { noteUserAccess } from '../../platform/changes/access-changes.js';
import { cancelForUser, requestReviewOfUsers } from '../../platform/queue/queue.js';
import { lock, LOCK_CLASS } from '../../platform/database/advisory-locks.js';
import type { TenantTransaction, Transaction } from '../../platform/database/database.js';
import { faultyFields, Problem } from '../../platform/problem.js';
import { type Account, addMembers, setGroups } from './accounts.js';
import { AddressesService } from './addresses.service.js';
import { afterKnownTokens } from './departures.js';
import { joinByRows } from './member-rows.js';
import { Member } from './membership.entity.js';
import { endLogins } from './passwords.js';
import { removeUser } from './remove-user.js';
import { allowedChanges, requireAccess } from './user-access.js';
import { Profile, User } from './user.entity.js';
import type { UserInput } from './user.input.js';

export interface WantedUser {
  id: string;
  input: UserInput;
  passwordHash?: string | null;
  /** Further columns to set, which are neither checked nor audited. */
  state?: Partial<User>;
  /** Where the user stands in a request for many. */
  path?: string;
}

/** Writes users with all that follows from a change, for the API and for captured rows alike. */
@Injectable()
export class UserWriter {
  constructor(private readonly addresses: AddressesService) {}

  async remove(transaction: Transaction, caller: Caller, user: Profile): Promise<void> {
    await keepAnAdmin(transaction, user);
    await removeUser(transaction, user);
    await recordAudit(transaction, caller.userId, [{ action: 'user.deleted', target: user.id }]);
  }

  /** Creates or changes distinct users, makes them members, and returns how many are new. `byId` is what `lockAccounts` gave. */
  async store(
    transaction: TenantTransaction,
    caller: Caller,
    wanted: WantedUser[],
    byId: Map<string, Account>,
  ): Promise<number> {
    const { manager } = transaction;
    const plans = wanted.map((one) => {
      const before = byId.get(one.id) ?? null;
      const changes = changesFor(caller, one, before);
      const { groups, ...columns } = { ...changes, ...(!caller.credential.isConfined && stateFor(one, before)) };
      const user = before ?? manager.create(User, { id: one.id, roles: ['subscriber'], ...columns });
      const joins = !before?.isMember && transaction.tenantKey !== INSTALLATION.tenantKey;
      return { user, email: one.input.email, before, changes, groups, columns, joins };
    });

    const added = plans.flatMap(({ before, user }) => (before ? [] : user));
    // `insert` fills in each new user's key.
    await manager.insert(User, added);
    for (const { before, columns } of plans) if (before) await this.change(transaction, caller, before, columns);
    await addMembers(
      transaction,
      plans.flatMap(({ user, joins }) => (joins ? user.key : [])),
    );
    await setGroups(
      transaction,
      plans.flatMap(({ user, before, groups }) =>
        groups
          ? { userKey: user.key, groups, isNew: !before?.isMember, issuedAt: afterKnownTokens(before?.groupsIssuedAt) }
          : [],
      ),
    );

    await joinByRows(
      transaction,
      added.map(({ id }) => id),
    );

    const addresses = plans.flatMap(({ user, email }) => (email ? { userKey: user.key, address: email } : []));
    if (!caller.credential.isConfined)
      await this.addresses.registerAll(transaction, addresses, { trusted: mayVouch(caller) });
    await recordAudit(
      transaction,
      caller.userId,
      plans.flatMap(({ user: { id }, before, changes, joins }) => [
        ...(before && joins ? [{ action: 'member.added', target: id }] : []),
        ...auditOf(id, before, changes),
      ]),
    );
    return added.length;
  }

  private async change(transaction: Transaction, caller: Caller, user: Profile, changes: Partial<User>): Promise<void> {
    if (Object.keys(changes).length === 0) return;
    if (changes.active === false || changes.roles?.includes('admin') === false) await keepAnAdmin(transaction, user);
    await transaction.manager.update(User, user.key, {
      ...changes,
      ...('email' in changes && { emailSource: 'tidings' }),
    });
    if (changes.active === false) await cancelForUser(transaction, user.key);
    if (['email', 'timeZone', 'domains'].some((field) => field in changes))
      await requestReviewOfUsers(transaction, [user.key]);
    if (changes.domains) await noteUserAccess(transaction, user.key);
    if (changes.email) await this.addresses.clearBounces(transaction, { userKey: user.key, address: changes.email });
    if ('passwordHash' in changes) await endLogins(transaction, user.key, caller.credential.id);
  }
}

export async function keepAnAdmin(transaction: Transaction, leaving: Profile): Promise<void> {
  if (!leaving.roles.includes('admin')) return;
  // Admins leave one at a time. Two could otherwise each count on the other to stay.
  await lock(transaction, LOCK_CLASS.lastAdmin);
  const { manager } = transaction;
  if (await manager.existsBy(User, { key: Not(leaving.key), active: true, roles: ArrayContains(['admin']) })) return;
  throw new Problem(409, 'last_admin', `"${leaving.id}" is the last active admin. Make another one first.`);
}

/** In a request for many users, a refusal names the item that it is about. */
function changesFor(
  caller: Caller,
  { id, input, passwordHash = null, path }: WantedUser,
  before: Account | null,
): Partial<Member> {
  try {
    // First, so that the answer does not tell whether another tenant has such a user.
    if (!before?.isMember) refuseIfConfined(caller, 'make or add a user');
    requireAccess(caller, id, before);
    const own = before && { ...before, groups: before.ownGroups ?? before.groups };
    return allowedChanges(caller, id, own, input, passwordHash);
  } catch (error) {
    if (!path || !(error instanceof Problem)) throw error;
    const errors = error.extras.errors?.map((fault) => ({
      ...fault,
      path: `${path}.${fault.path === 'user' ? 'id' : fault.path}`,
    }));
    throw faultyFields(error.status, error.code, errors ?? [{ path, message: error.message }]);
  }
}

/** The columns that keep a returning row from undoing what the caller decides. */
function stateFor({ input, state }: WantedUser, before: User | null): Partial<User> {
  const all = {
    ...(input.active !== undefined && { deactivatedByRow: false }),

    ...state,
  };
  return pickBy(all, (value, name) => !isDeepStrictEqual(value, before?.[name]));
}

function auditOf(target: string, before: User | null, changes: Partial<Member>): AuditedChange[] {
  const { passwordHash, passwordFromService: _, ...fields } = changes;
  const details = passwordHash === undefined ? fields : { ...fields, password: passwordHash ? 'set' : 'cleared' };
  if (before && Object.keys(details).length === 0) return [];
  return [{ action: before ? 'user.updated' : 'user.created', target, details }];
}
