import { Transform } from 'node:stream';
import { createTransport, type Transporter } from 'nodemailer';
import type { Settings } from '../../platform/settings/settings.js';

/** The URL's query can set any of nodemailer's connection options, these timeouts included. */
export function createSmtpTransport(url: string, { mailConnections, dkim }: Settings): Transporter {
  const transport = createTransport({
    url,
    pool: true,
    maxConnections: mailConnections,
    maxMessages: 1000,
    // A repeat is the retry schedule's to make, so that it is recorded.
    maxRequeues: 0,
    connectionTimeout: 15_000,
    greetingTimeout: 15_000,
    socketTimeout: 60_000,
    disableFileAccess: true,
    disableUrlAccess: true,
    dkim,
  });
  return transport.use('stream', ({ message }, done) => {
    message.processFunc((parts) => parts.pipe(inOnePiece()));
    done();
  });
}

/** nodemailer writes each header block and boundary to the socket by itself, and those writes are its largest cost. */
function inOnePiece(): Transform {
  const parts: Buffer[] = [];
  return new Transform({
    transform(part: Buffer, _encoding, done) {
      parts.push(part);
      done();
    },
    flush: (done) => done(null, Buffer.concat(parts)),
  });
}
