import { Injectable } from '@nestjs/common';
import { type FindOptionsWhere, In } from 'typeorm';
import { type Caller, may } from '../../api/caller.js';
import type { DeletedView } from '../../api/schema/counts.view.js';
import { requireCriteriaOrAll } from '../../api/schema/removal.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import type { ChannelInput } from '../../channels/channel.input.js';
import { ChannelsService } from '../../channels/channels.service.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { Member } from '../../identity/users/membership.entity.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import { cancelForSubscriptions, requestReview } from '../../platform/queue/queue.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import type { FieldError } from '../../platform/field-error.js';
import { notFound, refuseIfAny } from '../../platform/problem.js';
import { refuseHeavyUsers } from '../../identity/users/heavy-users.js';
import { lockMembers } from '../../identity/users/lock-users.js';
import { noSuchUser, requireAccess, UserAccess, userIdFor } from '../../identity/users/user-access.js';
import { EndedSubscription } from './ended-subscription.entity.js';
import {
  addUnsubscriptions,
  LEFT_REASONS,
  OptOuts,
  removeUnsubscriptions,
  storeOptOuts,
  undoneWishes,
} from './opt-outs.js';
import { otherTypeWarnings } from './other-type-warnings.js';
import { checkSubscription, newSubscription, withChanges } from './subscription-fields.js';
import { refuseUnknownTarget, SubscriptionQueriesService, whereTarget } from './subscription-queries.service.js';
import {
  type Identity,
  identityOf,
  loadExisting,
  noteSubscriptions,
  upsertSubscriptions,
} from './subscription-store.js';
import { SubscriptionLimits } from './subscription-limits.js';
import { Subscription, type SubscriptionFields } from './subscription.entity.js';
import type {
  BulkSubscribeInput,
  SubscriptionChangesInput,
  SubscriptionInput,
  UnsubscribeInput,
} from './subscription.input.js';
import { type BulkSubscribeView, presentSubscription, type SubscriptionView } from './subscription.view.js';

interface Wanted {
  user: Member;
  fields: SubscriptionFields;
  /** Undefined keeps `fields.channels`. */
  channels: ChannelInput[] | undefined;
  /** The path to this subscription in the request, such as `items[3].`, for error messages. */
  prefix: string;
}

type OfOneUser = FindOptionsWhere<Subscription> & { userKey: number };

export interface Subscribed {
  subscription: SubscriptionView;
  created: boolean;
}

