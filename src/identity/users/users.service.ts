import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { partition, pickBy } from 'es-toolkit';
import { ArrayContains, In, IsNull, Not, type SelectQueryBuilder } from 'typeorm';
import { type Caller, mayVouch, refuseIfConfined } from '../../api/caller.js';
import { batched } from '../../api/graphql/batched.js';
import { requireMatch } from '../../api/if-match.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, Pager } from '../../api/paging/page.js';
import { ROLES } from '../../api/roles.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { INSTALLATION, orInstallation } from '../../platform/database/tenant-scope.js';
import { type AuditedChange, recordAudit } from '../audit/record-audit.js';
import { noteUserAccess } from '../../platform/changes/access-changes.js';
import { cancelForUser, requestReviewOfUsers } from '../../platform/queue/queue.js';
import { lock, LOCK_CLASS } from '../../platform/database/advisory-locks.js';
import { Database, type TenantTransaction, type Transaction } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { containing } from '../../platform/database/sql.js';
import { noteErasedUser } from '../../platform/erasure/erasures.js';
import { faultyFields, invalidField, Problem } from '../../platform/problem.js';
import { sha256 } from '../../platform/sha256.js';
import { noSuchTenant } from '../tenants/find-tenant.js';
import { Tenant } from '../tenants/tenant.entity.js';
import { requireOwn, requireTenantsOn } from '../tenants/tenants.service.js';
import { type Account, addMembers, findMembers, lockAccounts, setGroups, toAccounts } from './accounts.js';
import { AddressesService } from './addresses.service.js';
import { effectOfDeletedRow, effectOfRow, isSomeoneElse, type UserRow } from './captured-row.js';
import { afterKnownTokens, findDeletedDespiteRow, recordDeletedRows, recordDeletion } from './departures.js';
import { refuseHeavyUsers } from './heavy-users.js';
import { lockUserIds, lockUsers } from './lock-users.js';
import { joinByRows } from './member-rows.js';
import { inGroups, Member, Membership } from './membership.entity.js';
import { NewPasswords } from './new-passwords.js';
import { endLogins, revokeCredentials } from './passwords.js';
import { removeMember, removeMemberRows, removeSetAsideRows, removeUser } from './remove-user.js';
import {
  actsForCondition,
  allowedChanges,
  isInSight,
  mayActFor,
  noSuchUser,
  requireAccess,
  UserAccess,
  userIdFor,
} from './user-access.js';
import { Profile, User } from './user.entity.js';
import { type BulkUserInput, newUserId, type UserInput, type UsersQuery } from './user.input.js';
import { presentUser, type PutUsersView, type UserView } from './user.view.js';

const SEARCHED_TEXT = `concat_ws(' ', id, name, email)`;

interface WantedUser {
  id: string;
  input: UserInput;
  passwordHash?: string | null;
  /** Further columns to set, which are neither checked nor audited. */
  state?: Partial<User>;
  /** Where the user stands in a request for many. */
  path?: string;
}

