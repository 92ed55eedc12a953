import { Injectable } from '@nestjs/common';
import { Any, IsNull, LessThan, MoreThanOrEqual, type SelectQueryBuilder } from 'typeorm';
import { type Caller, spansTenants } from '../../api/caller.js';
import { findNewest, loadListed } from '../../api/paging/newest-first.js';
import { fitting } from '../../api/paging/page-size.js';
import { type Page, Pager } from '../../api/paging/page.js';
import { toDate } from '../../api/schema/kinds.js';
import { loadEvents } from '../../catalog/events/load-events.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { typesThatCan } from '../../channels/channel-types.js';
import { ChannelsService } from '../../channels/channels.service.js';
import { nameOf } from '../../catalog/wording/describe-event.js';
import { EVENT_WEIGHT } from '../../catalog/events/limit-by-events.js';
import type { PublishedEventView } from '../../catalog/events/published-event.view.js';
import { findTenant, type TenantFacts } from '../../identity/tenants/find-tenant.js';
import { Delivery, type DeliveryStatus } from '../../platform/queue/delivery.entity.js';
import { carrying } from '../../platform/queue/conditions.js';
import { makeDue, restart } from '../../platform/queue/queue.js';
import { summarize, sumUpDestinations } from '../../platform/queue/statistics.js';
import { REASONS } from '../../platform/queue/reasons.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database, type TenantDatabase, type TenantTransaction } from '../../platform/database/database.js';
import { containing, isSerialId } from '../../platform/database/sql.js';
import { hasErasures } from '../../platform/erasure/erasures.js';
import { invalidField, notFound, Problem } from '../../platform/problem.js';
import { actsForCondition, mayActFor, requireAccess } from '../../identity/users/user-access.js';
import { User } from '../../identity/users/user.entity.js';
import { BusyDestination } from './busy-destination.entity.js';
import type { DeliveriesQuery, DestinationsQuery, ReplayInput, RetryInput } from './delivery.input.js';
import type {
  DeliveryDetailView,
  DeliverySummaryView,
  DeliveryView,
  DestinationView,
  ReplayedView,
  RetriedView,
  SentRequestView,
} from './delivery.view.js';
import { findWithErasedText, isOfErasedEvent } from './erased-deliveries.js';
import { TENANT_OF_TABLE } from '../../platform/database/tenant-scope.js';

type DeliveryWithUser = Delivery & { user: User };
type Criteria = ReplayInput & { status?: DeliveryStatus };

/** A listed delivery is loaded with its event. */
const WEIGHT = `coalesce((SELECT ${EVENT_WEIGHT} FROM events WHERE tenant_key = $tenant AND id = event_id), 0)`;

const REPLAYABLE = typesThatCan('feedPrograms').map(({ name }) => name);

/** Of a withdrawn event, only the call that told of its withdrawal is repeated. */
const HAS_EVENT_TO_TELL = `EXISTS (SELECT FROM events WHERE events.tenant_key = $tenant AND events.id = delivery.event_id
  AND (withdrawn_at IS NULL OR delivery.kind = 'withdrawal') OFFSET 0) AND NOT ${isOfErasedEvent('delivery')}`;

@Injectable()
export class DeliveriesService {
  constructor(
    private readonly database: Database,

    private readonly channels: ChannelsService,
  ) {}

  async list(caller: Caller, { since, until, ...query }: DeliveriesQuery): Promise<Page<DeliveryView>> {
    const pager = new Pager('deliveries', query);
    const select = this.matching({ ...query, queuedSince: since, queuedUntil: until }).orderBy('delivery.id', 'DESC');
    if (pager.afterId) select.andWhere('delivery.id < :afterId', { afterId: pager.afterId });
    const isErasing = await hasErasures(spansTenants(caller) ? this.database : this.database.for(caller));
    if (isErasing) select.andWhere(`NOT ${isOfErasedEvent('delivery')}`);
    const listed = await findNewest(this.database, caller, select.getQueryAndParameters(), pager.take);
    const fitted = pager.limitedTo(await fitting(this.database, 'deliveries', WEIGHT, listed, pager.limit));
    return loadListed(this.database, fitted, listed, async (database, ids) => {
      const deliveries = await loadWithUsers(database, ids);
      const events = await eventsOf(database, deliveries);
      return deliveries.map((one) => presentDelivery(one, events.get(one.eventId)));
    });
  }

  /** A mail's links act for its user, and a signed call can be replayed, so only those who may act for the user see them. */
  async get(caller: Caller, id: string): Promise<DeliveryDetailView> {
    const database = this.database.for(caller);
    const delivery = await this.find(database, id, ['history', 'captured', 'request']);
    const { history, captured, user, eventId } = delivery;
    const event = (await eventsOf(database, [delivery])).get(eventId);
    const view = { ...presentDelivery(delivery, event), history, mail: null, request: null };
    if (!mayActFor(caller, user)) return view;
    // The link in a confirmation mail would let a customer vouch for an address in every tenant.
    const mail = delivery.kind === 'notice' && caller.credential.isConfined ? null : captured;
    return { ...view, mail, request: this.requestOf(delivery, await findTenant(database), event) };
  }

