import { Injectable } from '@nestjs/common';
import { chunk, partition } from 'es-toolkit';
import { Any, IsNull } from 'typeorm';
import { EventAccess } from '../../../catalog/objects/event-access.js';
import type { TenantFacts } from '../../../identity/tenants/find-tenant.js';
import { Member } from '../../../identity/users/membership.entity.js';
import { byTenant } from '../../../platform/database/sql.js';
import { ACROSS_TENANTS, reachable } from '../../../platform/database/tenant-scope.js';
import { Delivery } from '../../../platform/queue/delivery.entity.js';
import { Database, type TenantDatabase } from '../../../platform/database/database.js';
import { type DeliveryUpdate, storeUpdates } from '../../../platform/queue/store-updates.js';
import { decide, decideDigest, type Decision, type Route } from './decide.js';
import { loadSituations } from './load-situations.js';
import type { Situation, WaitingDelivery } from './situation.js';
import { copyFor, onRoute, updateFor } from './updates.js';
import { queryReachable } from '../../../platform/database/each-tenant.js';
import { type DeliveryKey } from '../../../platform/queue/delivery-queue.js';

const DECIDED_AT_ONCE = 2000;
const REVIEWED_AT_ONCE = 200;

const TO_REVIEW = `${ACROSS_TENANTS} SELECT tenant_key AS "tenantKey", id FROM deliveries
  WHERE status = 'pending' AND review_at <= now() AND worker_id IS NULL AND digest_id IS NULL AND ${reachable('tenant_key')}
  ORDER BY review_at LIMIT ${REVIEWED_AT_ONCE}`;

/** A delivery that may go out now, exactly as it was claimed. */
export interface Approval {
  delivery: Pick<WaitingDelivery, 'id' | 'kind' | 'channel' | 'destination' | 'reached'>;
  tenant: TenantFacts;
  user: Member;
  ways: Route['ways'];
  /** One for an event, many for a digest, none for a notice. */
  eventIds: string[];
}

/** Reads the present state for deliveries, has `decide` judge them, and stores what it decides. */
@Injectable()
export class DecisionsService {
  constructor(
    private readonly database: Database,
    private readonly access: EventAccess,
  ) {}

  /** For deliveries that a worker has leased. Those that are not approved go back to the queue, or end. */
  async beforeSending(database: TenantDatabase, ids: string[], workerId: string): Promise<Approval[]> {
    return this.decideAndStore(
      database,
      await database.table(Delivery).find({ id: Any(ids), workerId, status: 'pending' }),
    );
  }

  /** Decides about some deliveries whose review is due, and returns how many. */
  async review(): Promise<number> {
    const due = await queryReachable<DeliveryKey>(this.database, TO_REVIEW);
    for (const [database, own] of byTenant(this.database, due)) {
      const where = { id: Any(own.map(({ id }) => id)), workerId: IsNull(), digestId: IsNull() };
      await this.decideAndStore(database, await database.table(Delivery).find({ ...where, status: 'pending' }));
    }
    return due.length;
  }

  private async decideAndStore(database: TenantDatabase, deliveries: WaitingDelivery[]): Promise<Approval[]> {
    const [digests, singles] = partition(deliveries, ({ kind }) => kind === 'digest');
    const approvals: Approval[] = [];
    const updates: DeliveryUpdate[] = [];
    for (const { situation, decision, copies } of await this.decideEach(database, singles)) {
      const { delivery, user, tenant } = situation;
      if (isApproved(delivery, decision) && copies.length === 0) {
        approvals.push({
          delivery,
          tenant,
          user: user!,
          ways: decision.live,
          eventIds: delivery.eventId ? [delivery.eventId] : [],
        });
      } else updates.push(updateFor(delivery, decision, situation), ...copies);
    }
    await storeUpdates(database, updates);
    for (const digest of digests) approvals.push(...(await this.decideAndStoreDigest(database, digest)));
    return approvals;
  }

  /** Items that share the digest's fate stay in it. The others end by themselves, or leave it to wait again. */
  private async decideAndStoreDigest(database: TenantDatabase, digest: WaitingDelivery): Promise<Approval[]> {
    const rows = await database.table(Delivery).find(
      { digestId: digest.id, status: 'pending' },
      {
        order: { eventId: 'ASC' },
      },
    );
    const items = await this.decideEach(database, rows);
    const { user, now } = items[0]?.situation ?? { user: undefined, now: await this.database.now() };
    const whole = decideDigest(
      digest,
      items.map(({ decision }) => decision),
      now,
    );

    const carried: { eventId: string; live: Route['ways'] }[] = [];
    const updates = items.flatMap(({ situation, decision, copies }) => {
      const { delivery } = situation;
      if (whole.action === 'cancel' && whole.reason === 'held_too_long') return updateFor(delivery, whole, situation);
      if (!staysIn(whole, decision)) return [updateFor(delivery, decision, situation), ...copies];
      if (decision.action === 'send') carried.push({ eventId: delivery.eventId!, live: decision.live });
      const hasMoved = copies.length > 0 || decision.route!.destination !== delivery.destination;
      return hasMoved ? [onRoute(delivery, decision.route!), ...copies] : [];
    });

    const approved = isApproved(digest, whole);
    if (!approved) updates.push(updateFor(digest, whole, { user, now }));
    await storeUpdates(database, updates, digest);
    const eventIds = carried.map(({ eventId }) => eventId);
    return approved
      ? [
          {
            delivery: digest,
            tenant: items[0]!.situation.tenant,
            user: user!,
            ways: carried.flatMap(({ live }) => live),
            eventIds,
          },
        ]
      : [];
  }

  private async decideEach(database: TenantDatabase, deliveries: WaitingDelivery[]): Promise<Decided[]> {
    const decided: Decided[] = [];
    for (const batch of chunk(deliveries, DECIDED_AT_ONCE)) {
      for (const situation of await loadSituations(database, this.access, batch)) {
        const [decision, ...others] = decide(situation);
        const copies = others.map((other) => copyFor(situation.delivery, other, situation));
        decided.push({ situation, decision: decision!, copies });
      }
    }
    return decided;
  }
}

interface Decided {
  situation: Situation<WaitingDelivery>;
  decision: Decision;
  /** New deliveries, for its subscriptions that now lead elsewhere. */
  copies: DeliveryUpdate[];
}

/** Whether an item is held or sent with its digest. A digest that waits for a retry keeps the items that could be sent. */
function staysIn(digest: Decision, item: Decision): boolean {
  const fate = digest.action === 'wait' ? 'send' : digest.action;
  return (
    (fate === 'send' || fate === 'hold') &&
    item.action === fate &&
    item.route?.destination === digest.route?.destination
  );
}

/** A delivery that has moved goes back to the queue first, so that it counts against its new destination's limits. */
function isApproved(delivery: WaitingDelivery, decision: Decision): decision is Decision & { action: 'send' } {
  return (
    delivery.workerId !== null && decision.action === 'send' && decision.route.destination === delivery.destination
  );
}
