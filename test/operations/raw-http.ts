import { once } from 'node:events';
import { connect } from 'node:net';
import { afterTestFile } from '../support/after-test-file.js';

/** A connection on which a test writes HTTP by hand, in as many pieces as it likes. */
export async function openConnection(url: string) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).on('error', () => undefined);
  afterTestFile(() => socket.destroy());
  let received = '';
  socket.setEncoding('utf8').on('data', (text: string) => (received += text));
  /** All that the server wrote before it closed. */
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  return { socket, closed, received: () => received };
}

export function requestHead(line: string, headers: Record<string, string | number> = {}): string {
  const fields = Object.entries({ host: 'tidings', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${line} HTTP/1.1\r\n${fields.join('')}\r\n`;
}
