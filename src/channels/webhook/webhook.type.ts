import { text } from '../../api/schema/kinds.js';
import type { ChannelType } from '../channel.js';
import { webhookHeaders, withoutValues } from './webhook-headers.js';
import { webhookSecret } from './webhook-secret.js';
import { WEBHOOK_ALLOWANCE, type WebhookSettings } from './webhook-settings.js';
import { normalizeUrl, webhookUrl } from './webhook-url.js';
import { WebhookChannel } from './webhook.channel.js';
import { WebhookModule } from './webhook.module.js';

export const webhook: ChannelType<WebhookSettings> = {
  name: 'webhook',
  allowance: WEBHOOK_ALLOWANCE,
  can: { beDisabled: true, feedPrograms: true },
  inputs: {
    url: [webhookUrl, 'where to POST.'],
    secret: [webhookSecret, 'the signing secret. Left out, it is kept for an unchanged URL, or else generated.'],
    headers: [
      webhookHeaders,
      'further headers, by name. A null keeps a stored value, and leaving them out keeps all, unless the origin of the URL changes.',
    ],
  },
  views: {
    url: [text(), 'where it POSTs.'],
    secret: [text(), 'the signing secret, only in the answer to the call that generated it.'],
    headers: [webhookHeaders, 'the names of its further headers, each with null for its value.'],
  },
  module: WebhookModule,
  service: WebhookChannel,
  present: ({ url, headers }) => ({ url, headers: withoutValues(headers) }),
  destinationOf: ({ url }) => normalizeUrl(url),
};
