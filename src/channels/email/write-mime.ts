import * as base64 from 'nodemailer/lib/base64';
import type MimeNode from 'nodemailer/lib/mime-node';
import * as quotedPrintable from 'nodemailer/lib/qp';
import type { EncodingOptions } from './mail-size.js';

const LINE_LENGTH = 76;

export interface MailBody extends EncodingOptions {
  text: string;
  html: string;
}

/**
 * Writes out a mail, whose headers nodemailer has set on `head`. nodemailer would pass each part through several streams,
 * which take longer than all else that it does to send a mail.
 */
export function writeMime(head: MimeNode, { text, html, textEncoding }: MailBody): string {
  const headers = head.setHeader('Content-Type', 'multipart/alternative').buildHeaders();
  // `buildHeaders` has chosen it.
  const boundary = `--${head.boundary as string}`;
  const part = (type: string, content: string): string =>
    `${boundary}\r\nContent-Type: ${type}; charset=utf-8\r\nContent-Transfer-Encoding: ${encode(content, textEncoding)}\r\n`;
  // A mail program would show an empty last part rather than the text.
  return `${headers}\r\n\r\n${part('text/plain', text)}${html && part('text/html', html)}${boundary}--\r\n`;
}

/** The name of an encoding, an empty line, and the content. With none given, it takes the shorter. */
function encode(content: string, encoding: MailBody['textEncoding']): string {
  // SMTP would turn a lone CR into a line break after the mail is signed, which would break the signature.
  const bytes = Buffer.from(content.replace(/\r\n?|\n/g, '\r\n'));
  const quoted = encoding === 'base64' ? undefined : quotedPrintable.encode(bytes);
  return quoted !== undefined && (encoding || quoted.length <= (bytes.length * 4) / 3)
    ? `quoted-printable\r\n\r\n${quotedPrintable.wrap(quoted, LINE_LENGTH)}`
    : `base64\r\n\r\n${base64.wrap(base64.encode(bytes), LINE_LENGTH)}`;
}
