import { type Json, parseJson } from '../../platform/json.js';
import { didYouMean } from '../../platform/text/did-you-mean.js';
import { isLostValue, unprotectText } from '../files/spreadsheet-text.js';
import { parseChat } from '../remote/channel-options.js';

/** How the cells under one heading become a field. Where several columns fill one list, their items are joined. */
export interface Column {
  field: string;
  /** Called only for cells that are not empty. The messages of its errors are written for the user. */
  read: (cell: string) => Json;
}

// Spreadsheets save booleans in their own language.
const YES = ['true', 'yes', 'y', '1', 'x', 'wahr', 'vrai', 'verdadero', 'vero'];
const NO = ['false', 'no', 'n', '0', 'falsch', 'faux', 'falso'];

const READERS = {
  userId: readId,
  type: readText,
  objectId: readId,
  event: readText,
  filters: readList,
  channels: readChannels,
  recursive: readBoolean,
  ignoreOwn: readBoolean,
  paused: readBoolean,
  expiresAt: readText,
};

const COLUMNS: Record<string, Column> = {
  ...columnsOf(READERS),
  user: { field: 'userId', read: readId },
  onPublisher: { field: 'filters', read: (cell) => [{ category: 'ON_PUBLISHER', condition: readText(cell) }] },
  onEvent: { field: 'filters', read: (cell) => [{ category: 'ON_EVENT', condition: readText(cell) }] },
};

const OTHER_READERS = {
  kind: (cell: string) => readText(cell).toLowerCase(),
  until: readText,
  name: readId,
  to: (cell: string) => (readText(cell).startsWith('[') ? readJson(cell) : readText(cell).split(/[,;\s]+/)),
  follow: readBoolean,
  overridesMute: readBoolean,
  required: readBoolean,
  doneWhen: readText,
  actions: readJson,
  label: (cell: string) => (cell.startsWith('{"') ? readJson(cell) : unprotectText(cell)),
  when: readText,
  after: readText,
  at: readText,
  before: readText,
  every: readText,
  times: readJson,
  timeZone: readText,
  existing: readBoolean,
  raise: readText,
  data: readJson,
  mail: readBoolean,
  quietHours: readJson,
  autoWatch: readBoolean,
  optOuts: readJson,
  mailOptOuts: readJson,
  reasons: readJson,
};

/** Known only beside a column `kind`: in a list of subscriptions, `Name` or `Mail` is a column of the user's own. */
const WITH_KINDS = { ...COLUMNS, ...columnsOf(OTHER_READERS) };

function columnsOf(readers: Record<string, Column['read']>): Record<string, Column> {
  return Object.fromEntries(Object.entries(readers).map(([field, read]) => [field, { field, read }]));
}

/** `Object ID`, `object_id` and `objectId` are one heading. */
export function sameHeading(a: string, b: string): boolean {
  const plain = (heading: string): string => heading.toLowerCase().replace(/[\s_.-]|\p{Cf}/gu, '');
  return plain(a) === plain(b);
}

export function columnFor(heading: string, hasKinds: boolean): Column | undefined {
  return Object.entries(hasKinds ? WITH_KINDS : COLUMNS).find(([name]) => sameHeading(name, heading))?.[1];
}

export function noSuchColumn(heading: string, hasKinds: boolean): string {
  const nearest = didYouMean(heading, Object.keys(hasKinds ? WITH_KINDS : COLUMNS));
  return `There is no column "${heading}".${nearest} To leave it out, use --ignore-column "${heading}".`;
}

function readText(cell: string): string {
  return unprotectText(cell).trim();
}

function readId(cell: string): string {
  if (!isLostValue(cell)) return unprotectText(cell);
  throw new Error(`"${cell}" looks like a value that a spreadsheet has lost. If it is the id, write '${cell}`);
}

function readBoolean(cell: string): boolean {
  const word = readText(cell).toLowerCase();
  if (!YES.includes(word) && !NO.includes(word)) throw new Error(`must be true or false, not "${cell}"`);
  return YES.includes(word);
}

function readJson(cell: string): Json {
  try {
    return parseJson(readText(cell));
  } catch (cause) {
    throw new Error('must be JSON, as an export writes it', { cause });
  }
}

function readList(cell: string): Json {
  try {
    const list = parseJson(readText(cell));
    if (Array.isArray(list)) return list;
  } catch {
    // The message below says more than the parser's.
  }
  throw new Error('must be a JSON list, as an export writes it. A condition goes under onPublisher or onEvent.');
}

function readChannels(cell: string): Json {
  const text = readText(cell);
  if (/^[[{]/.test(text)) return readList(cell);
  return text.split(/[,;]?\s+/).map((word): Json => {
    if (/^e-?mail$/i.test(word)) return { type: 'email' };
    // A type that needs no fields. The server knows which there are.
    if (/^[a-z]+$/i.test(word)) return { type: word.toLowerCase() };
    const chat = parseChat(word);
    if (chat) return chat;
    if (/^https?:\/\//i.test(word)) return { type: 'webhook', url: word };
    if (word.includes('@')) return { type: 'email', to: word };
    throw new Error(
      `"${word}" is none of a type of channel such as email, an address, the URL of a webhook, or a chat such as slack=URL`,
    );
  });
}