/** Makes, replaces, changes and ends subscriptions. */
@Injectable()
export class SubscriptionsService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly definitions: DefinitionsService,
    private readonly channels: ChannelsService,
    private readonly queries: SubscriptionQueriesService,
    private readonly limits: SubscriptionLimits,
  ) {}

  async subscribe(caller: Caller, userId: string, input: SubscriptionInput): Promise<Subscribed> {
    await this.limits.screen(caller, [input]);
    const wanted = wantedFrom(caller, await this.access.resolve(caller, userId), input, '');
    const warnings = await this.check([wanted]);
    warnings.push(...(await otherTypeWarnings(this.database.for(caller), this.definitions.catalog, [wanted])));
    const [stored] = await this.write(caller, [wanted], (transaction) => this.store(transaction, caller, [wanted]));
    return { created: stored!.created, subscription: { ...stored!.subscription, warnings } };
  }

  async subscribeAll(caller: Caller, { items, respectOptOuts }: BulkSubscribeInput): Promise<BulkSubscribeView> {
    await this.limits.screen(caller, items);
    const users = await this.usersOf(caller, items);
    const all = items.map((item, index) => wantedFrom(caller, users[index]!, item, `items[${index}].`));
    const warnings = await this.check(all);
    warnings.push(...(await otherTypeWarnings(this.database.for(caller), this.definitions.catalog, all)));
    const { stored, left } = await this.write(caller, all, async (transaction) => {
      const reasons = respectOptOuts
        ? await undoneWishes(
            transaction,
            all,
            await loadExisting(
              transaction,
              all.map(({ fields }) => fields),
            ),
          )
        : [];
      const left = reasons.flatMap((reason, index) => (reason ? { index, reason, message: LEFT_REASONS[reason] } : []));
      // Where two items name the same subscription the later one wins, as if they had been sent one by one.
      const kept = all.filter((_, index) => !reasons[index]);
      const distinct = [...new Map(kept.map((one) => [identityOf(one.fields), one])).values()];
      return { stored: await this.store(transaction, caller, distinct), left };
    });
    const created = stored.filter((each) => each.created).length;
    const withSecrets = stored.map(({ subscription }) => subscription).filter(showsSecret);
    return {
      created,
      replaced: items.length - left.length - created,
      ...(respectOptOuts && { left }),
      ...(warnings.length > 0 && { warnings }),
      ...(withSecrets.length > 0 && { withSecrets }),
    };
  }

  async update(caller: Caller, id: string, changes: SubscriptionChangesInput): Promise<SubscriptionView> {
    await this.limits.screen(caller, [changes]);
    const target = { fields: await this.queries.find(caller, id) };
    const { channels, warnings } = await this.write(caller, [target], async (transaction) => {
      // Read again under the lock, so that a concurrent change to another field is kept.
      const { user, ...row } = await this.queries.find(caller, id, transaction);
      const wanted = { user, fields: withChanges(row, changes), channels: changes.channels, prefix: '' };
      // Other changes skip the check, so that an orphaned subscription can still be paused or given other channels.
      const warnings = changes.filters || changes.recursive !== undefined ? await this.check([wanted]) : [];
      const [stored] = await this.store(transaction, caller, [wanted]);
      return { channels: stored!.subscription.channels, warnings };
    });
    return { ...(await this.queries.get(caller, id)), channels, warnings };
  }

  async unsubscribe(caller: Caller, idOrMe: string, input: UnsubscribeInput): Promise<DeletedView> {
    const userKey = await this.access.keyOf(caller, idOrMe);
    requireCriteriaOrAll(input);
    const deleted = await this.end(caller, userIdFor(caller, idOrMe), { ...whereTarget(input), userKey });
    if (deleted === 0) refuseUnknownTarget(await this.definitions.current(), input);
    return { deleted };
  }

  async delete(caller: Caller, id: string): Promise<void> {
    const { user } = await this.queries.find(caller, id);
    await this.end(caller, user.id, { id, userKey: user.key });
  }

  /** For the link in a mail, whose reader has no Caller. */
  async endOwn(tenant: OfTenant, userKey: number, ids: string[]): Promise<void> {
    await this.database.for(tenant).transaction(async (transaction) => {
      await addUnsubscriptions(transaction, await deleteSubscriptions(transaction, { userKey, id: In(ids) }));
      await transaction.table(EndedSubscription).delete({ userKey, id: In(ids) });
      await requestReview(transaction, [userKey], ids);
    });
  }

  private end(caller: Caller, userId: string, where: OfOneUser): Promise<number> {
    return this.database.for(caller).transaction(async (transaction) => {
      const ended = await deleteSubscriptions(transaction, where);
      // A service passes on its users' wishes. An admin who clears subscriptions away may well import them again.
      if (userId === caller.userId || !may(caller, 'administer')) await addUnsubscriptions(transaction, ended);
      await audit(
        transaction,
        caller,
        ended.map((subscription) => ({ ...subscription, userId, change: 'deleted' })),
      );
      return ended.length;
    });
  }

  private async usersOf(caller: Caller, items: { userId: string }[]): Promise<Member[]> {
    const ids = items.map(({ userId }) => userIdFor(caller, userId));
    for (const id of ids) requireAccess(caller, id, undefined);
    const database = this.database.for(caller);
    await refuseHeavyUsers(database, ids);
    const found = await database.table(Member).find({ id: In([...new Set(ids)]) });
    const byId = new Map(found.map((user) => [user.id, user]));
    for (const id of ids) requireAccess(caller, id, byId.get(id));
    refuseIfAny(
      ids.flatMap((id, index) =>
        byId.has(id) ? [] : { path: `items[${index}].userId`, message: noSuchUser(caller, id).message },
      ),
    );
    return ids.map((id) => byId.get(id)!);
  }

  /** Throws if any subscription is invalid, and otherwise returns the warnings. */
  private async check(all: Wanted[]): Promise<FieldError[]> {
    const catalog = await this.definitions.current();
    const findings = all.map(({ user, fields, prefix }) => checkSubscription(catalog, user, fields, prefix));
    refuseIfAny(findings.flatMap(({ errors }) => errors));
    return findings.flatMap(({ warnings }) => warnings);
  }

  private write<Result>(
    caller: Caller,
    all: Pick<Wanted, 'fields'>[],
    work: (transaction: TenantTransaction) => Promise<Result>,
  ): Promise<Result> {
    const userKeys = all.map(({ fields }) => fields.userKey);
    return this.database.for(caller).transaction(async (transaction) => {
      const members = await lockMembers(transaction, userKeys);
      if (members.length < new Set(userKeys).size) throw notFound('A user is no longer a member of the tenant.');
      return work(transaction);
    });
  }

  private async store(transaction: TenantTransaction, caller: Caller, all: Wanted[]): Promise<Subscribed[]> {
    const withChannels = all.filter(({ channels }) => channels?.length);
    const previous = await loadExisting(
      transaction,
      withChannels.map(({ fields }) => fields),
    );
    const prepared = await this.channels.prepare(
      transaction,
      caller,
      all.map(({ user, fields, channels = [], prefix }) => ({
        user,
        channels,
        previous: previous.get(identityOf(fields))?.channels ?? [],
        path: `${prefix}channels`,
      })),
    );
    const complete = all.map(({ fields, channels }, index) =>
      channels ? { ...fields, channels: prepared[index]!.stored } : fields,
    );
    const rows = await upsertSubscriptions(transaction, await this.limits.admit(transaction, caller, complete));
    const replaced = rows.filter(({ created }) => !created);
    await removeUnsubscriptions(
      transaction,
      rows.filter(({ created }) => created),
    );
    await storeOptOuts(
      transaction,
      caller,
      all.map((wanted, index) => ({ ...wanted, id: rows[index]!.id })),
    );
    await requestReview(
      transaction,
      replaced.map(({ userKey }) => userKey),
      replaced.map(({ id }) => id),
    );

    const optOuts = await OptOuts.load(
      transaction,
      rows.map(({ id }) => id),
    );
    const stored = rows.map(({ created, ...row }, index) => {
      const { user, channels } = all[index]!;
      const shown = channels ? prepared[index]!.shown : this.channels.present(row.channels);
      return {
        created,
        subscription: presentSubscription(
          { ...row, user, tenantKey: user.tenantKey },
          optOuts.mark(row.id, shown, user),
        ),
      };
    });
    const changes = stored.map(({ created, subscription }) => ({
      ...subscription,
      change: created ? 'created' : 'updated',
    }));
    await audit(transaction, caller, changes);
    return stored;
  }
}

