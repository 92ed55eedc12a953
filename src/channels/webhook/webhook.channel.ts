import { Injectable } from '@nestjs/common';
import type { PublishedEventView } from '../../catalog/events/published-event.view.js';
import type { TenantFacts } from '../../identity/tenants/find-tenant.js';
import { stringifyAnswer } from '../../platform/json.js';
import { Settings } from '../../platform/settings/settings.js';
import { Signer } from '../../platform/signer.js';
import type { Capacity, Channel, ConfigureContext, Configured } from '../channel.js';
import type { Message, Outcome } from '../message.js';
import { judgeAnswer, judgeError } from './judge-answer.js';
import { WebhookClient } from './webhook-client.js';
import { configureHeaders, headersOf, maskValues } from './webhook-headers.js';
import { generateSecret, signatureHeaders } from './webhook-secret.js';
import { signingSecrets, WEBHOOK_ALLOWANCE, type WebhookSettings, webhooksTo } from './webhook-settings.js';

/** Keeps the signature header within what servers accept. */
const MAX_SIGNATURES = 20;

@Injectable()
export class WebhookChannel implements Channel<WebhookSettings> {
  readonly retryScheduleMs: number[];
  readonly capacity: Capacity = {
    total: 512,
    perDestination: 8,
    perHost: { limit: 64, hostOf: (url) => new URL(url).host },
    claimAhead: 2,
  };

  constructor(
    private readonly client: WebhookClient,
    private readonly signer: Signer,
    settings: Settings,
  ) {
    this.retryScheduleMs = settings.webhookRetryScheduleMs;
  }

  configure(input: Partial<WebhookSettings>, context: ConfigureContext<WebhookSettings>): Configured<WebhookSettings> {
    const { previous, refuse, demand } = context;
    const { url = '' } = input;
    const [kept] = url ? webhooksTo(url, previous) : [];
    if (!kept) demand(WEBHOOK_ALLOWANCE, 'url');
    else if (input.secret && input.secret !== kept.secret) demand(WEBHOOK_ALLOWANCE, 'secret');
    const fault = url ? this.client.refusalOf(new URL(url))?.message : 'is required';
    if (fault) refuse('url', fault);

    const secret = input.secret ?? kept?.secret ?? generateSecret();
    const retiring = secret === kept?.secret ? kept.retiring : undefined;
    const headers = url ? configureHeaders(url, input.headers, kept, context) : undefined;
    return {
      stored: { url, secret, retiring, headers },
      shownOnce: input.secret || kept ? undefined : { secret },
    };
  }

  async send(message: Message<WebhookSettings>): Promise<Outcome> {
    const secrets = [...new Set(message.channels.flatMap(signingSecrets))].slice(0, MAX_SIGNATURES);
    const isWithdrawal = message.kind === 'withdrawal';
    const event = message.events[0]!;
    const body = this.cloudEvent(
      isWithdrawal ? withdrawalOf(event) : contentOf(event),
      message.user.id,
      message.tenant,
    );
    const headers = {
      'content-type': 'application/cloudevents+json; charset=utf-8',
      'user-agent': 'Tidings',
      ...signatureHeaders(message.messageId, body, secrets),
    };
    const own = headersOf(message.channels);
    const outcome = await this.client
      .post(new URL(message.destination), { ...own, ...headers }, body)
      .then(
        (answer) => judgeAnswer({ ...answer, body: maskValues(answer.body, own) }, this.retryScheduleMs),
        judgeError,
      );
    return { ...outcome, request: { headers, ...(isWithdrawal && { body }) } };
  }

  bodyOf(published: PublishedEventView, userId: string, tenant: TenantFacts): string {
    return this.cloudEvent(contentOf(published), userId, tenant);
  }

  /** In the structured form. */
  private cloudEvent({ id, type, subject, time, data }: Content, userId: string, tenant: TenantFacts): string {
    return stringifyAnswer({
      specversion: '1.0',
      id,
      source: `urn:uuid:${this.signer.installationId}`,
      type,
      subject,
      time,
      datacontenttype: 'application/json',
      recipient: userId,
      ...(tenant.isShown && { tenant: tenant.id }),
      data,
    });
  }
}

interface Content {
  id: string;
  type: string;
  subject: string;
  time: Date;
  data: object;
}

function contentOf(published: PublishedEventView): Content {
  const { id, type, objectId, event, data, attributes, actor, raisedAt, savedAt, key, replaces } = published;
  const keyed = key !== null && { key, replaces };
  return {
    id,
    type: `${type}.${event}`,
    subject: objectId,
    time: savedAt,
    data: { id, type, objectId, event, data, attributes, actor, raisedAt, savedAt, ...keyed },
  };
}

function withdrawalOf({ id, type, objectId, event, key, withdrawnAt }: PublishedEventView): Content {
  return {
    id: `${id}-withdrawn`,
    type: `${type}.${event}.Withdrawn`,
    subject: objectId,
    time: withdrawnAt!,
    data: { id, type, objectId, event, key },
  };
}
