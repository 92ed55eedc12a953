import { isUtf8 } from 'node:buffer';
import { decodeInput, readInput } from '../files/input-file.js';
import { readJsonLines } from '../files/json-lines.js';
import type { RowsRead } from '../files/rows.js';
import { printNote } from '../output/print.js';
import { CommandError } from '../remote/command-error.js';
import { readSubscriptionsCsv } from './read-subscriptions-csv.js';

export interface FileOptions {
  format?: 'csv' | 'jsonl';
  encoding?: string;
}

export async function readSubscriptions(file: string, { format, encoding }: FileOptions): Promise<RowsRead> {
  const bytes = await readInput(file);
  const text = decodeInput(file, bytes, { declaredEncoding: encoding, fallBackToWindows1252: true });
  format ??= /^\s*([[{]|$)/.test(text) || /\.(jsonl|ndjson)$/i.test(file) ? 'jsonl' : 'csv';
  // No JSON writer uses a code page, so there a stray byte is damage.
  if (format === 'jsonl') return readJsonLines(decodeInput(file, bytes, { declaredEncoding: encoding }));

  if (!encoding && !isUtf8(bytes) && !bytes.includes(0)) warnOfGuess(file, text, bytes);
  return readSubscriptionsCsv(file, text);
}

function warnOfGuess(file: string, text: string, bytes: Buffer): void {
  if (/[^\p{ASCII}\uFFFD]/u.test(bytes.toString('utf8')) && /[ÂÃ][^\p{ASCII}]/u.test(text)) {
    throw new CommandError(`${file} is partly UTF-8 and partly not. Save it as UTF-8.`);
  }
  const sample = /[\p{L}\d]{0,20}[^\p{ASCII}][\p{L}\d]{0,20}/u.exec(text)?.[0];
  printNote(`${file} is not UTF-8 and is read as Windows-1252, as in "${sample}". For another, use --encoding.`);
}
