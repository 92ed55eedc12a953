import type { Type } from '@nestjs/common';
import type { Allowance, Caller } from '../api/caller.js';
import type { Kind } from '../api/schema/kind.js';
import type { PublishedEventView } from '../catalog/events/published-event.view.js';
import type { TenantFacts } from '../identity/tenants/find-tenant.js';
import type { TenantStore, TenantTransaction } from '../platform/database/database.js';
import type { Reason } from '../platform/queue/reasons.js';
import type { Recipient } from '../identity/users/recipient.js';
import type { Message, Outcome, StoredChannel } from './message.js';

/** What a type of channel can do. Code outside its folder asks these, and never the type's name. */
export interface Abilities {
  /** Takes `hold`. Several events can then arrive in one message, whose `kind` is `digest`. */
  hold?: true;
  /** Takes `digest`. Several events can then arrive in one message. */
  digest?: true;
  /** Takes `ifUnread`. */
  skipRead?: true;
  /** Waits for the end of the user's quiet hours, and takes `urgent`. */
  keepQuietHours?: true;
  /** Its destination is an address, which must be confirmed, may be set aside, and whose reader may opt out. */
  needConsent?: true;
  /** Is disabled when its destination is gone or keeps failing. Sending it again enables it, if the caller has `allowance`. */
  beDisabled?: true;
  /** May be named in a shared subscription, since it can reach each user with no destination given. */
  beShared?: true;
  /** A program reads it. It gets an amending event like any other, and a message of the kind `withdrawal` for a withdrawn one. */
  feedPrograms?: true;
  /** Its messages name the objects that the subscriptions are on, which costs a query. */
  nameWatchedObjects?: true;
}

/** Fields of the API, by name. Each description is shown after the type's name. */
export type Fields = Record<string, [kind: Kind, description: string]>;

export type Addressee = Pick<Recipient, 'key' | 'id' | 'email' | 'preferences'>;

/** All that Tidings knows of a type of channel. Its functions but `findReachable` are pure, and every save calls them. */
export interface ChannelType<Stored extends StoredChannel = StoredChannel> {
  name: string;
  can: Abilities;
  /** Its own fields of `ChannelInput`, besides those that its abilities bring. */
  inputs: Fields;
  /** Its own fields of `ChannelView`. */
  views: Fields;
  /** The module that provides and exports `service`. */
  module: Type;
  service: Type<Channel<Stored>>;
  /** Its own allowance, which tokens can then be given. Enabling a disabled channel needs it; with none, no caller can. */
  allowance?: Allowance;
  /** Destinations that differ only in case are one. */
  ignoresCase?: boolean;

  /** The values of `views`, without secrets. */
  present(stored: Stored): object;

  /** Where the channel leads now, if anywhere. It is shown in deliveries and in mail, so it holds no secret. */
  destinationOf(stored: Stored, user: Addressee): string | undefined;

  /** The reason, if the user wants no notifications at all on this type of channel. */
  turnedOffBy?(user: Addressee): Reason | undefined;

  /**
   * For a destination that stands for several places, such as a user's devices, which a save should not have to read:
   * the keys of those among these users who have any. `send` finds the places, and names those it reaches in its outcome.
   */
  findReachable?(store: TenantStore, userKeys: number[]): Promise<number[]>;
}

export interface ConfigureContext<Stored> {
  /** The user whom the channel must be able to reach now. Preferences and shared subscriptions have no such user. */
  user?: Recipient;
  /** The channels of this type in the subscription that is being replaced. */
  previous: Stored[];
  /** Notes a fault and returns. The call is refused once all its channels have been checked. */
  refuse: (field: string, message: string) => void;
  /** Call it for a field that leads somewhere new. The call is refused unless the caller may add such a destination. */
  demand: (allowance: Allowance, field: string) => void;
}

export interface Configured<Stored> {
  /** The type's own fields. Those that its abilities bring are stored for it. */
  stored: Omit<Stored, 'type'>;
  /** Values of `views` that only the answer to this call shows. */
  shownOnce?: object;
}

/** How many messages one worker sends at once. The narrower limits keep a slow destination from taking every place. */
export interface Capacity {
  total: number;
  perDestination: number;
  /** The least time between two sends to one destination, by all workers together. */
  spacingMs?: number;
  /** For destinations that share a fate, such as URLs on one server. */
  perHost?: { limit: number; spacingMs?: number; hostOf: (destination: string) => string };
  /** A worker claims up to this many times each limit, so that quick sends do not wait for the database. */
  claimAhead: number;
}

/** The service of a type of channel: the part that needs settings, the database or the network. */
export interface Channel<Stored extends StoredChannel = StoredChannel> {
  readonly capacity: Capacity;
  /** The waits between attempts, where they differ from the default. */
  readonly retryScheduleMs?: number[];

  /** Checks what a caller sent, and says what the subscription keeps. */
  configure(input: Partial<Stored>, context: ConfigureContext<Stored>): Configured<Stored>;

  /** Runs once for all the channels of this type in a call, in its transaction. */
  subscribed?(
    transaction: TenantTransaction,
    caller: Caller,
    channels: { user: Recipient; stored: Stored }[],
  ): Promise<void>;

  /** Keeps to a sending rate. It runs before the last check of a message, so a long wait cannot outdate that check. */
  awaitTurn?(signal: AbortSignal): Promise<void>;

  /** Makes one attempt, in bounded time. */
  send(message: Message<Stored>): Promise<Outcome>;

  /** For a channel whose body depends on nothing else, and so need not be stored for each delivery. */
  bodyOf?(event: PublishedEventView, userId: string, tenant: TenantFacts): string;
}
