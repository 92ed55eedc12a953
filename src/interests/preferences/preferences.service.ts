import { Injectable } from '@nestjs/common';
import { groupBy, isUndefined, omitBy, union, uniq } from 'es-toolkit';
import type { Caller } from '../../api/caller.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { ChannelsService } from '../../channels/channels.service.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { lockMembers } from '../../identity/users/lock-users.js';
import { Member } from '../../identity/users/membership.entity.js';
import { allChannelsIn, channelsChosenFor, type Preferences, preferencesOf } from '../../identity/users/preferences.js';
import { changePreferences } from '../../identity/users/store-preferences.js';
import { actsForCondition, UserAccess } from '../../identity/users/user-access.js';
import { User } from '../../identity/users/user.entity.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { type OfTenant, TENANT_OF_TABLE } from '../../platform/database/tenant-scope.js';
import { refuseIfAny } from '../../platform/problem.js';
import { SharedSubscriptions } from '../subscriptions/matching/shared-subscriptions.mirror.js';
import { checkPreferences, checkSize } from './check-preferences.js';
import { findMailOptOuts, type MailOptOut, setMailOptOuts, sharedOptOuts } from './mail-opt-outs.js';
import type { PreferencesInput } from './preferences.input.js';
import type { PreferencesView, UserPreferencesView } from './preferences.view.js';

type Routes = Partial<Pick<Preferences, 'channels' | 'reasons'>>;

@Injectable()
export class PreferencesService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly channels: ChannelsService,
    private readonly definitions: DefinitionsService,
    private readonly shared: SharedSubscriptions,
  ) {}

  async get(caller: Caller, idOrMe: string): Promise<PreferencesView> {
    const user = await this.access.resolve(caller, idOrMe);
    return this.present(user, await findMailOptOuts(this.database.for(caller), [user]));
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<UserPreferencesView>> {
    const database = this.database.for(caller);
    const pager = new Pager('preferences', query);
    const select = database
      .table(Member)
      .select('users')
      .andWhere(actsForCondition(caller))
      .andWhere(
        `(users.preferences IS NOT NULL OR users.key IN (SELECT user_key FROM ${sharedOptOuts(TENANT_OF_TABLE)}))`,
      )
      .andWhere(optional<User>({ id: above(pager.after) }))
      .orderBy('users.id');
    const page = await readPage(pager, select, ({ id }) => id);
    const stopped = groupBy(await findMailOptOuts(database, page.items), ({ userKey }) => userKey);
    return page.map((user) => ({ userId: user.id, ...this.present(user, stopped[user.key] ?? []) }));
  }

  async update(caller: Caller, idOrMe: string, input: PreferencesInput): Promise<PreferencesView> {
    const { channels: _, reasons: __, mailOptOuts, ...fields } = input;
    const database = this.database.for(caller);
    // For the names of the shared subscriptions.
    await this.definitions.current(database);
    return database.transaction(async (transaction) => {
      const user = await this.access.lock(transaction, caller, idOrMe);
      refuseIfAny(checkPreferences(input, preferencesOf(user), (name) => this.shared.named(database, name)));
      const { stored, shown } = await this.prepareRoutes(transaction, caller, user, input);
      const changes = omitBy({ ...fields, ...stored }, isUndefined);
      const { quietHours } = preferencesOf(user);
      const former = input.quietHours === null && quietHours && { formerQuietHours: quietHours };
      const changed = await changePreferences(transaction, user, { ...former, ...changes });
      if (mailOptOuts) await setMailOptOuts(transaction, changed, mailOptOuts);
      if (user.key !== caller.userKey) {
        const details = { fields: Object.keys(changes) };
        await recordAudit(transaction, caller.userId, [
          { action: 'user.preferences_changed', target: user.id, details },
        ]);
      }
      const stopped = await findMailOptOuts(transaction, [changed]);
      const view = this.present(changed, stopped);
      return { ...view, channels: shown.channels ?? view.channels, reasons: { ...view.reasons, ...shown.reasons } };
    });
  }

  /** For the link in a mail, whose reader has no Caller. */
  leave(tenant: OfTenant, userKey: number, sharedNames: string[]): Promise<void> {
    return this.database.for(tenant).transaction(async (transaction) => {
      const [user] = await lockMembers(transaction, [userKey]);
      if (user)
        await changePreferences(transaction, user, { optOuts: union(preferencesOf(user).optOuts, sharedNames) });
    });
  }

  /** What to store of the input's channels, and what only this call's answer shows of them. */
  private async prepareRoutes(
    transaction: TenantTransaction,
    caller: Caller,
    user: Member,
    { channels, reasons }: PreferencesInput,
  ): Promise<{ stored: Routes; shown: Partial<PreferencesView> }> {
    const before = preferencesOf(user);
    // A destination that the user has for one reason is not new when they choose it for another.
    const known = allChannelsIn(before);
    const chosen = Object.entries(reasons ?? {}).flatMap(([name, choice]) => (choice ? { name, ...choice } : []));
    const requests = chosen.map(({ name, channels }) => ({
      channels,
      previous: [...(channelsChosenFor(before, name) ?? []), ...known],
      path: `reasons.${name}.channels`,
    }));
    if (channels) requests.push({ channels, previous: known, path: 'channels' });
    const prepared = await this.channels.prepare(
      transaction,
      caller,
      requests.map((request) => ({ ...request, user, mayLackAddress: true })),
    );

    const routes = (side: 'stored' | 'shown'): Routes => ({
      channels: prepared[chosen.length]?.[side],
      reasons: Object.fromEntries(chosen.map(({ name }, index) => [name, { channels: prepared[index]![side] }])),
    });
    const stored = routes('stored');
    const merged = Object.entries({ ...before.reasons, ...stored.reasons }).filter(
      ([name]) => reasons?.[name] !== null,
    );
    stored.reasons = reasons && Object.fromEntries(merged);
    refuseIfAny(checkSize(stored.reasons ?? {}));
    return { stored, shown: routes('shown') };
  }

  private present(user: Member, stopped: MailOptOut[]): PreferencesView {
    const { channels, reasons, formerQuietHours, ...others } = preferencesOf(user);
    return {
      channels: this.channels.present(channels),
      reasons: Object.fromEntries(
        Object.entries(reasons).map(([name, choice]) => [name, { channels: this.channels.present(choice.channels) }]),
      ),
      ...others,
      ...(formerQuietHours && !others.quietHours && { formerQuietHours }),
      ...(stopped.length > 0 && { mailOptOuts: uniq(stopped.map(({ name }) => name)) }),
    };
  }
}
