import { EventSource } from 'eventsource';
import type { Api } from '../support/index.js';

export interface Received {
  cursor: string;
  entry: any;
}

export interface Reader {
  received: Received[];
  /** The code of the problem with which the server ended the stream. */
  endedWith?: string;
  close(): void;
}

export interface ReaderOptions {
  user?: string;
  after?: string;
}

export type Follow = (api: Api, options?: ReaderOptions) => Promise<Reader>;

const open = new Set<Reader>();

export function closeReaders(): void {
  for (const reader of open) reader.close();
  open.clear();
}

export function objectIds({ received }: Reader): string[] {
  return received.map(({ entry }) => entry.objectId);
}

export const followEventStream: Follow = (api, { user = 'me', after } = {}) => {
  const authorization: object = api.token ? { authorization: `Bearer ${api.token}` } : {};
  return readEventStream(`${api.url}/v1/users/${user}/feed/stream${after ? `?after=${after}` : ''}`, authorization);
};

export function readEventStream(url: string, headers: object = {}): Promise<Reader> {
  const source = new EventSource(url, {
    fetch: (input, init) => fetch(input, { ...init, headers: { ...init.headers, ...headers } }),
  });
  const reader: Reader = { received: [], close: () => source.close() };
  open.add(reader);
  source.onmessage = ({ lastEventId, data }) => reader.received.push({ cursor: lastEventId, entry: JSON.parse(data) });
  source.addEventListener('problem', ({ data }) => (reader.endedWith = JSON.parse(data).code));
  return new Promise((resolve, reject) => {
    source.onopen = () => resolve(reader);
    source.onerror = ({ code }) => reject(new Error(`Refused with ${code}`));
  });
}
