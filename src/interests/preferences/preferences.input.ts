import { AtMost, boolean, listOf, locale, mapOf, text } from '../../api/schema/kinds.js';
import { Clearable, Input, Optional, Property, shape, View } from '../../api/schema/shape.js';
import { ChannelInput } from '../../channels/channel.input.js';
import { timeOfDay, weekday } from '../../channels/digest.input.js';
import { LIMITS } from '../../platform/limits.js';
import { type QuietHours, type Weekday, WEEKDAYS } from '../../identity/users/preferences.js';
import { PageQuery } from '../../api/paging/page.js';

const MAX_NAMES = 1000;
const names = listOf(text(), { max: MAX_NAMES });

@View('QuietHours', "When mail waits, in the user's time zone.")
@Input('QuietHoursInput', "When mail waits, in the user's time zone.")
export class QuietHoursInput implements QuietHours {
  @Property(timeOfDay, 'When they begin, such as 22:00.')
  from!: string;

  @Property(timeOfDay, 'When they end, such as 07:00.')
  to!: string;

  @Optional(listOf(weekday, { max: WEEKDAYS.length }), 'Days that are quiet from midnight to midnight.')
  days?: Weekday[];
}

@Input('ReasonChoiceInput', 'How a user wants to be told for one reason.')
export class ReasonChoiceInput {
  @Property(listOf(shape(ChannelInput)), 'An empty list leaves only the inbox.')
  @AtMost(LIMITS.channelsPerSubscription)
  channels!: ChannelInput[];
}

@Input('PreferencesInput', "Changes to a user's preferences. A field that is left out keeps its value.")
export class PreferencesInput {
  @Optional(listOf(shape(ChannelInput)), 'What the channel `preferred` stands for.')
  @AtMost(LIMITS.channelsPerSubscription)
  channels?: ChannelInput[];

  @Optional(
    mapOf(text(), shape(ReasonChoiceInput), { max: MAX_NAMES, nullable: true }),
    "By the name of a shared subscription, `{channels}` to use in place of its own; under `subscribed`, what `preferred` stands for in the user's own. Null removes a key, and keys that are left out stay.",
  )
  reasons?: Record<string, ReasonChoiceInput | null>;

  @Optional(boolean, 'False stops all notifications by mail, but for those that are required.')
  mail?: boolean;

  @Clearable(shape(QuietHoursInput), 'When mail that is not urgent waits.')
  quietHours?: QuietHoursInput | null;

  @Optional(shape(QuietHoursInput), 'The quiet hours to offer while there are none. Turning them off sets it.')
  formerQuietHours?: QuietHoursInput;

  @Optional(boolean, 'Whether shared subscriptions with `follow` may add watches.')
  autoWatch?: boolean;

  @Optional(names, 'The names of the shared subscriptions to leave.')
  optOuts?: string[];

  @Optional(names, 'The names of the shared subscriptions whose mail is stopped. Leave one out to get its mail again.')
  mailOptOuts?: string[];
}

export class ReasonsQuery extends PageQuery {
  @Optional(locale, 'The language of the labels, if the user has no locale.')
  locale?: string;
}
