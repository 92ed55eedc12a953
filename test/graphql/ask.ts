import { type Client, type ClientOptions, createClient } from 'graphql-ws';
import WebSocket from 'ws';
import type { Api } from '../support/index.js';

/** The whole answer, errors and all. */
export async function answerTo(api: Api, query: string, variables?: object): Promise<any> {
  return (await api.request('POST', '/graphql', { query, variables })).body;
}

/** The data of an answer that must have no errors. */
export async function ask(api: Api, query: string, variables?: object): Promise<any> {
  const { data, errors } = await answerTo(api, query, variables);
  expect(errors).toBeUndefined();
  return data;
}

/** The first error of an answer, laid out like a problem document. */
export async function refusalOf(api: Api, query: string, variables?: object): Promise<any> {
  const [error] = (await answerTo(api, query, variables)).errors ?? [];
  return error && { detail: error.message, ...error.extensions };
}

export function socketUrl({ url }: Api): string {
  return `${url.replace(/^http/, 'ws')}/graphql`;
}

export function connect(api: Api, options: Partial<ClientOptions> = {}): Client {
  const connectionParams = api.token ? { authorization: `Bearer ${api.token}` } : {};
  return createClient({
    url: socketUrl(api),
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
    ...options,
  });
}