  async listDestinations(caller: Caller, query: DestinationsQuery): Promise<Page<DestinationView>> {
    const pager = new Pager('destinations', query);
    const rows = await sumUpDestinations(this.database.for(caller), query, pager);
    return pager.page(rows, ({ position }) => position).map(({ position: _, ...destination }) => destination);
  }

  async retry(caller: Caller, id: string): Promise<DeliveryDetailView> {
    const delivery = await this.find(this.database.for(caller), id);
    requireAccess(caller, delivery.user.id, delivery.user);
    const { status } = delivery;
    if (status === 'pending') await this.sendNow(caller, delivery);
    else if (status === 'failed') await this.restart(caller, status, { ids: [id] });
    else
      throw new Problem(
        409,
        'not_failed',
        `Only a failed or pending delivery can be retried, and this one is ${status}.`,
      );
    return this.get(caller, id);
  }

  async retryMany(caller: Caller, { all, ...criteria }: RetryInput): Promise<RetriedView> {
    requireChoice(all, criteria, 'retry every failed delivery');
    return { retried: await this.restart(caller, 'failed', criteria) };
  }

  async replay(caller: Caller, { all, ...criteria }: ReplayInput): Promise<ReplayedView> {
    requireChoice(all, criteria, 'repeat every call that was sent');
    if (criteria.channel && !REPLAYABLE.includes(criteria.channel)) {
      throw invalidField('channel', `must be ${REPLAYABLE.join(' or ')}: people are not sent a message twice`);
    }
    return { replayed: await this.restart(caller, 'sent', criteria) };
  }

  /** Reads every stored delivery, so callers should not ask often. */
  summary(caller: Caller): Promise<DeliverySummaryView> {
    return summarize(this.database.for(caller));
  }

  private requestOf(
    { request, channel, user }: DeliveryWithUser,
    tenant: TenantFacts,
    event?: PublishedEventView,
  ): SentRequestView | null {
    if (!request) return null;
    return {
      headers: Object.entries(request.headers).map(([name, value]) => ({ name, value })),
      body: request.body ?? (event && this.channels.serviceOf(channel)?.bodyOf?.(event, user.id, tenant)) ?? null,
    };
  }

  private async find(database: TenantDatabase, id: string, also: (keyof Delivery)[] = []): Promise<DeliveryWithUser> {
    const [found] = await database.query<{ id: string }>(...this.matching({ ids: [id] }).getQueryAndParameters());
    const [delivery] = found ? await loadWithUsers(database, [found.id], also) : [];
    if (!delivery) throw notFound(`There is no delivery "${id}".`);
    return delivery;
  }

  /** It ends a wait that Tidings or the destination has set, and overrules neither the user nor a hold. */
  private async sendNow(caller: Caller, { id, heldSince, reason, channel, destination }: Delivery): Promise<void> {
    if (heldSince || reason === 'quiet_hours')
      throw new Problem(409, 'held', `It cannot be sent now. ${REASONS[reason!]}`);
    await this.database.for(caller).transaction(async (transaction) => {
      await transaction.manager.delete(BusyDestination, { channel, destination });
      await makeDue(transaction, id);
      const details = { ids: [id], count: 1 };
      await recordAudit(transaction, caller.userId, [{ action: 'deliveries.retried', target: 'deliveries', details }]);
    });
  }

  /** Each is decided afresh before it is sent, as any delivery is. */
  private restart(caller: Caller, status: 'failed' | 'sent', criteria: Criteria): Promise<number> {
    const select = this.matching({ ...criteria, status }).andWhere(actsForCondition(caller));
    if (status === 'sent') select.andWhere({ channel: Any(REPLAYABLE) }).andWhere(HAS_EVENT_TO_TELL);
    const action = status === 'sent' ? 'deliveries.replayed' : 'deliveries.retried';
    return this.database.for(caller).transaction(async (transaction) => {
      const done = await countOfEarlier(transaction, caller, action, criteria.idempotencyKey);
      if (done !== undefined) return done;
      const count = await restart(transaction, status, ...select.getQueryAndParameters());
      const change = { action, target: 'deliveries', details: { ...criteria, count } };
      await recordAudit(transaction, caller.userId, count > 0 ? [change] : []);
      return count;
    });
  }

