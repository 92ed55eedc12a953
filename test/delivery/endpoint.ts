import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterTestFile } from '../support/after-test-file.js';
import { eventually } from '../support/index.js';

export interface Call {
  path: string;
  headers: Record<string, string>;
  body: string;
}

export interface Endpoint {
  url: string;
  calls: Call[];
  /** The nth call, once it has come. */
  call: (nth?: number) => Promise<Call>;
  channel: { type: 'webhook'; url: string };
}

/** Gives a status to answer with, or nothing where it answers, or hangs, by itself. */
type Handler = (response: ServerResponse, call: Call, nth: number) => number | void | Promise<number | void>;

/** A webhook receiver on loopback. */
export async function startEndpoint(handle: Handler = () => 204): Promise<Endpoint> {
  const calls: Call[] = [];
  const server = createServer((request, response) => {
    void text(request).then(async (body) => {
      const call = { path: request.url!, headers: request.headers as Call['headers'], body };
      const status = await handle(response, call, calls.push(call));
      if (status) response.writeHead(status).end();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTestFile(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`;
  const call = (nth = 1) => eventually(() => calls[nth - 1] ?? false) as Promise<Call>;
  return { url, calls, call, channel: { type: 'webhook', url } };
}
