import { boolean, listOf, mapOf, text } from '../../api/schema/kinds.js';
import { Nullable, Optional, Property, shape, View } from '../../api/schema/shape.js';
import { ChannelView } from '../../channels/channel.view.js';
import { QuietHoursInput } from './preferences.input.js';

@View('ReasonChoice', 'How a user wants to be told for one reason.')
export class ReasonChoiceView {
  @Property(listOf(shape(ChannelView)), 'An empty list leaves only the inbox.')
  channels!: ChannelView[];
}

@View('Preferences', 'How and when a user wants to be told.')
export class PreferencesView {
  @Property(listOf(shape(ChannelView)), 'What the channel `preferred` stands for.')
  channels!: ChannelView[];

  @Property(mapOf(text(), shape(ReasonChoiceView)), 'By reason, the `{channels}` that they have chosen for it.')
  reasons!: Record<string, ReasonChoiceView>;

  @Property(boolean, 'Whether they get notifications by mail at all.')
  mail!: boolean;

  @Nullable(shape(QuietHoursInput), 'When mail that is not urgent waits.')
  quietHours!: QuietHoursInput | null;

  @Optional(shape(QuietHoursInput), 'While there are no quiet hours: those that were turned off last, if any.')
  formerQuietHours?: QuietHoursInput;

  @Property(boolean, 'Whether shared subscriptions with `follow` may add watches.')
  autoWatch!: boolean;

  @Property(listOf(text()), 'The shared subscriptions that they have left.')
  optOuts!: string[];

  @Optional(listOf(text()), 'The shared subscriptions whose mail they have stopped by its link, if any.')
  mailOptOuts?: string[];
}

@View('UserPreferences', 'Preferences, and whose they are.')
export class UserPreferencesView extends PreferencesView {
  @Property(text(), 'The id of the user.')
  userId!: string;
}

@View('Reason', 'Something for which a user may be told, and how they are.')
export class ReasonView {
  @Property(text(), 'The name of a shared subscription, or `subscribed` for their own subscriptions and watches.')
  name!: string;

  @Nullable(text(), "The shared subscription's label, in their language.")
  label!: string | null;

  @Property(boolean, 'It cannot be left, muted or rerouted.')
  required!: boolean;

  @Property(listOf(shape(ChannelView)), 'The channels in force.')
  channels!: ChannelView[];

  @Property(boolean, 'Whether it is among their `optOuts`.')
  left!: boolean;

  @Property(boolean, 'Whether it is among their `mailOptOuts`.')
  mailStopped!: boolean;
}
