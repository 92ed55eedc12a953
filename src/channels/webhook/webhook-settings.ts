import type { Allowance } from '../../api/caller.js';
import type { StoredChannel } from '../message.js';
import { normalizeUrl } from './webhook-url.js';

export const WEBHOOK_ALLOWANCE: Allowance = { name: 'webhook', destination: 'a webhook' };

export interface WebhookSettings extends StoredChannel {
  url: string;
  secret: string;
  /** The secret before the latest rotation, which signs too until it expires. */
  retiring?: { secret: string; expiresAt: string };
  /** Sent with each call. Their values are secrets. */
  headers?: Record<string, string>;
}

export function isWebhook(channel: StoredChannel): channel is WebhookSettings {
  return channel.type === 'webhook';
}

export function webhooksTo(url: string, channels: StoredChannel[]): WebhookSettings[] {
  const wanted = normalizeUrl(url);
  return channels.filter(isWebhook).filter((webhook) => normalizeUrl(webhook.url) === wanted);
}

export function signingSecrets({ secret, retiring }: WebhookSettings): string[] {
  return retiring && Date.parse(retiring.expiresAt) > Date.now() ? [secret, retiring.secret] : [secret];
}
