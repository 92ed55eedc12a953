import { groupBy, uniq } from 'es-toolkit';
import { Any, type FindOperator, MoreThan, Not } from 'typeorm';
import { channelTypeOf } from '../../../channels/channel-types.js';
import { destinationKey, leadsOf } from '../../../channels/leads.js';
import { findTenant } from '../../../identity/tenants/find-tenant.js';
import { findMembers } from '../../../identity/users/accounts.js';
import { Member } from '../../../identity/users/membership.entity.js';
import { InboxEntry } from '../../../catalog/entries/inbox-entry.entity.js';
import type { EventAccess } from '../../../catalog/objects/event-access.js';
import { objectKey } from '../../../catalog/objects/object-ref.js';
import type { TenantDatabase } from '../../../platform/database/database.js';
import { Delivery } from '../../../platform/queue/delivery.entity.js';
import { EndedSubscription } from '../../../interests/subscriptions/ended-subscription.entity.js';
import { silencedBy } from '../../../interests/subscriptions/matching/silencing.js';
import { Mute } from '../../../interests/subscriptions/mute.entity.js';
import { OptOut } from '../../../interests/subscriptions/opt-out.entity.js';
import { findShared } from '../../../interests/subscriptions/shared-subscription.entity.js';
import { Subscription } from '../../../interests/subscriptions/subscription.entity.js';
import { Address } from '../../../identity/users/address.entity.js';
import { BusyDestination } from '../busy-destination.entity.js';
import { asksToConfirm, type Cause, type Situation, type Undecided } from './situation.js';

const WITHOUT_EVENT = { mayRead: true, hasProblem: false, isWithdrawn: false };

/** Reads all that `decide` needs for a batch of deliveries, in a fixed number of statements. `known` causes are not read. */
export async function loadSituations<Subject extends Undecided>(
  database: TenantDatabase,
  access: EventAccess,
  deliveries: Subject[],
  known: Cause[] = [],
): Promise<Situation<Subject>[]> {
  const { manager } = database;
  const userKey = anyOf(deliveries, 'userKey');
  const subscriptionIds = uniq(deliveries.flatMap((delivery) => delivery.subscriptionIds));
  const told = deliveries.filter((delivery): delivery is Subject & { eventId: string } => delivery.eventId !== null);
  const items = told.filter(({ kind }) => kind === 'item');
  const needsConsent = deliveries.some(({ channel }) => channelTypeOf(channel).can.needConsent);

  const now = await database.now();
  const tenant = await findTenant(database);
  const users = new Map((await findMembers(database, { key: userKey })).map((user) => [user.key, user]));
  const causes = new Map(known.map((cause) => [cause.id, cause]));
  await addCauses(database, causes, subscriptionIds);
  const standings = new Map(
    (await access.standings(database, told)).map((standing, nth) => [told[nth] as Subject, standing]),
  );
  const objects = [...standings.values()].flatMap((standing) => standing?.line ?? []);
  const onObjects = { userKey, type: anyOf(objects, 'type'), objectId: anyOf(objects, 'objectId') };
  const mutes = index(objects.length > 0 ? await database.table(Mute).find(onObjects) : [], (row) => [
    row.userKey,
    objectKey(row),
  ]);
  const ofItems = { userKey: anyOf(items, 'userKey'), eventId: anyOf(items, 'eventId'), read: false };
  const unread = index(items.length > 0 ? await database.table(InboxEntry).find(ofItems) : [], (row) => [
    row.userKey,
    row.eventId,
  ]);
  const addresses = index(needsConsent ? await manager.findBy(Address, { userKey }) : [], (row) => [
    row.userKey,
    row.address,
  ]);
  const ofCauses = { userKey, subscriptionId: Any(subscriptionIds) };
  const optOuts = index(needsConsent ? await database.table(OptOut).find(ofCauses) : [], (row) => [
    row.userKey,
    row.subscriptionId,
    row.address,
  ]);
  const busy = index(
    await manager.findBy(BusyDestination, { channel: anyOf(deliveries, 'channel'), until: MoreThan(now) }),
    (row) => [row.channel, row.destination],
  );
  const reachable = await loadReachable(database, deliveries);
  const served = await loadServed(database, told, users, causes);

  return deliveries.map((delivery) => {
    const { userKey, eventId, channel } = delivery;
    const judged = standings.get(delivery);
    // A withdrawal tells nothing that its destination was not told before, so neither access nor a mute stops it.
    const standing = judged && delivery.kind === 'withdrawal' ? { ...WITHOUT_EVENT, line: [] } : judged;
    const hasMuted = (object: (typeof objects)[number]): boolean => {
      const mute = mutes(userKey, objectKey(object));
      return mute !== undefined && (mute.until === null || mute.until > now);
    };
    return {
      delivery,
      type: channelTypeOf(channel),
      now,
      tenant,
      user: users.get(userKey),
      causes: causesOf(delivery, causes),
      standing: eventId === null ? WITHOUT_EVENT : standing,
      isReachable: reachable.get(channel)?.has(userKey) ?? true,
      isUnread: unread(userKey, eventId) !== undefined,
      served: served.get(`${eventId} ${userKey}`) ?? new Set(),
      // A subscription that has ended with its object was on that very object, so no mute further up concerns it.
      isMuted: ({ subscription }) => !!subscription && !!silencedBy(subscription, standing?.line ?? [], hasMuted),
      hasOptedOut: ({ id }, address) => optOuts(userKey, id, address.toLowerCase()) !== undefined,
      addressOf: (address) => addresses(userKey, address.toLowerCase()),
      busyUntil: (destination) => busy(channel, destination)?.until,
    };
  });
}

