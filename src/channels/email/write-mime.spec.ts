import { simpleParser } from 'mailparser';
import MailComposer from 'nodemailer/lib/mail-composer';
import { type MailBody, writeMime } from './write-mime.js';

const TEXTS = {
  'short lines': 'One\n.\n--\nTwo',
  'a long line': `${'Many words. '.repeat(40)}${'x'.repeat(200)}\n`,
  'signs, and spaces before a break': 'Grüße =20 “so” \n\t\n'.repeat(30),
  Japanese: 'お知らせがあります。'.repeat(50),
};

const write = (body: MailBody): string =>
  writeMime(new MailComposer({ from: 'a@example.test', to: 'b@example.test', subject: 'Ünï' }).compile(), body);

describe.each([undefined, 'base64', 'quoted-printable'] as const)('with the encoding %s', (textEncoding) => {
  it.each(Object.entries(TEXTS))('writes %s in short lines of ASCII, and loses nothing', async (_, text) => {
    const mail = write({ text, html: `<p>${text}</p>`, textEncoding });
    expect(mail.split('\r\n').filter((line) => !/^[\t -~]{0,76}$/.test(line))).toEqual([]);
    expect(await simpleParser(mail)).toMatchObject({ subject: 'Ünï', text, html: `<p>${text}</p>` });
    if (textEncoding) expect(mail).toContain(`Content-Transfer-Encoding: ${textEncoding}`);
  });
});

it('chooses the shorter encoding for each part', () => {
  const mail = write({ text: TEXTS.Japanese, html: TEXTS['a long line'] });
  expect(mail.match(/(?<=Content-Transfer-Encoding: ).*/g)).toEqual(['base64', 'quoted-printable']);
});

it('leaves out empty HTML', () => {
  expect(write({ text: 'Hello', html: '' })).not.toContain('text/html');
});
