import { Injectable } from '@nestjs/common';
import { ArrayContains, In, IsNull, type SelectQueryBuilder } from 'typeorm';
import { type Caller, refuseIfConfined } from '../../api/caller.js';
import { batched } from '../../api/graphql/batched.js';
import { requireMatch } from '../../api/if-match.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, Pager } from '../../api/paging/page.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { orInstallation } from '../../platform/database/tenant-scope.js';
import { recordAudit } from '../audit/record-audit.js';
import { Database } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { containing } from '../../platform/database/sql.js';
import { noteErasedUser } from '../../platform/erasure/erasures.js';
import { invalidField } from '../../platform/problem.js';
import { sha256 } from '../../platform/sha256.js';
import { noSuchTenant } from '../tenants/find-tenant.js';
import { Tenant } from '../tenants/tenant.entity.js';
import { requireOwn, requireTenantsOn } from '../tenants/tenants.service.js';
import { findMembers, lockAccounts, toAccounts } from './accounts.js';
import { afterKnownTokens, recordDeletion } from './departures.js';
import { refuseHeavyUsers } from './heavy-users.js';
import { lockUserIds, lockUsers } from './lock-users.js';
import { inGroups, Member, Membership } from './membership.entity.js';
import { NewPasswords } from './new-passwords.js';
import { removeMember, removeMemberRows, removeSetAsideRows, removeUser } from './remove-user.js';
import {
  actsForCondition,
  isInSight,
  mayActFor,
  noSuchUser,
  requireAccess,
  UserAccess,
  userIdFor,
} from './user-access.js';
import { keepAnAdmin, UserWriter, type WantedUser } from './user-writer.js';
import { Profile, User } from './user.entity.js';
import { type BulkUserInput, newUserId, type UserInput, type UsersQuery } from './user.input.js';
import { presentUser, type PutUsersView, type UserView } from './user.view.js';

const SEARCHED_TEXT = `concat_ws(' ', id, name, email)`;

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
    private readonly writer: UserWriter,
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
      const created = await this.writer.store(transaction, caller, [{ id, input, passwordHash }], accounts);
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
      this.writer.store(transaction, caller, [...wanted.values()], await lockAccounts(transaction, [...wanted.keys()])),
    );
    return { created, updated: items.length - created };
  }

  async delete(caller: Caller, idOrMe: string, erase = false): Promise<void> {
    refuseIfConfined(caller, 'delete a user');
    if (erase) return this.erase(caller, userIdFor(caller, idOrMe));
    const { key } = await this.access.resolveAccount(caller, idOrMe);
    await this.database.transaction(async (transaction) => {
      const [user] = await lockUsers(transaction, { key });
      if (!user) throw noSuchUser(caller, userIdFor(caller, idOrMe));
      requireAccess(caller, user.id, user);
      await this.writer.remove(transaction, caller, user);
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
}
