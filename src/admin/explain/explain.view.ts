import { FieldErrorView } from '../../api/problem.view.js';
import { anyJson, boolean, instant, integer, listOf, oneOf, text } from '../../api/schema/kinds.js';
import { Nullable, Optional, Property, shape, View } from '../../api/schema/shape.js';
import { PublishedEventView } from '../../catalog/events/published-event.view.js';
import type { FilterCategory } from '../../filters/filter.js';
import type { Json } from '../../platform/json.js';
import { filterCategory } from '../../interests/subscriptions/filter.input.js';

export const MISS_REASONS = [
  'other_event',
  'other_type',
  'other_object',
  'ended',
  'orphaned',
  'filter',
  'paused',
  'expired',
  'own_action',
  'inactive_user',
  'no_access',
  'mode',
  'made_later',
  'muted',
  'opted_out',
  'not_recipient',
  'changed_since',
] as const;
export type MissReason = (typeof MISS_REASONS)[number];

@View('SeenValue', 'What a test saw at one path.')
export class SeenValueView {
  @Property(text(), 'The path.')
  path!: string;

  @Nullable(anyJson, 'The value there; null if there was none.')
  value!: Json;
}

@View('FailedTest', 'The test at which a filter failed.')
export class FailedTestView {
  @Property(integer(), "The filter's place in the subscription's list, from 0.")
  filter!: number;

  @Property(filterCategory, "The filter's category.")
  category!: FilterCategory;

  @Property(text(), 'The test, or the whole `or` or `not` that failed.')
  test!: string;

  @Nullable(text(), 'What it reads; null where it reads several things.')
  path!: string | null;

  @Nullable(anyJson, 'The value that it saw there; null if there was none.')
  value!: Json;

  @Optional(listOf(shape(SeenValueView)), 'Where it reads several things: each, with its value.')
  values?: SeenValueView[];
}

@View('Miss', 'A subscription that does not match, with the first reason.')
export class MissView {
  @Property(text(), 'The id of the subscription.')
  subscriptionId!: string;

  @Optional(text(), 'Its name, if it is a shared subscription.')
  sharedSubscription?: string;

  @Property(text(), 'Whose it is; for a shared subscription, whom it does not tell.')
  userId!: string;

  @Property(oneOf('MissReason', MISS_REASONS), 'The reason, for programs.')
  reason!: MissReason;

  @Property(text(), 'The reason, for people.')
  detail!: string;

  @Nullable(shape(FailedTestView), 'Where the reason is a filter.')
  failedTest!: FailedTestView | null;
}

@View('ExplainedMessage', 'What becomes of an event beyond the inbox, on one channel.')
export class MessageView {
  @Property(text(), 'The type of the channel.')
  channel!: string;

  @Nullable(text(), 'For a published event: the delivery that carries it. Events that go as one message share it.')
  deliveryId!: string | null;

  @Property(text(), 'The status of the delivery, or the one that it would begin with.')
  status!: string;

  @Nullable(instant, 'When it is due, if it waits.')
  dueAt!: Date | null;

  @Nullable(
    text(),
    'Why it waits or was cancelled, for programs: a reason of a delivery, `no_address`, `hold`, `digest` or `urgent`.',
  )
  reason!: string | null;

  @Property(text(), 'What becomes of it and why, for people.')
  detail!: string;
}

@View('Hit', 'A user who is told.')
export class HitView {
  @Property(text(), 'The id of the user.')
  userId!: string;

  @Property(listOf(text()), 'The subscriptions that tell them, shared ones included.')
  subscriptionIds!: string[];

  @Property(text(), 'The `reason` of their inbox entry.')
  reason!: string;

  @Nullable(boolean, 'The `done` of their inbox entry.')
  done!: boolean | null;

  @Property(
    boolean,
    'They were told of the event that this one replaces, so an amendment sends them no second message.',
  )
  wasTold!: boolean;

  @Property(listOf(shape(MessageView)), 'Their mail and other messages about it.')
  messages!: MessageView[];
}

@View('Told', 'A user who was told of a published event.')
export class ToldView {
  @Property(text(), 'The id of the user.')
  userId!: string;

  @Nullable(text(), 'The `reason` of their inbox entry; null if that is gone, or has moved to an amendment.')
  reason!: string | null;

  @Nullable(boolean, 'The `done` of their inbox entry.')
  done!: boolean | null;

  @Property(listOf(shape(MessageView)), 'Their deliveries that carry it.')
  messages!: MessageView[];
}

@View('EventRecord', 'What happened when an event was published, whatever has changed since.')
export class RecordView {
  @Property(listOf(shape(ToldView)), 'Who was told.')
  told!: ToldView[];

  @Property(listOf(shape(MissView)), 'Of those who were not: what is known of why.')
  misses!: MissView[];

  @Property(boolean, 'Whether there are more than are shown. Name a user to see all of theirs.')
  truncated!: boolean;
}

@View('Veto', 'A rule that refuses an event, and with it the whole save.')
export class VetoView {
  @Property(text(), 'The id of the rule.')
  ruleId!: string;

  @Property(text(), 'Its message.')
  message!: string;
}

@View('ExplainedEvent', 'Who is told of one event, and why the others are not.')
export class ExplainedEventView {
  @Property(text(), "The publisher's type.")
  type!: string;

  @Property(text(), "The publisher's id.")
  objectId!: string;

  @Property(text(), 'The name of the event.')
  event!: string;

  @Nullable(text(), 'The id of the published event that it amends.')
  replaces!: string | null;

  @Nullable(instant, 'When it was withdrawn. Filters and `to` are then judged without its data.')
  withdrawnAt!: Date | null;

  @Nullable(shape(VetoView), 'If a rule refuses it, nobody is told of anything in the save.')
  veto!: VetoView | null;

  @Property(listOf(shape(HitView)), "Whom today's subscriptions tell.")
  recipients!: HitView[];

  @Property(listOf(shape(MissView)), 'The other subscriptions in reach.')
  misses!: MissView[];

  @Property(boolean, 'Whether more subscriptions are in reach than are shown. Name a user to see all of theirs.')
  truncated!: boolean;

  @Optional(shape(RecordView), 'For a published event: what did happen.')
  record?: RecordView;
}

@View('Explanation', 'What a save would do. Nothing was stored.')
export class ExplanationView {
  @Property(listOf(shape(ExplainedEventView)), 'Each event that it raises, in order.')
  events!: ExplainedEventView[];
}

@View('PreviewedRecipient', 'A user whom a shared subscription names.')
export class PreviewedRecipientView {
  @Property(text(), 'The id of the user.')
  userId!: string;

  @Property(integer(), "How many of the preview's `items` it would have told them of.")
  events!: number;
}

@View('Preview', 'What a subscription would have caught of late. Nothing was stored.')
export class PreviewView {
  @Property(integer(), 'How many recent events of its type or object, that the user may read, were tried.')
  examined!: number;

  @Property(integer(), 'How many of them match.')
  matched!: number;

  @Property(listOf(shape(PublishedEventView)), 'The newest of those.')
  items!: PublishedEventView[];

  @Property(listOf(shape(FieldErrorView)), 'What is allowed but may be a mistake.')
  warnings!: FieldErrorView[];

  @Optional(integer(), 'For a shared subscription: how many users it would have told of `items`.')
  told?: number;

  @Optional(
    listOf(shape(PreviewedRecipientView)),
    'For a shared subscription: up to 100 of those, the most told first, and then of the users and groups that it names.',
  )
  recipients?: PreviewedRecipientView[];
}
