import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { Tidings } from '../client/index.js';
import { writeWhole } from './files/write-whole.js';
import { count, printJson } from './output/print.js';
import { CommandError } from './remote/command-error.js';
import { userId } from './remote/option-values.js';
import { remoteCommand, type RemoteOptions } from './remote/remote-command.js';
import { toPortable } from './transfer/portable-subscription.js';
import { storedSubscriptions } from './transfer/stored-subscriptions.js';

interface Options extends RemoteOptions {
  format?: 'csv' | 'jsonl';
  user?: string;
}

export function exportCommand(): Command {
  const format = new Option('--format <format>', 'by default csv for a .csv file, and otherwise jsonl');
  return remoteCommand('export', exportFile)
    .description('write the subscriptions of everyone whom you may act for, as JSON Lines or CSV')
    .argument('[file]', 'the file, or - for standard output', '-')
    .addOption(format.choices(['csv', 'jsonl']))
    .option('--user <id>', "only this user's", userId);
}

async function exportFile(tidings: Tidings, options: Options, file: string): Promise<void> {
  const { EXPORT_FORMATS } = await import('./transfer/format-subscriptions.js');
  if (file === '-' && options.json && options.format === 'csv') {
    throw new CommandError('Standard output cannot be both JSON and CSV. Name a file, or leave out --json.');
  }
  const { header, format } = EXPORT_FORMATS[options.format ?? (/\.csv$/i.test(file) ? 'csv' : 'jsonl')];
  let exported = 0;
  async function* chunks(): AsyncGenerator<string> {
    for await (const { items } of storedSubscriptions(tidings, options.user)) {
      yield (exported === 0 ? header : '') + format(items.map(toPortable));
      exported += items.length;
    }
  }
  if (file === '-') return pipeline(chunks(), process.stdout, { end: false });
  await writeWhole(file, chunks());
  if (options.json) printJson({ exported, file });
  else console.log(`Wrote ${count(exported, 'subscription')} to ${file}.`);
}
