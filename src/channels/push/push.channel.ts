import { Injectable } from '@nestjs/common';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { Translations } from '../../catalog/wording/translations.js';
import { linksOf } from '../../identity/tenants/find-tenant.js';
import { Database } from '../../platform/database/database.js';
import { REASONS } from '../../platform/queue/reasons.js';
import { Settings } from '../../platform/settings/settings.js';
import { Signer } from '../../platform/signer.js';
import type { Capacity, Channel, Configured } from '../channel.js';
import type { Message, Outcome, StoredChannel } from '../message.js';
import { judgeAnswer, judgeError } from '../webhook/judge-answer.js';
import { type WebhookAnswer, WebhookClient } from '../webhook/webhook-client.js';
import { composePush } from './compose-push.js';
import { Device } from './device.entity.js';
import { Vapid } from './vapid.js';

/** How long a push service keeps a message for a device that is off. */
const TTL_SECONDS = 24 * 3600;
/** A push that comes days late is only a nuisance, so the webhooks' longer waits are left out. */
const LONGEST_RETRY_WAIT_MS = 3600_000;
const GONE = [404, 410];
const PASSING_REFUSALS = [408, 429];

/** Sends to each of a user's devices, by RFC 8030 and 8291. */
@Injectable()
export class PushChannel implements Channel {
  readonly retryScheduleMs: number[];
  /** One at a time for a user, so that their notifications appear in order. */
  readonly capacity: Capacity = { total: 128, perDestination: 1, claimAhead: 4 };

  constructor(
    private readonly database: Database,
    private readonly client: WebhookClient,
    private readonly vapid: Vapid,
    private readonly signer: Signer,
    private readonly translations: Translations,
    private readonly definitions: DefinitionsService,
    private readonly settings: Settings,
  ) {
    this.retryScheduleMs = settings.webhookRetryScheduleMs.filter((waitMs) => waitMs <= LONGEST_RETRY_WAIT_MS);
  }

  configure(): Configured<StoredChannel> {
    return { stored: {} };
  }

  async send(message: Message<StoredChannel>): Promise<Outcome> {
    const { user, tenant, channels, reached } = message;
    const wording = this.translations.wording([user.locale], user.timeZone);
    const options = { wording, links: linksOf(tenant, this.settings), catalog: this.definitions.catalog };
    const push = composePush(message, options, this.signer.installationId);
    const headers = {
      'content-type': 'application/octet-stream',
      'content-encoding': 'aes128gcm',
      ttl: String(TTL_SECONDS),
      urgency: channels.some(({ urgent }) => urgent) ? 'high' : 'normal',
      topic: push.tag,
    };
    const body = JSON.stringify(push);

    const devices = await this.database
      .for(tenant)
      .table(Device)
      .find({ userKey: user.key }, { order: { id: 'ASC' } });
    const attempts = await Promise.all(
      devices
        .filter(({ id }) => !reached.includes(id))
        .map(async (device) => ({ device, outcome: await this.sendTo(device, headers, body) })),
    );
    return { ...combine(attempts, reached), request: { headers, body } };
  }

  private async sendTo(device: Device, headers: Record<string, string>, body: string): Promise<Outcome> {
    const url = new URL(device.endpoint);
    // Loaded at the first push, which many installations never send.
    const { default: webPush } = await import('web-push');
    const { cipherText } = webPush.encrypt(device.p256dh, device.auth, body, 'aes128gcm');
    const outcome = await this.client
      .post(url, { ...headers, authorization: await this.vapid.authorizationFor(url) }, cipherText)
      .then((answer) => this.judge(answer, url), judgeError);
    if (outcome.isGone) await this.database.for(device).table(Device).delete({ id: device.id });
    return outcome;
  }

  private judge(answer: WebhookAnswer, { pathname, search }: URL): Outcome {
    const { status } = answer;
    if (GONE.includes(status)) return { result: 'failed', error: `HTTP ${status}, so it was removed`, isGone: true };
    // An answer may quote the endpoint, which is a secret.
    const body = answer.body.replaceAll(pathname + search, '/…');
    const outcome = judgeAnswer({ ...answer, body }, this.retryScheduleMs);
    const isFinal = outcome.result === 'retry' && status < 500 && !PASSING_REFUSALS.includes(status);
    return isFinal ? { result: 'failed', error: outcome.error } : outcome;
  }
}

/** A push is tried again while any device may yet take it. After that it is sent, if any has. */
function combine(attempts: { device: Device; outcome: Outcome }[], before: string[]): Outcome {
  const reached = before.concat(
    attempts.flatMap(({ device, outcome }) => (outcome.result === 'sent' ? device.id : [])),
  );
  const lines = attempts.map(({ device, outcome }) => {
    const words = 'error' in outcome ? outcome.error : outcome.result === 'sent' ? outcome.answer : '';
    return `Device ${device.id}: ${words}`;
  });
  const report = lines.join('; ');
  const waits = attempts.flatMap(({ outcome }) => (outcome.result === 'retry' ? (outcome.afterMs ?? 0) : []));
  if (waits.length > 0) return { result: 'retry', error: report, afterMs: Math.max(...waits), reached };
  if (reached.length > 0) return { result: 'sent', answer: report || 'Every device has it.', reached };
  return { result: 'failed', error: report || REASONS.no_device };
}
