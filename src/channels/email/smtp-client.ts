import { createPrivateKey } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createTransport, type SendMailOptions, type Transporter } from 'nodemailer';
import addressparser from 'nodemailer/lib/addressparser';
import DKIM from 'nodemailer/lib/dkim';
import { encodeWord } from 'nodemailer/lib/mime-funcs';
import type MimeNode from 'nodemailer/lib/mime-node';
import type { RenderedMail } from '../../platform/queue/delivery.entity.js';
import type { Settings } from '../../platform/settings/settings.js';
import { OAuthTokens } from './oauth-tokens.js';
import type { SmtpError } from './smtp-errors.js';
import { type MailBody, writeMime } from './write-mime.js';

// The timeouts of RFC 5321, section 4.5.3.2. Giving up early on the reply to a mail's data would send the mail twice.
const COMMAND_TIMEOUT_MS = 5 * 60_000;
const DATA_TIMEOUT_MS = 10 * 60_000;

export type OutgoingMail = Pick<SendMailOptions, 'from' | 'replyTo' | 'headers'> &
  RenderedMail &
  MailBody & { messageId: string; to: { name: string; address: string } };

/** A mail as it passes through nodemailer, with the timer that runs until the server asks for the data. */
type TimedMail = SendMailOptions & { body: MailBody; commandTimer: NodeJS.Timeout };

/** nodemailer's pool of connections, set up for the login, the signature and the timeouts. */
export class SmtpClient {
  private readonly transport: Transporter;
  private readonly signer: DKIM | undefined;
  private readonly tokens: OAuthTokens | undefined;
  private readonly commandTimeoutMs: number;
  /** Node takes long to make an AbortSignal, so one that has not fired serves the next mail. */
  private readonly unusedTimeouts: AbortController[] = [];

  constructor(url: string, { mailConnections, mailFrom, dkim, smtpOAuth }: Settings) {
    this.commandTimeoutMs = Number(new URL(url).searchParams.get('commandTimeout')) || COMMAND_TIMEOUT_MS;
    this.tokens = smtpOAuth && new OAuthTokens(smtpOAuth);
    this.signer =
      dkim &&
      new DKIM({
        ...dkim,
        // A key given as text would be parsed again for each mail.
        privateKey: createPrivateKey(dkim.privateKey),
        // Amazon SES and other relays replace these headers, which would break a signature over them.
        skipFields: 'message-id:date',
      });
    // The URL overrides any of these options, the login's user included.
    this.transport = createTransport({
      url,
      pool: true,
      maxConnections: mailConnections,
      maxMessages: 1000,
      // The pool drops the reply with which a used connection is closed, and tries the next connection. It must get
      // as far as a new one, whose reply it reports. All other retries are the queue's, so that they are recorded.
      maxRequeues: mailConnections,
      // nodemailer counts the wait for the greeting towards the connection's timeout too.
      connectionTimeout: COMMAND_TIMEOUT_MS,
      greetingTimeout: COMMAND_TIMEOUT_MS,
      socketTimeout: DATA_TIMEOUT_MS,
      disableFileAccess: true,
      disableUrlAccess: true,
      auth: this.tokens && oauthLogin(this.tokens, mailFrom),
    }).use('stream', ({ message, data }, done) => {
      const { body, commandTimer } = data as TimedMail;
      this.write(message, body).then((bytes) => {
        message.createReadStream = () => dataStream(bytes, commandTimer);
        done();
      }, done);
    });
  }

  /** Gives the server's reply, or throws an SmtpError. */
  async send(mail: OutgoingMail): Promise<string> {
    // nodemailer has one timeout for every reply, which must be long for the data's sake. This one is for the rest.
    const timeout = this.unusedTimeouts.pop() ?? new AbortController();
    const commandTimer = setTimeout(() => timeout.abort(), this.commandTimeoutMs);
    // Mail programs decode `=?…?=` in a subject, so a subject that holds such text is itself encoded.
    const subject = mail.subject.includes('=?') ? encodeWord(mail.subject, 'B', 52) : mail.subject;
    const { from, replyTo, to, messageId, headers } = mail;
    const timed: TimedMail = {
      from,
      replyTo,
      to,
      subject,
      messageId,
      headers,
      body: mail,
      signal: timeout.signal,
      commandTimer,
    };
    try {
      const { response } = (await this.transport.sendMail(timed)) as { response: string };
      if (!timeout.signal.aborted) this.unusedTimeouts.push(timeout);
      return response;
    } catch (error) {
      if ((error as SmtpError).code === 'EAUTH') this.tokens?.forget();
      if (!timeout.signal.aborted) throw error;
      throw new Error(`The SMTP server did not answer within ${this.commandTimeoutMs / 1000} s.`, { cause: error });
    } finally {
      clearTimeout(commandTimer);
    }
  }

  close(): void {
    this.transport.close();
  }

  private async write(head: MimeNode, body: MailBody): Promise<Buffer> {
    const bytes = Buffer.from(writeMime(head, body));
    return this.signer ? buffer(this.signer.sign(bytes)) : bytes;
  }
}

/** nodemailer asks for this stream once it has logged in, and reads it once the server has accepted DATA. */
function dataStream(mail: Buffer, commandTimer: NodeJS.Timeout): Readable {
  commandTimer.refresh();
  return new Readable({
    read() {
      clearTimeout(commandTimer);
      this.push(mail);
      this.push(null);
    },
  });
}

function oauthLogin(tokens: OAuthTokens, mailFrom: string) {
  return {
    type: 'OAuth2' as const,
    user: addressparser(mailFrom, { flatten: true })[0]?.address,
    provisionCallback(
      _user: string,
      wasRefused: boolean,
      done: (error: Error | null, token?: string, expires?: number) => void,
    ): void {
      if (wasRefused) tokens.forget();
      tokens.get().then(({ value, renewAt }) => done(null, value, renewAt), done);
    },
  };
}
