import type { PublishedEventView } from '../events/published-event.view.js';
import type { Subscription } from '../subscriptions/subscription.entity.js';
import type { User } from '../users/user.entity.js';

/** A notice comes from Tidings itself, such as the request to confirm an address. */
export const DELIVERY_KINDS = ['event', 'digest', 'notice'] as const;
export type DeliveryKind = (typeof DELIVERY_KINDS)[number];

export interface MessageEvent extends PublishedEventView {
  actorName: string | null;
  /** The publisher's type, then each type that it inherits from. */
  lineage: string[];
}

export type MessageUser = Pick<User, 'key' | 'id' | 'name' | 'locale' | 'timeZone' | 'active'>;
export type MessageSubscription = Pick<
  Subscription,
  'id' | 'type' | 'objectId' | 'event' | 'filters' | 'channels' | 'recursive'
>;

/** A delivery with all that is needed to send it. */
export interface Message<Settings = unknown> {
  deliveryId: string;
  /** The same at every attempt, and unique across installations. */
  messageId: string;
  kind: DeliveryKind;
  destination: string;
  settings: Settings;
  user: MessageUser;
  /** One event, or those that a digest lists, or none for a notice. */
  events: MessageEvent[];
  /** How many more events a digest holds than it lists. */
  unlisted: number;
  subscriptionIds: string[];
  /** Those of them that still exist, as they stand now. */
  subscriptions: MessageSubscription[];
}

export interface RenderedMail {
  subject: string;
  text: string;
  html: string;
}

export type Outcome = { templateError?: string } & (
  | { result: 'sent'; answer: string }
  | { result: 'captured'; mail: RenderedMail }
  /** Try again on the retry schedule, and no sooner than `afterMs`. */
  | { result: 'retry'; error: string; afterMs?: number }
  /** The operator has something to mend. The message waits, however long that takes. */
  | { result: 'blocked'; error: string; attempted: boolean }
  | { result: 'failed'; error: string }
  | { result: 'cancelled'; error: string }
);