  /** A tenant's query for ids. The items of a digest are hidden behind the digest, and their ids and events lead to it. */
  private matching(criteria: Criteria): SelectQueryBuilder<Delivery> {
    const { ids, eventId, userId, status, reason, channel, to, exactTo, queuedSince, queuedUntil, since, until } =
      criteria;
    const builder = this.database.manager
      .createQueryBuilder(Delivery, 'delivery')
      .select('delivery.id', 'id')
      .innerJoin(User, 'users', 'users.key = delivery.userKey')
      .where('delivery.tenant_key = $tenant')
      .andWhere({ digestId: IsNull() });
    if (ids) builder.andWhere(`delivery.id = ${carrying('item.id = ANY (:ids)')}`, { ids: ids.filter(isSerialId) });
    if (eventId)
      builder.andWhere(`delivery.id = ${carrying('item.event_id = :eventId')}`, {
        eventId: isSerialId(eventId) ? eventId : 0,
      });
    if (userId) builder.andWhere('users.id = :userId', { userId });
    if (status) builder.andWhere({ status });
    if (reason) builder.andWhere({ reason });
    if (channel) builder.andWhere({ channel });
    if (to && exactTo) builder.andWhere({ destination: to });
    else if (to) builder.andWhere('destination ~ :to', { to: containing(to) });
    if (queuedSince) builder.andWhere({ createdAt: MoreThanOrEqual(toDate(queuedSince)) });
    if (queuedUntil) builder.andWhere({ createdAt: LessThan(toDate(queuedUntil)) });
    if (since) builder.andWhere({ finishedAt: MoreThanOrEqual(toDate(since)) });
    if (until) builder.andWhere({ finishedAt: LessThan(toDate(until)) });
    return builder;
  }
}

function requireChoice(
  all: boolean | undefined,
  { exactTo: _, idempotencyKey: __, ...criteria }: Criteria,
  deed: string,
): void {
  if (!all && !Object.values(criteria).some(Boolean))
    throw invalidField('all', `must be true to ${deed}; or give a criterion`);
}

/** How many deliveries an earlier call with this key restarted. Its audit entry, which was stored with them, is its receipt. */
async function countOfEarlier(
  transaction: TenantTransaction,
  { userId }: Caller,
  action: string,
  idempotencyKey: string | undefined,
): Promise<number | undefined> {
  if (!idempotencyKey) return undefined;
  await lockNames(transaction, LOCK_CLASS.resend, [idempotencyKey]);
  const [earlier] = await transaction.query<{ count: number }>(
    `SELECT (details ->> 'count')::int AS count FROM audit_entries
     WHERE tenant_key = $tenant AND target = 'deliveries' AND action = $1 AND actor = $2
       AND at > now() - interval '1 day' AND details ->> 'idempotencyKey' = $3`,
    [action, userId, idempotencyKey],
  );
  return earlier?.count;
}

/** Leaves out what is erased. */
async function loadWithUsers(
  database: TenantDatabase,
  ids: string[],
  also: (keyof Delivery)[] = [],
): Promise<DeliveryWithUser[]> {
  const erased = await findWithErasedText(database, ids);
  const deliveries = (await database
    .table(Delivery)
    .select('delivery')
    .innerJoinAndMapOne('delivery.user', User, 'owner', 'owner.key = delivery.userKey')
    .select(['delivery', 'owner.key', 'owner.id', 'owner.roles', ...also.map((column) => `delivery.${column}`)])
    .andWhere({ id: Any(ids) })
    .andWhere(erased.size > 0 ? `NOT ${isOfErasedEvent('delivery', TENANT_OF_TABLE)}` : 'true')
    .getMany()) as DeliveryWithUser[];
  return deliveries.map((one) => (erased.has(one.id) ? { ...one, subject: null, captured: null, request: null } : one));
}

async function eventsOf(
  database: TenantDatabase,
  deliveries: Delivery[],
): Promise<Map<string | null, PublishedEventView>> {
  const events = await loadEvents(
    database,
    deliveries.flatMap(({ eventId }) => eventId ?? []),
  );
  return new Map(events.map((event) => [event.id, event]));
}

function presentDelivery(delivery: DeliveryWithUser, event?: PublishedEventView): DeliveryView {
  const { id, channel, status, attempts, reason, lastError, eventId, subscriptionIds, subject, templateError } =
    delivery;
  const { user, destination, kind, dueAt, workerId, heldSince, createdAt, finishedAt } = delivery;
  return {
    id,
    channel,
    status,
    attempts,
    reason,
    lastError,
    eventId,
    subscriptionIds,
    subject,
    templateError,
    feedback: delivery.feedback,
    about: event ? { event: event.event, type: event.type, objectId: event.objectId, objectName: nameOf(event) } : null,
    to: destination,
    kind: kind === 'item' ? 'digest' : kind,
    userId: user.id,
    createdAt,
    heldSince: status === 'pending' ? heldSince : null,
    nextAttemptAt: status === 'pending' && workerId === null ? dueAt : null,
    finishedAt,
  };
}
