import { Injectable } from '@nestjs/common';
import { Any } from 'typeorm';
import { loadEvents } from '../../catalog/events/load-events.js';
import { channelTypeOf } from '../../channels/channel-types.js';
import type { Message, StoredChannel } from '../../channels/message.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { EVENT_WEIGHT, limitByEvents } from '../../catalog/events/limit-by-events.js';
import { EventAccess } from '../../catalog/objects/event-access.js';
import type { ObjectRef } from '../../catalog/objects/object-ref.js';
import { Member } from '../../identity/users/membership.entity.js';
import type { TenantSql } from '../../platform/database/sql.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import { LIMITS } from '../../platform/limits.js';
import { eventsCarriedBy } from '../../platform/queue/conditions.js';
import type { DeliveryKind } from '../../platform/queue/delivery.entity.js';
import { Database, type TenantDatabase } from '../../platform/database/database.js';
import { Signer } from '../../platform/signer.js';
import { type EventInContext, FULL_DETAIL } from '../../catalog/wording/describe-event.js';
import { NameFinder } from '../names/name-finder.js';
import type { Approval } from './decision/decisions.service.js';
import type { Cause } from './decision/situation.js';
import { labelIn } from '../../catalog/wording/label.js';
import { loadActions } from './load-actions.js';
import { actionsOf } from '../../catalog/wording/actions.js';

const LISTED_EVENTS = 100;

const WEIGH = `
  SELECT claimed AS id, sum(bytes) AS bytes FROM unnest($1::bigint[]) claimed,
    LATERAL (${eventsCarriedBy('claimed', LISTED_EVENTS)}) listed,
    LATERAL (SELECT ${EVENT_WEIGHT} AS bytes FROM events WHERE tenant_key = $tenant AND id = event_id OFFSET 0) event GROUP BY claimed`;

/** Loads what approved deliveries will say, in a few statements for a batch. */
@Injectable()
export class MessageLoader {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly access: EventAccess,
    private readonly signer: Signer,
    private readonly names: NameFinder,
  ) {}

  /** About the weight of the events that each delivery's message will hold, by the id of the delivery. */
  async weigh(tenant: OfTenant, deliveryIds: string[]): Promise<Map<string, number>> {
    const rows = await this.database.for(tenant).query<{ id: string; bytes: number }>(WEIGH, [deliveryIds]);
    return new Map(rows.map(({ id, bytes }) => [id, Math.min(bytes, LIMITS.pageBytes)]));
  }

  /** By the id of the delivery. */
  async load(database: TenantDatabase, approvals: Approval[]): Promise<Map<string, Message<StoredChannel>>> {
    if (approvals.length === 0) return new Map();
    const listed = await Promise.all(approvals.map(({ eventIds }) => this.listedOf(database, eventIds)));
    const events = await this.events(database, listed.flat());
    const nameFor = await this.access.namesOf(database, approvals.flatMap(namesWantedBy));
    const actionsFor = await loadActions(database, approvals, listed);
    const eventsOf = (index: number): EventInContext[] => listed[index]!.flatMap((id) => events.get(id) ?? []);
    const showings = approvals.flatMap(({ delivery, user }, index) =>
      channelTypeOf(delivery.channel).can.feedPrograms
        ? []
        : eventsOf(index).map((event) => ({ event, userKey: user.key })),
    );
    const namesFor = await this.names.load(database, showings, FULL_DETAIL);

    const messages = approvals.map((approval, index): Message<StoredChannel> => {
      const { delivery, tenant, user, ways, eventIds } = approval;
      const causes =
        delivery.kind === 'notice' ? [] : [...new Map(ways.map(({ cause }) => [cause.id, cause])).values()];
      const isWithdrawal = delivery.kind === 'withdrawal';
      const isOne = eventIds.length === 1 && !ways[0]!.settings.digest && !isWithdrawal;
      const locales = [ways[0]!.settings.locale, user.locale];
      return {
        deliveryId: delivery.id,
        messageId: `msg_${delivery.id}_${this.signer.installationId}`,
        kind: isOne ? 'event' : (delivery.kind as DeliveryKind),
        destination: delivery.destination,
        reached: delivery.reached ?? [],
        settings: ways[0]!.settings,
        channels: ways.map(({ settings }) => settings),
        user,
        tenant,
        events: eventsOf(index)
          .filter(({ withdrawnAt }) => isWithdrawal || !withdrawnAt)
          .map((event) => ({
            names: namesFor({ event, userKey: user.key }),
            actions: actionsOf(actionsFor(approval, event.id), event, tenant.id, locales),
            ...event,
          })),
        unlisted: eventIds.length - listed[index]!.length,
        subscriptionIds: causes.map(({ id }) => id),
        subscriptions: causes.flatMap(({ subscription }) => {
          const object = objectOf(subscription);
          if (!subscription) return [];
          const label = 'label' in subscription ? labelIn(subscription.label, locales) : null;
          return { objectName: object ? nameFor(user, object) : null, ...subscription, label };
        }),
      };
    });
    // An event may have been erased or withdrawn since the decision.
    const complete = messages.filter(({ kind, events }) => kind === 'notice' || events.length > 0);
    return new Map(complete.map((message) => [message.deliveryId, message]));
  }

  /** A digest lists its first events, up to the weight of a page. */
  private async listedOf(sql: TenantSql, eventIds: string[]): Promise<string[]> {
    return eventIds.slice(0, await limitByEvents(sql, LISTED_EVENTS, eventIds.slice(0, LISTED_EVENTS)));
  }

  private async events(database: TenantDatabase, ids: string[]): Promise<Map<string, EventInContext>> {
    const events = await loadEvents(database, ids);
    const actors =
      events.length === 0
        ? []
        : await database.table(Member).find({ id: Any([...new Set(events.map(({ actor }) => actor))]) });
    const names = new Map(actors.map(({ id, name }) => [id, name]));
    const deleted = await this.access.deletedSince(database, events);
    const { types } = this.definitions.catalog;
    return new Map(
      events.map(({ placement: _, ...event }) => {
        const lineage = types.get(event.type)?.lineage ?? [event.type];
        const actorName = names.get(event.actor) ?? null;
        return [event.id, { ...event, lineage, actorName, objectIsDeleted: deleted.has(event.id) }];
      }),
    );
  }
}

function namesWantedBy({ delivery, user, ways }: Approval): { user: Approval['user']; ref: ObjectRef }[] {
  if (!channelTypeOf(delivery.channel).can.nameWatchedObjects) return [];
  return ways.flatMap(({ cause }) => objectOf(cause.subscription) ?? []).map((ref) => ({ user, ref }));
}

function objectOf(subscription: Cause['subscription']): ObjectRef | undefined {
  return subscription?.objectId ? { type: subscription.type, objectId: subscription.objectId } : undefined;
}
