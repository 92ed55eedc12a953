import { PageQuery } from '../../api/paging/page.js';
import { boolean, identifier, instant, listOf, text } from '../../api/schema/kinds.js';
import { Input, Optional } from '../../api/schema/shape.js';
import { channelType } from '../../channels/channel.input.js';
import type { DeliveryStatus } from '../../platform/queue/delivery.entity.js';
import type { Reason } from '../../platform/queue/reasons.js';
import { LIMITS } from '../../platform/limits.js';
import { deliveryReason, deliveryStatus } from './delivery.view.js';

export class DeliveriesQuery extends PageQuery {
  @Optional(deliveryStatus, 'Only those in this status.')
  status?: DeliveryStatus;

  @Optional(deliveryReason, 'Only those that were cancelled, are held or wait for this reason.')
  reason?: Reason;

  @Optional(identifier, "Only this user's.")
  userId?: string;

  @Optional(text(), 'Only those that carry this event.')
  eventId?: string;

  @Optional(channelType, 'Only those on this channel.')
  channel?: string;

  @Optional(text(), 'Only those whose address or URL contains this text, in any case.')
  to?: string;

  @Optional(boolean, '`to` is the whole address or URL.')
  exactTo?: boolean;

  @Optional(instant, 'Only those queued at or after this time.')
  since?: string;

  @Optional(instant, 'Only those queued before this time.')
  until?: string;
}

export class DestinationsQuery extends PageQuery {
  @Optional(channelType, 'Only those on this channel.')
  channel?: string;

  @Optional(text(), 'Only those whose address or URL contains this text, in any case.')
  to?: string;
}

@Input('RetryInput', 'Which failed deliveries to retry: those that meet every criterion given.')
export class RetryInput {
  @Optional(listOf(text(), { min: 1, max: LIMITS.pageSize }), 'Only these.')
  ids?: string[];

  @Optional(identifier, "Only this user's.")
  userId?: string;

  @Optional(text(), 'Only those that carry this event.')
  eventId?: string;

  @Optional(channelType, 'Only those on this channel.')
  channel?: string;

  @Optional(text(), 'Only those whose address or URL contains this text, in any case.')
  to?: string;

  @Optional(boolean, '`to` is the whole address or URL.')
  exactTo?: boolean;

  @Optional(deliveryReason, 'Only those that have this reason.')
  reason?: Reason;

  @Optional(instant, "Only those queued at or after this time, as by a list's `since`.")
  queuedSince?: string;

  @Optional(instant, "Only those queued before this time, as by a list's `until`.")
  queuedUntil?: string;

  @Optional(instant, 'Only those that failed, or for a replay were sent, at this time or later.')
  since?: string;

  @Optional(boolean, 'True takes them all. It is needed where no criterion is given.')
  all?: boolean;

  @Optional(text(), 'Any unique text. For a day, your call with the same one does nothing, and gives the first answer.')
  idempotencyKey?: string;
}

@Input('ReplayInput', 'Which webhook calls that were sent to repeat: those that meet every criterion given.')
export class ReplayInput extends RetryInput {
  @Optional(instant, 'Only those that were sent before this time.')
  until?: string;
}