async function deleteSubscriptions(
  transaction: TenantTransaction,
  where: OfOneUser,
): Promise<(Identity & { id: string })[]> {
  await lockMembers(transaction, [where.userKey]);
  const ended = await transaction
    .table(Subscription)
    .remove<Identity & { id: string }>(where, 'id, user_key AS "userKey", type, object_id AS "objectId", event');
  noteSubscriptions(transaction, ended);
  await cancelForSubscriptions(transaction, ended);
  return ended;
}

function wantedFrom(caller: Caller, user: Member, input: SubscriptionInput, prefix: string): Wanted {
  return { user, fields: newSubscription(user.key, caller.userId, input), channels: input.channels ?? [], prefix };
}

function showsSecret({ channels }: SubscriptionView): boolean {
  return channels.some(({ secret }) => secret);
}

type Change = Pick<SubscriptionView, 'id' | 'userId' | 'type' | 'objectId' | 'event'> & { change: string };

/** Records only changes to other people's subscriptions. */
function audit(transaction: TenantTransaction, caller: Caller, changes: Change[]): Promise<void> {
  const entries = changes
    .filter(({ userId }) => userId !== caller.userId)
    .map(({ change, userId, id, type, objectId, event }) => ({
      action: `subscription.${change}`,
      target: userId,
      details: { id, type, objectId, event },
    }));
  return recordAudit(transaction, caller.userId, entries);
}
