/*
 * The triggers of sql/outbox.sql send rows as bare values, after a head that says what they are. This gives each row the form of
 * a `CapturedRow`. It works on the text, so that a value which is too large or too deep to parse keeps no other from arriving.
 */
import { createHash } from 'node:crypto';
import { sha256 } from '../../../platform/sha256.js';
import { GAP, type Item } from './source.js';

/** Comes before the head and before each row. JSON never holds it. */
export const SEPARATOR = '\u001e';

/** A text may lack its end, where its row was cut. */
const TEXT_OR_SIGN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{},]/g;

/** `texts` are those around the columns of a template. A value with just one is a constant, and is not in the row. */
type Value = [
  part: 'id' | 'row' | 'key' | 'parent' | 'reader' | 'group' | 'field',
  name: string | null,
  texts: string[] | null,
];

interface Head {
  type?: string;
  event?: string;
  capture?: string;
  joins?: true;
  everyone?: true;
  inherits?: true;
  parentType?: string;
  values: Value[];
  /** Each row is as it was, or each as it is, or there is one of each. */
  rows: 'old' | 'new' | 'both';
  /** Where the rows' values do not tell their versions. Empty for rows that just say how things now are. */
  versions?: { removes?: string; adds?: string };
  shape?: string;
  silent?: true;
  cameBy?: string;
  moves?: true;
  oldError?: string;
  newError?: string;
}

/** Members of a JSON object, without its braces. */
interface Row {
  identity: string;
  content: string;
  hasId: boolean;
  error?: string;
  notice?: string;
}

/** Any other payload is given as it is, such as a row from an outbox of 0.2.0. */
export function unpackRows(kind: Item['kind'], payload: string): string[] {
  if (!payload.startsWith(SEPARATOR)) return [payload];
  const [, headText, ...texts] = payload.split(SEPARATOR);
  const head = JSON.parse(headText!) as Head;
  const { type, event, capture, joins, versions, shape, silent, cameBy } = head;
  const isAccount = kind === 'user' || kind === 'tenant';
  const rows = texts.map((text) => readRow(head, isAccount, text));

  const versionOf = (row: Row | undefined, side: 'removes' | 'adds'): string | undefined =>
    row && (versions ? versions[side] : sha256(row.identity + row.content).slice(0, 22));
  const write = (before: Row | undefined, after?: Row): string => {
    const { identity, content, error, notice } = after ?? before!;
    const start = JSON.stringify({
      ...(isAccount ? { active: !!after } : { op: after ? 'put' : 'delete' }),
      ...{ type, event, capture, joins, shape, silent },
      ...(after ? { cameBy, notice, error: head.newError ?? error } : { error: head.oldError, moves: head.moves }),
      removes: versionOf(before, 'removes'),
      adds: versionOf(after, 'adds'),
    });
    return `${start.slice(0, -1)}${identity}${after || isAccount ? content : ''}}`;
  };

  if (head.rows !== 'both') return rows.map((row) => (head.rows === 'old' ? write(row) : write(undefined, row)));
  const [before, after] = rows as [Row, Row];
  const isAnother = before.hasId && before.identity !== after.identity;
  return isAnother ? [write(before), write(undefined, after)] : [write(before, after)];
}

function readRow(head: Head, isAccount: boolean, text: string): Row {
  const isCut = text.endsWith(GAP);
  const cells = split(isCut ? text.slice(0, -1) : text);
  const row: Row = { identity: '', content: '', hasId: false };
  const fields: string[] = [];
  let readers: string[] = [];
  let parent: string | undefined;
  let place = 0;
  for (const [part, name, texts] of head.values) {
    const cell = texts?.length === 1 ? '[]' : cells[place++];
    if (part === 'field' && isCut) row.notice = 'Its values are too large, and are left out.';
    else if (cell === undefined) row.error = 'The row is too large to be read.';
    else if (part === 'field')
      fields.push(`${JSON.stringify(name)}:${texts || isAccount ? jsonOf(fill(texts, cell)[0]) : cell}`);
    else if (part === 'reader' || part === 'group') readers = readers.concat(fill(texts, cell));
    else if (part === 'parent') [parent] = fill(texts, cell);
    else {
      const [value] = fill(texts, cell);
      if (part === 'id') row.hasId = value !== undefined;
      const member = part === 'id' && !isAccount ? 'objectId' : part;
      row.identity += `,"${member}":${jsonOf(part === 'row' && value ? hashKey(value) : value)}`;
    }
  }
  if (isAccount) return { ...row, content: fields.map((field) => `,${field}`).join('') };
  const access = JSON.stringify({
    parent: parent === undefined ? null : { type: head.parentType, objectId: parent },
    readers: head.everyone || (head.inherits && parent !== undefined) ? null : readers,
  });
  return { ...row, content: `,"attributes":{${fields.join()}},${access.slice(1, -1)}` };
}

const jsonOf = (text: string | undefined): string => JSON.stringify(text ?? null);

/** A row's key comes as a record, or hashed already. The result is the same, since a new call of capture may change which. */
function hashKey(key: string): string {
  return (key.startsWith('(') ? createHash('sha256').update(key).digest('base64') : key).slice(0, 22);
}

/** A template gives nothing where a column is null or empty. With one column, it gives a text for each item of an array. */
function fill(texts: string[] | null, cell: string): string[] {
  if (cell === 'null') return [];
  const given = ['"', '['].includes(cell[0]!) ? [JSON.parse(cell) as string | (string | null)[]].flat() : [cell];
  if (!texts) return given as string[];
  return (texts.length === 2 ? given.map((item) => [item]) : [given])
    .filter((columns) => columns.every(Boolean))
    .map((columns) => texts.map((text, place) => text + (columns[place] ?? '')).join(''));
}

/** The texts of the items of a JSON array, as far as they are whole. */
function split(array: string): string[] {
  const items: string[] = [];
  let [depth, start] = [0, 1];
  for (const { 0: token, index } of array.matchAll(TEXT_OR_SIGN)) {
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
    if (depth === 0 || (depth === 1 && token === ',')) {
      items.push(array.slice(start, index).trim());
      start = index + 1;
    }
  }
  return items;
}
