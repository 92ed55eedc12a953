import { Injectable } from '@nestjs/common';
import type { Catalog } from '../../../catalog/definitions/catalog.js';
import { DefinitionsService } from '../../../catalog/definitions/definitions.service.js';
import type { RaisedEvent } from '../../../catalog/events/raised-event.js';
import type { ObjectRef } from '../../../catalog/objects/object-ref.js';
import { preferencesOf } from '../../../identity/users/preferences.js';
import type { Recipient } from '../../../identity/users/recipient.js';
import type { Recipients } from '../../../identity/users/recipients.js';
import { ChangeLog } from '../../../platform/changes/change-log.js';
import type { OfTenant } from '../../../platform/database/tenant-scope.js';
import { addresseeFor, usersNamedBy } from './addressees.js';
import { Audience, type Match } from './audience.js';
import {
  type CompiledOwn,
  type CompiledShared,
  type CompiledSubscription,
  coversEvent,
  isShared,
  lineOf,
  obstacleTo,
} from './compiled-subscription.js';
import type { ObjectSubscriptions } from './object-subscriptions.js';
import { SharedSubscriptions } from './shared-subscriptions.mirror.js';
import { silencedBy } from './silencing.js';
import { forEachMatched, type Matched } from './subscription-index.js';
import { TypeSubscriptions } from './type-subscriptions.mirror.js';

/** Above the rank of any addressee. */
const AFTER_TO_DOS = 100;
const NO_MATCH: Match = { subscriptions: [], reason: undefined, rank: Infinity };

/** What an event meets among the subscriptions in memory. It stays as it is while users are read and mirrors move on. */
export interface Reach {
  event: RaisedEvent;
  /** The event's object, and then its ancestors. */
  line: ObjectRef[];
  catalog: Catalog;
  onTypes: Matched[];
  shared: CompiledShared[];
}

/** Who is told of an event is found in three steps: `reachOf`, reading the users `wantedBy` many events, and `audienceOf`. */
@Injectable()
export class Matcher {
  private readonly onTypes: (tenant: OfTenant) => TypeSubscriptions;

  constructor(
    changeLog: ChangeLog,
    private readonly shared: SharedSubscriptions,
    private readonly definitions: DefinitionsService,
  ) {
    this.onTypes = changeLog.registerEach(() => new TypeSubscriptions(definitions));
  }

  withDoneWhen(tenant: OfTenant): CompiledShared[] {
    return this.shared.withDoneWhen(tenant);
  }

  /** Catch up with the change log first. */
  reachOf(tenant: OfTenant, event: RaisedEvent): Reach {
    const { catalog } = this.definitions;
    const line = lineOf(event);
    const shared = this.shared
      .covering(tenant, event.lineage, line)
      .filter((one) => meets(one, event) && !one.interest.orphanedBy(catalog));
    return { event, line, catalog, onTypes: this.onTypes(tenant).match(event), shared };
  }
}

/** Visits the users' own subscriptions that the event meets, on types and on objects. */
export function forEachOwn(
  { event, line, onTypes }: Reach,
  onObjects: ObjectSubscriptions,
  visit: (own: CompiledOwn) => void,
): void {
  forEachMatched(onTypes, visit);
  for (const object of line) {
    for (const own of onObjects.on(object)?.subscriptions ?? []) {
      if ((object === event || own.interest.recursive) && meets(own, event)) visit(own);
    }
  }
}

function meets({ interest }: CompiledSubscription, event: RaisedEvent): boolean {
  return coversEvent(interest, event) && interest.filters.matches(event);
}

