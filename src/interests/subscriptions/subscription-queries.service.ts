import { Injectable } from '@nestjs/common';
import { keyBy, uniq } from 'es-toolkit';
import { Any, type FindOptionsWhere, IsNull, type SelectQueryBuilder } from 'typeorm';
import type { Caller } from '../../api/caller.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, Pager } from '../../api/paging/page.js';
import { ChannelsService } from '../../channels/channels.service.js';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { EventAccess } from '../../catalog/objects/event-access.js';
import { refuseUnknownNames } from '../../catalog/definitions/unknown-names.js';
import type { EventCriteria } from '../../catalog/events/events.service.js';
import { Member } from '../../identity/users/membership.entity.js';
import { Database, type TenantStore } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { containing, isSerialId, Sql } from '../../platform/database/sql.js';
import { ofTenants, TENANT_OF_TABLE } from '../../platform/database/tenant-scope.js';
import { invalidField, notFound } from '../../platform/problem.js';
import { actsForCondition, UserAccess } from '../../identity/users/user-access.js';
import { User } from '../../identity/users/user.entity.js';
import type { UserRefView } from '../../identity/users/user.view.js';
import { OptOuts } from './opt-outs.js';
import { Subscription } from './subscription.entity.js';
import type { AllSubscriptionsQuery, TargetQuery } from './subscription.input.js';
import { presentSubscription, type SubscriptionView } from './subscription.view.js';
import { compileEntity } from './matching/compiled-subscription.js';
import { ANY_EVENT } from './matching/interest.js';
import { Orphans } from './orphans.js';

const SEARCHED_TEXT = `concat_ws(' ', users.id, type, object_id, event)`;
const HAS_OPT_OUT = `EXISTS (SELECT FROM opt_outs
  WHERE opt_outs.tenant_key = ${TENANT_OF_TABLE} AND subscription_id = subscription.id)`;

/** The statuses of subscription.view.ts as SQL conditions. */
const STATUS_CONDITIONS = {
  expired: 'expires_at <= now()',
  paused: 'paused AND (expires_at <= now()) IS NOT TRUE',
  active: 'NOT paused AND (expires_at <= now()) IS NOT TRUE',
};

