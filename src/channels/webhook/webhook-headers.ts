import { isEqual, mapValues, uniqBy } from 'es-toolkit';
import type { Kind } from '../../api/schema/kind.js';
import { jsonObject } from '../../api/schema/kinds.js';
import type { ConfigureContext } from '../channel.js';
import { WEBHOOK_ALLOWANCE, type WebhookSettings } from './webhook-settings.js';

type Headers = Record<string, string>;

const MAX_HEADERS = 20;
/** Many servers refuse a request whose headers take over 8 KiB. */
const MAX_CHARACTERS = 6000;
const NAME = /^[a-z][\w!#$%&'*+.^`|~-]*$/i;
const VALUE = /^[!-~]([ -~]*[!-~])?$/;
/** Those that Tidings sets, and those that change how a call is framed, routed or read. */
const RESERVED =
  /^(host|connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect|accept-encoding|user-agent|(content|proxy|webhook|ce)-.*)$/;
/** Shorter words, such as `Bearer` or `prod`, are no secrets, and masking them would garble an answer. */
const SHORTEST_SECRET = 7;

export const webhookHeaders: Kind = {
  ...jsonObject,
  openApi: { type: 'object', additionalProperties: { type: 'string', nullable: true } },
};

/** Null stands for a stored value, so that what an answer shows can be sent back. */
export function withoutValues(headers: Headers | undefined): Record<string, null> | undefined {
  return headers && mapValues(headers, () => null);
}

/** The headers to store. Stored values are kept only within their origin, so that they never reach another server. */
export function configureHeaders(
  url: string,
  given: Record<string, unknown> | undefined,
  kept: WebhookSettings | undefined,
  { previous, refuse, demand }: ConfigureContext<WebhookSettings>,
): Headers | undefined {
  const { origin } = new URL(url);
  const stored = (kept ?? previous.find((old) => new URL(old.url).origin === origin))?.headers;
  if (!given) return stored;
  const entries = Object.entries(given);
  if (entries.length > MAX_HEADERS) return void refuse('headers', `may be ${MAX_HEADERS} at most`);

  const headers: Headers = {};
  const seen = new Set<string>();
  for (const [name, value] of entries) {
    const lower = name.toLowerCase();
    const fault = seen.has(lower) ? 'is given twice' : faultOf(name, value);
    seen.add(lower);
    const text = value ?? Object.entries(stored ?? {}).find(([old]) => old.toLowerCase() === lower)?.[1];
    if (fault) refuse(`headers.${name}`, fault);
    else if (typeof text === 'string') headers[name] = text;
  }
  if (Object.entries(headers).flat().join('').length > MAX_CHARACTERS) {
    refuse('headers', `may take ${MAX_CHARACTERS} characters in all`);
  }
  // Even the stored value counts as a change, or a token could test its guesses.
  if (entries.some(([, value]) => value !== null) || !isEqual(headers, stored ?? {}))
    demand(WEBHOOK_ALLOWANCE, 'headers');
  return Object.keys(headers).length > 0 ? headers : undefined;
}

function faultOf(name: string, value: unknown): string | undefined {
  if (!NAME.test(name)) return 'is not the name of a header';
  // Some servers read an underscore as a hyphen.
  if (RESERVED.test(name.toLowerCase().replaceAll('_', '-'))) return 'is reserved for Tidings';
  const isValid = value === null || (typeof value === 'string' && VALUE.test(value));
  return isValid ? undefined : 'must be printable ASCII text with no space at either end, or null to keep its value';
}

/** The headers of one call, for all the channels that lead to its URL. Of those with one name, the first counts. */
export function headersOf(channels: WebhookSettings[]): Headers {
  const all = channels.flatMap(({ headers = {} }) => Object.entries(headers));
  return Object.fromEntries(uniqBy(all, ([name]) => name.toLowerCase()).slice(0, MAX_HEADERS));
}

/** An answer is stored and shown, and some receivers quote the credential that they refuse. */
export function maskValues(answer: string, headers: Headers): string {
  const secrets = Object.values(headers).flatMap((value) => [value, ...value.split(' ')]);
  return secrets
    .filter(({ length }) => length >= SHORTEST_SECRET)
    .reduce((text, secret) => text.replaceAll(secret, '…'), answer);
}