export function audienceOf(
  reach: Reach,
  now: number,
  onObjects: ObjectSubscriptions,
  recipients: Recipients,
): Audience {
  const { event, line, catalog } = reach;
  const hasMutes = line.some((object) => onObjects.on(object)?.mutedBy?.size);
  const audience = new Audience();
  const reaches = (user: Recipient, subscription: CompiledSubscription): boolean =>
    !obstacleTo(subscription, user, event, now) &&
    !(hasMutes && mutedObject(subscription, line, (object) => onObjects.isMuted(object, user)));

  forEachOwn(reach, onObjects, (own) => {
    const user = recipients.get(own.userKey);
    if (!user || !reaches(user, own) || own.interest.orphanedBy(catalog)) return;
    const match = audience.get(user);
    if (!match) audience.set(user, { subscriptions: [own], reason: undefined, rank: Infinity });
    else if (match.subscriptions.at(-1) !== own) match.subscriptions.push(own);
  });
  for (const shared of reach.shared) {
    if (hasEnded(shared, onObjects)) continue;
    for (const addressee of shared.to) {
      // A group may be huge, so neighbours who have had the same Match so far share the next one too.
      let previous: Match | undefined;
      let extended = NO_MATCH;
      for (const user of usersNamedBy(addressee, event, recipients)) {
        if (!reaches(user, shared)) continue;
        const before = audience.get(user) ?? NO_MATCH;
        if (before !== previous) extended = withShared((previous = before), shared, addressee.rank);
        audience.set(user, extended);
      }
    }
  }
  return audience;
}

/** As `Match.reason`, among subscriptions that are known to tell the user. */
export function reasonFor(
  user: Recipient,
  subscriptions: CompiledSubscription[],
  event: RaisedEvent,
): CompiledShared | undefined {
  let match = NO_MATCH;
  for (const shared of subscriptions.filter(isShared)) {
    const addressee = addresseeFor(user, shared.to, event);
    if (addressee) match = withShared(match, shared, addressee.rank);
  }
  return match.reason;
}

/** One with `doneWhen` is the reason, or else the most personal, or else the older. */
function withShared({ subscriptions, reason, rank }: Match, shared: CompiledShared, addresseeRank: number): Match {
  const sharedRank = addresseeRank + (shared.doneWhen ? 0 : AFTER_TO_DOS);
  const isReason = sharedRank < rank || (sharedRank === rank && shared.id < reason!.id);
  return {
    subscriptions: subscriptions.at(-1) === shared ? subscriptions : [...subscriptions, shared],
    reason: isReason ? shared : reason,
    rank: isReason ? sharedRank : rank,
  };
}

/**
 * Makes watchers of those whom a shared subscription with `follow` has told of the event, and of its actor if it is to
 * `actor` and only `ignoreOwn` kept it from them. Returns how many are new.
 */
export function addFollowers(
  { event, line, shared }: Reach,
  now: number,
  audience: Audience,
  onObjects: ObjectSubscriptions,
  recipients: Recipients,
): number {
  if (!shared.some(({ follow }) => follow)) return 0;
  const told = audience.users.filter((_, place) =>
    audience.matches[place]!.subscriptions.some((one) => isShared(one) && one.follow),
  );
  const actor = recipients.withId(event.actor);
  const takesPart = (one: CompiledShared, user: Recipient): boolean =>
    one.follow &&
    one.to.some(({ kind }) => kind === 'actor') &&
    !hasEnded(one, onObjects) &&
    !obstacleTo({ ...one, ignoreOwn: false }, user, event, now);
  if (actor && !told.some(({ key }) => key === actor.key) && shared.some((one) => takesPart(one, actor)))
    told.push(actor);
  const followers = told.filter(
    (user) =>
      preferencesOf(user).autoWatch &&
      // A watch would outrank a mute further up, so a mute anywhere above the object prevents it too.
      !line.some((object) => onObjects.isMuted(object, user)),
  );
  const added = onObjects.follow(
    event,
    followers.map(({ key }) => key),
    event.actor,
  );
  // A later event of the same save finds them by their new watches.
  if (added > 0) for (const user of followers) recipients.keep(user);
  return added;
}

/** The muted object that keeps an event on `line` from a user's subscription, if there is one. */
export function mutedObject(
  subscription: CompiledSubscription,
  line: ObjectRef[],
  isMuted: (object: ObjectRef) => boolean,
): ObjectRef | undefined {
  const { interest, objectId } = subscription;
  const overridesMute = isShared(subscription) ? subscription.overridesMute || subscription.required : undefined;
  return silencedBy({ type: interest.type, objectId, overridesMute }, line, isMuted);
}

/** Whether an earlier operation has deleted the object that a stored subscription is on. */
export function hasEnded({ interest, objectId }: CompiledSubscription, onObjects: ObjectSubscriptions): boolean {
  return objectId !== null && onObjects.hasEnded({ type: interest.type, objectId });
}