@Injectable()
export class SubscriptionQueriesService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly definitions: DefinitionsService,
    private readonly channels: ChannelsService,
    private readonly orphans: Orphans,
    private readonly objects: EventAccess,
  ) {}

  /** Returns a subscription with its user. Another user's subscription gives a 404, so that its id reveals nothing. */
  async find(caller: Caller, id: string, store: TenantStore = this.database.for(caller)): Promise<Subscription> {
    const found = isSerialId(id) && (await visibleTo(caller, store).addSelect('users').andWhere({ id }).getOne());
    if (!found) throw notFound(`There is no subscription "${id}".`);
    return found;
  }

  async get(caller: Caller, id: string): Promise<SubscriptionView> {
    const row = await this.find(caller, id);
    return (await this.presenter(caller, [row], await this.definitions.current()))(row);
  }

  /** Lists the subscriptions of `query.userId`, or of everyone whom the caller may act for, oldest first. */
  async list(caller: Caller, query: AllSubscriptionsQuery): Promise<Page<SubscriptionView>> {
    const { userId, status, search, mailStopped } = query;
    const userKey = userId === undefined ? undefined : await this.access.keyOf(caller, userId);
    const catalog = await this.definitions.current();
    const pager = new Pager('subscriptions', query);
    const select = visibleTo(caller, this.database.for(caller))
      .addSelect('users.id')
      .andWhere(optional<Subscription>({ ...whereTarget(query), userKey, id: above(pager.afterId) }));
    if (search) select.andWhere(`${SEARCHED_TEXT} ~ :pattern`, { pattern: containing(search) });
    if (mailStopped !== undefined) select.andWhere(mailStopped ? HAS_OPT_OUT : `NOT ${HAS_OPT_OUT}`);
    if (status) {
      const [isOrphan, parameters] = await this.orphans.condition(catalog);
      select.andWhere(
        status === 'orphaned' ? isOrphan : `${STATUS_CONDITIONS[status]} AND NOT ${isOrphan}`,
        parameters,
      );
    }
    const page = await readPage(pager, select.orderBy('subscription.id'), ({ id }) => id);
    const rows = page.items;
    if (rows.length === 0) refuseUnknownTarget(catalog, query);
    await this.addOwners(caller, rows);
    return page.map(await this.presenter(caller, rows, catalog));
  }

  async listSubscribers(caller: Caller, query: TargetQuery): Promise<Page<UserRefView>> {
    const pager = new Pager('subscribers', query);
    const catalog = await this.definitions.current();
    const { event, ...target } = whereTarget(query);
    const database = this.database.for(caller);
    const keys = database.table(Subscription).select('subscription').select('user_key').andWhere(target);
    if (event) keys.andWhere(...hearsEvent(catalog, query.event!));
    const users = await database.manager
      .createQueryBuilder(User, 'users')
      .select('users.id', 'userId')
      .where(`users.key IN (${keys.getQuery()})`, keys.getParameters())
      .andWhere('users.id > :after', { after: pager.after ?? '' })
      .orderBy('users.id')
      .limit(pager.take)
      .getRawMany<UserRefView>();
    if (users.length === 0) refuseUnknownTarget(catalog, query);
    return pager.page(users, ({ userId }) => userId);
  }

  /** Of the tenant of `sql`, or of every tenant. */
  async count(sql: Sql): Promise<{ all: number; orphaned: number }> {
    const [isOrphan, { orphans }] = await this.orphans.condition(await this.definitions.current());
    const [counts] = await sql.query<{ all: number; orphaned: number }>(
      `SELECT count(*)::int AS all, count(*) FILTER (WHERE ${isOrphan.replace(':orphans', '$$1')})::int AS orphaned
       FROM subscriptions WHERE ${ofTenants(sql)}`,
      orphans.length > 0 ? [orphans] : [],
    );
    return counts!;
  }

  /** A query of its own, because a join would repeat a user's preferences, which can be large, in each row. */
  private async addOwners(caller: Caller, rows: Subscription[]): Promise<void> {
    const select = { key: true, id: true, email: true, groups: true, preferences: true } as const;
    const users = await this.database
      .for(caller)
      .table(Member)
      .find({ key: Any(uniq(rows.map(({ userKey }) => userKey))) }, { select });
    const owners = keyBy(users, ({ key }) => key);
    for (const row of rows) row.user = owners[row.userKey] ?? row.user;
  }

  private async presenter(
    caller: Caller,
    rows: Subscription[],
    catalog: Catalog,
  ): Promise<(row: Subscription) => SubscriptionView> {
    const optOuts = await OptOuts.load(
      this.database.for(caller),
      rows.map(({ id }) => id),
    );
    const nameFor = await this.objects.namesOf(
      this.database.for(caller),
      rows.flatMap(({ user, type, objectId }) => (objectId === null ? [] : { user, ref: { type, objectId } })),
    );
    return (row) => {
      const { id, user, type, objectId } = row;
      const orphanedBecause = compileEntity(row).interest.orphanedBy(catalog);
      const channels = optOuts.mark(id, this.channels.present(row.channels), user);
      const objectName = objectId && nameFor(user, { type, objectId });
      return { ...presentSubscription(row, channels, orphanedBecause), ...(objectName && { objectName }) };
    };
  }
}

/** Selects the subscriptions of the users whom the caller may act for. */
export function visibleTo(caller: Caller, store: TenantStore): SelectQueryBuilder<Subscription> {
  return store
    .table(Subscription)
    .select('subscription')
    .innerJoin('subscription.user', 'users')
    .andWhere(actsForCondition(caller));
}

/** A type with no object id means the subscriptions on the type itself, and not those on its objects. */
export function whereTarget({ type, objectId, event }: EventCriteria): FindOptionsWhere<Subscription> {
  if (objectId !== undefined && type === undefined) throw invalidField('type', 'is required with objectId');
  return optional<Subscription>({ type, objectId: type && (objectId ?? IsNull()), event });
}

/** As `refuseUnknownNames`, where the event may be `*`. */
export function refuseUnknownTarget(catalog: Catalog, { type, event }: EventCriteria): void {
  refuseUnknownNames(catalog, { type, event: event === ANY_EVENT ? undefined : event });
}

/** An SQL condition for the subscriptions to an event, and those to `*` by which their user can hear it. */
function hearsEvent(catalog: Catalog, event: string): [string, object] {
  const raisers = [...catalog.types.values()].filter(({ events }) => events.get(event)?.persistent);
  if (raisers.length === 0) return ['event = :event', { event }];
  const modes = raisers.map(({ events }) => events.get(event)!.domains);
  const isAdmitted = modes.includes(null) || 'user_key IN (SELECT key FROM users WHERE domains && :domains)';
  const canRaise = '(recursive OR type = ANY(:types) OR object_id IS NULL AND type = ANY(:supertypes))';
  const types = raisers.map(({ name }) => name);
  return [
    `(event = :event OR event = '${ANY_EVENT}' AND ${canRaise} AND ${isAdmitted})`,
    { event, types, supertypes: raisers.flatMap(({ lineage }) => lineage), domains: modes.flat() },
  ];
}
