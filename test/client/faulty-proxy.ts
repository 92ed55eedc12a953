import { once } from 'node:events';
import { createServer, request as send } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterTestFile } from '../support/after-test-file.js';

/** With `lose the answer`, the server has done the work. With the others, the request never reaches it. */
export type Fault = 'none' | 'lose the answer' | 'hang' | { status: number; headers?: Record<string, string> };

export interface FaultyProxy {
  url: string;
  /** Each request takes the first of these. Once they are used up, requests pass. */
  faults: Fault[];
  requests: { line: string; key?: string }[];
  /** Breaks every open connection. */
  cut(): void;
}

export async function startProxy(target: string, ...faults: Fault[]): Promise<FaultyProxy> {
  const requests: FaultyProxy['requests'] = [];
  const server = createServer((request, response) => {
    const { method, url, headers } = request;
    requests.push({ line: `${method} ${url}`, key: headers['idempotency-key'] as string | undefined });
    const fault = faults.shift() ?? 'none';
    if (fault === 'hang') return;
    if (typeof fault === 'object') return void response.writeHead(fault.status, fault.headers).end('<h1>Proxy</h1>');

    const upstream = send(target + url, { method, headers, agent: false }, (answer) => {
      if (fault === 'lose the answer') return void response.destroy();
      response.writeHead(answer.statusCode!, answer.headers).flushHeaders();
      answer.on('error', () => response.destroy()).pipe(response);
    });
    request.pipe(upstream.on('error', () => response.destroy()));
    response.on('close', () => upstream.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTestFile(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, faults, requests, cut: () => server.closeAllConnections() };
}