@Injectable()
export class UsersService {
  /** For GraphQL's links. Undefined for a user who does not exist or whom the caller may not act for. */
  readonly load = batched(async (caller, ids: readonly string[]) => {
    const database = this.database.for(orInstallation(caller));
    await refuseHeavyUsers(database, ids);
    const users = await findMembers(database, { id: In([...new Set(ids)]) });
    const found = new Map(users.filter((user) => mayActFor(caller, user)).map((user) => [user.id, presentUser(user)]));
    return ids.map((id) => found.get(id));
  });

  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly addresses: AddressesService,
    private readonly passwords: NewPasswords,
  ) {}

  async get(caller: Caller, idOrMe: string): Promise<UserView> {
    return presentUser(await this.access.resolveAccount(caller, idOrMe));
  }

  /** Lists the members of the caller's tenant, or with none all users. */
  async list(caller: Caller, { role, group, search, ...query }: UsersQuery): Promise<Page<UserView>> {
    const pager = new Pager('users', query);
    const { database } = this;
    const select: SelectQueryBuilder<Profile> =
      caller.tenantKey === undefined && !group
        ? database.manager.createQueryBuilder(User, 'users')
        : database.for(caller).table(Member).select('users');
    select
      .andWhere(actsForCondition(caller))
      .andWhere(optional<Profile>({ id: above(pager.after), roles: role && ArrayContains([role]) }));
    if (group) select.andWhere(inGroups(':tenantKey', ':groups'), { tenantKey: caller.tenantKey, groups: [group] });
    if (search) select.andWhere(`${SEARCHED_TEXT} ~ :pattern`, { pattern: containing(search) });
    const page = await readPage(pager, select.orderBy('users.id'), ({ id }) => id);
    return page.map((user) => presentUser({ groups: [], ...user }));
  }

  async put(
    caller: Caller,
    idOrMe: string,
    input: UserInput,
    ifMatch?: string,
  ): Promise<{ user: UserView; created: boolean }> {
    const id = userIdFor(caller, idOrMe);
    checkValue('user', newUserId, id);
    requireAccess(caller, id, undefined);
    const passwordHash = await this.passwords.hash(caller, id, input);

    return this.database.for(orInstallation(caller)).transaction(async (transaction) => {
      const accounts = await lockAccounts(transaction, [id]);
      const before = accounts.get(id);
      // The answer must not tell whether another tenant has such a user, and only a member has groups.
      const isOfMember = caller.hasTenants && caller.tenantKey !== undefined && input.groups !== undefined;
      const isThere = before && (isOfMember ? before.isMember : isInSight(caller, before));
      requireMatch(ifMatch, isThere ? before : null, isOfMember ? 'member' : 'user');
      const created = await this.store(transaction, caller, [{ id, input, passwordHash }], accounts);
      const [user] = await findMembers(transaction, { id });
      return { user: presentUser(user!), created: created === 1 };
    });
  }

  async putAll(caller: Caller, items: BulkUserInput[]): Promise<PutUsersView> {
    const wanted = new Map<string, WantedUser>();
    for (const [index, { id, ...input }] of items.entries()) {
      const path = `items[${index}]`;
      if (wanted.has(id)) throw invalidField(`${path}.id`, `"${id}" is also the id of ${wanted.get(id)!.path}.`);
      // One hash at a time, so that logins do not queue behind a thousand.
      wanted.set(id, { id, input, path, passwordHash: await this.passwords.hash(caller, id, input, `${path}.`) });
    }
    const database = this.database.for(orInstallation(caller));
    await refuseHeavyUsers(database, [...wanted.keys()]);
    const created = await database.transaction(async (transaction) =>
      this.store(transaction, caller, [...wanted.values()], await lockAccounts(transaction, [...wanted.keys()])),
    );
    return { created, updated: items.length - created };
  }

  /** Stores the rows of distinct users from an application's table. */
  async storeCaptured(transaction: TenantTransaction, caller: Caller, rows: UserRow[]): Promise<void> {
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
    if (left.length > 0) await this.store(transaction, { ...caller, roles: ROLES }, left, users);
    const wanted: WantedUser[] = [];
    for (const { id, ...row } of presentRows) {
      const user = users.get(id);
      if (user && isSomeoneElse(user, row)) {
        await this.remove(transaction, caller, user);
        users.delete(id);
      }
      if (!staysDeleted.has(id)) wanted.push({ id, ...effectOfRow(users.get(id), row) });
    }
    await this.store(transaction, caller, wanted, users);
  }

  async delete(caller: Caller, idOrMe: string, erase = false): Promise<void> {
    refuseIfConfined(caller, 'delete a user');
    if (erase) return this.erase(caller, userIdFor(caller, idOrMe));
    const { key } = await this.access.resolveAccount(caller, idOrMe);
    await this.database.transaction(async (transaction) => {
      const [user] = await lockUsers(transaction, { key });
      if (!user) throw noSuchUser(caller, userIdFor(caller, idOrMe));
      requireAccess(caller, user.id, user);
      await this.remove(transaction, caller, user);
      await recordDeletion(transaction, user.id, user);
      await removeSetAsideRows(transaction, user.id);
    });
  }

  /** A service may end a membership in any tenant that it may name. */
  async endMembership(caller: Caller, tenantId: string, idOrMe: string): Promise<void> {
    requireOwn(caller, tenantId);
    requireTenantsOn(caller);
    refuseIfConfined(caller, 'end a membership');
    const tenant = await this.database.manager.findOneBy(Tenant, { id: tenantId, deletedAt: IsNull() });
    if (!tenant) throw noSuchTenant(tenantId);
    await this.database.for({ tenantKey: tenant.key }).transaction(async (transaction) => {
      const { key, id, claimsIssuedAt } = await this.access.lock(transaction, caller, idOrMe);
      // A row that is still there must not bring the member back.
      const { joinedByRow } = (await transaction.table(Membership).findOne({ userKey: key }))!;
      await removeMember(transaction, key);
      const endedAt = afterKnownTokens(claimsIssuedAt);
      await transaction.table(Membership).insert({ userKey: key, endedAt, groupsIssuedAt: endedAt, joinedByRow });
      await recordAudit(transaction, caller.userId, [{ action: 'member.removed', target: id }]);
    });
  }

  /** An actor need not be a user, and an erasure may follow a deletion, so any id can be erased. */
  private async erase(caller: Caller, id: string): Promise<void> {
    checkValue('user', newUserId, id);
    await this.database.transaction(async (transaction) => {
      const user = (await lockUserIds(transaction, [id])).get(id);
      requireAccess(caller, id, user);
      if (user) {
        const [account] = await toAccounts(transaction.for(orInstallation(caller)), [user]);
        if (caller.credential.isBound && !isInSight(caller, account!)) throw noSuchUser(caller, id);
        await keepAnAdmin(transaction, user);
        await removeUser(transaction, user);
      }
      await recordDeletion(transaction, id, user);
      await removeSetAsideRows(transaction, id);
      await removeMemberRows(transaction, id);
      await recordAudit(transaction, caller.userId, [{ action: 'user.erased', target: sha256(id) }]);
      await noteErasedUser(transaction, id);
    });
  }

  private async remove(transaction: Transaction, caller: Caller, user: Profile): Promise<void> {
    await keepAnAdmin(transaction, user);
    await removeUser(transaction, user);
    await recordAudit(transaction, caller.userId, [{ action: 'user.deleted', target: user.id }]);
  }

  /** Creates or changes distinct users, makes them members, and returns how many are new. `byId` is what `lockAccounts` gave. */
  private async store(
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

async function keepAnAdmin(transaction: Transaction, leaving: Profile): Promise<void> {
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
