import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';

type Accept = (request: IncomingMessage, stream: Duplex, head: Buffer) => void;

/**
 * Once anything listens for upgrades, Node hands it every request that offers one, and some HTTP clients offer `h2c`
 * with each. So whatever is not a WebSocket for `path` goes back to the server without the offer.
 */
export function routeUpgrades(server: Server, path: string, accept: Accept): void {
  server.on('upgrade', (request: IncomingMessage, stream: Duplex, head: Buffer) => {
    const isOurs = request.headers.upgrade?.toLowerCase() === 'websocket' && request.url?.split('?')[0] === path;
    if (isOurs) return accept(request, stream, head);
    stream.unshift(Buffer.concat([Buffer.from(headWithoutUpgrade(request), 'latin1'), head]));
    server.emit('connection', stream);
  });
}

function headWithoutUpgrade({ method, url, httpVersion, headersDistinct }: IncomingMessage): string {
  const { upgrade: _, ...headers } = headersDistinct;
  const lines = Object.entries(headers).flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}`));
  return [`${method} ${url} HTTP/${httpVersion}`, ...lines, '', ''].join('\r\n');
}