/** A notice has no subscription, so it is given a cause that leads to the address to confirm, or to the user's own. */
function causesOf(delivery: Undecided, causes: Map<string, Cause>): Cause[] {
  if (delivery.kind !== 'notice') return delivery.subscriptionIds.flatMap((id) => causes.get(id) ?? []);
  const channel = { ...delivery.settings, ...(asksToConfirm(delivery) && { to: delivery.destination }) };
  return [{ id: '', paused: false, channels: [channel] }];
}

/** Looks for each id that `causes` lacks among own, shared and ended subscriptions, in that order. */
async function addCauses(database: TenantDatabase, causes: Map<string, Cause>, ids: string[]): Promise<void> {
  const searches = [
    (id: FindOperator<string>) => database.table(Subscription).find({ id }),
    (id: FindOperator<string>) => findShared(database, { id }, { withDeleted: true }),
    (id: FindOperator<string>) => database.table(EndedSubscription).find({ id }),
  ];
  for (const search of searches) {
    const missing = ids.filter((id) => !causes.has(id));
    if (missing.length === 0) return;
    for (const row of await search(Any(missing))) {
      causes.set(row.id, row instanceof EndedSubscription ? row : { subscription: row, ...row });
    }
  }
}

/** `Situation.served`, by event and user. It is read only where a subscription no longer leads to its delivery's destination. */
async function loadServed(
  database: TenantDatabase,
  told: (Undecided & { eventId: string })[],
  users: Map<number, Member>,
  causes: Map<string, Cause>,
): Promise<Map<string, Set<string>>> {
  const keyOf = ({ channel, destination }: Undecided): string => destinationKey(channelTypeOf(channel), destination);
  const leadsTo =
    (delivery: Undecided) =>
    (cause: Cause): boolean => {
      const user = users.get(delivery.userKey);
      return !!user && leadsOf(cause, user).some(({ key }) => key === keyOf(delivery));
    };
  const moving = told.filter((delivery) => !causesOf(delivery, causes).every(leadsTo(delivery)));
  const served = new Map(moving.map(({ eventId, userKey }) => [`${eventId} ${userKey}`, new Set<string>()]));
  if (moving.length === 0) return served;

  const siblings = await database.table(Delivery).find({
    eventId: anyOf(moving, 'eventId'),
    userKey: anyOf(moving, 'userKey'),
    status: Not('cancelled'),
  });
  await addCauses(database, causes, uniq(siblings.flatMap(({ subscriptionIds }) => subscriptionIds)));
  for (const sibling of siblings) {
    const stays = sibling.status !== 'pending' || causesOf(sibling, causes).some(leadsTo(sibling));
    if (stays) served.get(`${sibling.eventId} ${sibling.userKey}`)?.add(keyOf(sibling));
  }
  return served;
}

/** By the type of channel, for the types that must look it up, the keys of the users whom it can reach. */
async function loadReachable(database: TenantDatabase, deliveries: Undecided[]): Promise<Map<string, Set<number>>> {
  const reachable = new Map<string, Set<number>>();
  for (const [channel, own] of Object.entries(groupBy(deliveries, ({ channel }) => channel))) {
    const found = await channelTypeOf(channel).findReachable?.(database, uniq(own.map(({ userKey }) => userKey)));
    if (found) reachable.set(channel, new Set(found));
  }
  return reachable;
}

/** Matches any value that the rows have in this field. */
function anyOf<Row, Field extends keyof Row>(rows: Row[], field: Field): FindOperator<Row[Field]> {
  return Any(uniq(rows.map((row) => row[field])));
}

/** Gives a function that finds a row by the parts of its key. */
function index<Row>(rows: Row[], keyOf: (row: Row) => unknown[]): (...key: unknown[]) => Row | undefined {
  const byKey = new Map(rows.map((row) => [keyOf(row).join(' '), row]));
  return (...key) => byKey.get(key.join(' '));
}
