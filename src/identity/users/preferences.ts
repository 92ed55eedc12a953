export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

/** In the user's time zone. `from` and `to` are `HH:mm`, and `days` are quiet all day. */
export interface QuietHours {
  from: string;
  to: string;
  days?: Weekday[];
}

/** The reason that stands for all of a user's own subscriptions. Any other is the name of a shared subscription. */
export const OWN_REASON = 'subscribed';

type Channels = { type: string; hold?: string; ifUnread?: boolean }[];

export interface Preferences {
  /** What the channel `preferred` stands for. */
  channels: Channels;
  /** The channels that the user has chosen for single reasons. Read one through `channelsChosenFor`. */
  reasons: Record<string, { channels: Channels }>;
  mail: boolean;
  quietHours: QuietHours | null;
  /** The quiet hours that were turned off last. They hold nothing back, and are only offered again. */
  formerQuietHours?: QuietHours;
  autoWatch: boolean;
  /** The names of the shared subscriptions that the user has left. */
  optOuts: string[];
}

const DEFAULTS: Preferences = {
  channels: [{ type: 'email', hold: '5m', ifUnread: true }],
  reasons: {},
  mail: true,
  quietHours: null,
  autoWatch: true,
  optOuts: [],
};

/** A user stores only the preferences that were set, so most store none. */
export function preferencesOf({ preferences }: { preferences: Partial<Preferences> | null }): Preferences {
  return preferences ? { ...DEFAULTS, ...preferences } : DEFAULTS;
}

export function channelsChosenFor({ reasons }: Preferences, reason: string): Channels | undefined {
  // A shared subscription may be called `constructor`.
  return Object.hasOwn(reasons, reason) ? reasons[reason]!.channels : undefined;
}

/** Every channel in the preferences, whatever its reason. */
export function allChannelsIn({ channels, reasons }: Preferences): Channels {
  return channels.concat(Object.values(reasons).flatMap((choice) => choice.channels));
}

/** Only a shared subscription has a name, and so can be left. */
export function hasLeft(
  user: { preferences: Partial<Preferences> | null },
  { name, required }: { name?: string; required?: boolean },
): boolean {
  return name !== undefined && !required && preferencesOf(user).optOuts.includes(name);
}
