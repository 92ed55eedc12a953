import { Injectable } from '@nestjs/common';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { linksOf } from '../../identity/tenants/find-tenant.js';
import { Settings } from '../../platform/settings/settings.js';
import type { Capacity, Channel, ConfigureContext, Configured } from '../channel.js';
import { Translations } from '../../catalog/wording/translations.js';
import type { Message, Outcome } from '../message.js';
import { judgeAnswer, judgeError } from '../webhook/judge-answer.js';
import { type WebhookAnswer, WebhookClient } from '../webhook/webhook-client.js';
import type { Detail } from '../../catalog/wording/describe-event.js';
import type { ChatFormat } from './chat-format.js';
import {
  CHAT_ALLOWANCE,
  type ChatFormatName,
  type ChatSettings,
  hideUrlIn,
  isMasked,
  maskUrl,
} from './chat-settings.js';
import { composePost } from './compose-post.js';
import { discord } from './discord.js';
import { formatOfUrl, takesNoMessages } from './format-of-url.js';
import { slackFormatAt } from './slack.js';
import { teams } from './teams.js';

const FORMATS: Record<ChatFormatName, (url: URL) => ChatFormat> = {
  slack: slackFormatAt,
  teams: () => teams,
  discord: () => discord,
};
const HEADERS = { 'content-type': 'application/json; charset=utf-8', 'user-agent': 'Tidings' };

/** A post that is too large steps down this list. Twenty rows stay within Discord's 25 fields and Slack's 50 blocks. */
const DETAILS: Detail[] = [
  ...[1000, 400, 150].map((valueLength) => ({ values: 20, valueLength })),
  ...[12, 6, 3].map((values) => ({ values, valueLength: 100 })),
  { values: 1, valueLength: 40 },
];

/** Posts to the incoming webhooks of chat services. */
@Injectable()
export class ChatChannel implements Channel<ChatSettings> {
  readonly retryScheduleMs: number[];
  /** Slack allows a webhook one post a second, the least of the three. Discord allows one caller 50 in all. */
  readonly capacity: Capacity = {
    total: 256,
    perDestination: 1,
    spacingMs: 1000,
    perHost: { limit: 64, spacingMs: 25, hostOf: (url) => new URL(url).host },
    claimAhead: 2,
  };

  constructor(
    private readonly client: WebhookClient,
    private readonly translations: Translations,
    private readonly definitions: DefinitionsService,
    private readonly settings: Settings,
  ) {
    this.retryScheduleMs = settings.webhookRetryScheduleMs;
  }

  configure(input: Partial<ChatSettings>, context: ConfigureContext<ChatSettings>): Configured<ChatSettings> {
    const { previous, refuse, demand } = context;
    const { format, url: given = '' } = input;
    if (!format) refuse('format', 'is required');
    const url = previous.find(({ maskedUrl }) => maskedUrl === given)?.url ?? given;
    const kept = previous.find((stored) => stored.url === url);
    if (!kept) demand(CHAT_ALLOWANCE, 'url');
    const fault = this.faultOf(url);
    if (fault) refuse('url', fault);
    const expected = url && formatOfUrl(new URL(url));
    if (format && expected && format !== expected) refuse('format', `must be ${expected} for this URL`);
    return { stored: { format: format!, url, maskedUrl: url && maskUrl(url) } };
  }

  async send(message: Message<ChatSettings>): Promise<Outcome> {
    const url = new URL(message.settings.url);
    const format = FORMATS[message.settings.format](url);
    const body = this.render(message, format);
    const target = new URL(url);
    for (const [name, value] of Object.entries(format.query ?? {})) target.searchParams.set(name, value);
    const outcome = await this.client
      .post(target, HEADERS, body)
      .then((answer) => this.judge(answer, format, url), judgeError);
    return { ...outcome, request: { headers: HEADERS, body } };
  }

  private faultOf(url: string): string | undefined {
    if (!url) return 'is required';
    if (isMasked(url)) return 'is masked, and no such URL is stored here; give the whole URL';
    if (takesNoMessages(new URL(url))) return 'takes other data than messages; give the URL of an incoming webhook';
    return this.client.refusalOf(new URL(url))?.message;
  }

  /** The most detailed post that the service takes. */
  private render(message: Message, format: ChatFormat): string {
    const wording = this.translations.wording([message.user.locale], message.user.timeZone);
    const options = { wording, links: linksOf(message.tenant, this.settings), catalog: this.definitions.catalog };
    let rendered: ReturnType<ChatFormat['render']> | undefined;
    for (const detail of DETAILS) {
      rendered = format.render(composePost(message, { ...options, detail }));
      if (rendered.fits) break;
    }
    return JSON.stringify(rendered?.body);
  }

  private judge(answer: WebhookAnswer, format: ChatFormat, url: URL): Outcome {
    const { status = answer.status, isGone, pauseMs } = format.read(answer);
    const outcome = judgeAnswer({ ...answer, status, body: hideUrlIn(answer.body, url) }, this.retryScheduleMs);
    if (isGone && 'error' in outcome) return { result: 'failed', error: outcome.error, isGone };
    return { ...outcome, pauseMs: pauseMs ?? outcome.pauseMs };
  }
}
