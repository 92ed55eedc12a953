import { unescape } from 'node:querystring';
import type { Allowance } from '../../api/caller.js';
import { sha256 } from '../../platform/sha256.js';
import type { StoredChannel } from '../message.js';
import { normalizeUrl } from '../webhook/webhook-url.js';

export const CHAT_ALLOWANCE: Allowance = { name: 'chat', destination: 'a chat URL' };

export const CHAT_FORMATS = ['slack', 'teams', 'discord'] as const;
export type ChatFormatName = (typeof CHAT_FORMATS)[number];

const MASK = '****';
const FINGERPRINT_LENGTH = 12;
/** Shorter parts of a URL are words such as `hooks` and `api`, which also occur in an answer's explanation. */
const SHORTEST_TOKEN = 9;

export interface ChatSettings extends StoredChannel {
  format: ChatFormatName;
  /** Whoever has it can post, so it is used only to make the call. */
  url: string;
  /** Stands for the URL everywhere else, and is the destination of its deliveries. */
  maskedUrl: string;
}

/** The fingerprint tells two URLs on one host apart. */
export function maskUrl(url: string): string {
  return `${new URL(url).origin}/${MASK}${sha256(normalizeUrl(url)).slice(0, FINGERPRINT_LENGTH)}`;
}

export function isMasked(url: string): boolean {
  return new URL(url).pathname.startsWith(`/${MASK}`);
}

/** Servers and proxies often quote the path that they were asked for. */
export function hideUrlIn(text: string, { pathname, search }: URL): string {
  const tokens = (pathname + search).split(/[/?&=]/).filter(({ length }) => length >= SHORTEST_TOKEN);
  const secrets = [pathname.slice(1), search.slice(1), ...tokens].filter(Boolean);
  return secrets
    .flatMap((secret) => [secret, unescape(secret), encodeURIComponent(secret)])
    .reduce((hidden, secret) => hidden.replaceAll(secret, MASK), text);
}
