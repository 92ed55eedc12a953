import { CommandError } from '../remote/command-error.js';
import { parseObject } from '../remote/option-values.js';
import type { RowsRead } from './rows.js';

export function readJsonLines(text: string): RowsRead {
  const read: RowsRead = { rows: [], faults: [] };
  text.split(/\r*\n|\r/).forEach((content, index) => {
    // Trimming also drops the byte-order marks of files that were joined.
    const json = content.trim();
    if (json === '') return;
    try {
      read.rows.push({ line: index + 1, value: parseObject(json) });
    } catch (error) {
      read.faults.push({ line: index + 1, message: (error as Error).message });
    }
  });
  if (read.faults.length > 0 && isOneDocument(text)) {
    throw new CommandError('This is one JSON document. JSON Lines has a whole object on each line, and no array.');
  }
  return read;
}

function isOneDocument(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}
