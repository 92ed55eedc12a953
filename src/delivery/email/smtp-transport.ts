import { createTransport, type Transporter } from 'nodemailer';
import type { Settings } from '../../platform/settings/settings.js';

/** The URL's query can set any of nodemailer's connection options, these timeouts included. */
export function createSmtpTransport(url: string, { mailConnections, dkim }: Settings): Transporter {
  return createTransport({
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
}
