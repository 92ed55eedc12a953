import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { EXPORT_FORMATS } from '../../src/cli/transfer/format-subscriptions.js';
import { lookalikeWarnings } from '../../src/cli/transfer/lookalike-ids.js';
import { type FileOptions, readSubscriptions } from '../../src/cli/transfer/read-subscriptions.js';
import { readSubscriptionsCsv } from '../../src/cli/transfer/read-subscriptions-csv.js';
import { tempFolder } from '../support/index.js';

const CSV = 'userId,type,objectId,event,paused\njürgen,Part,Größe €5,Released,true\nann,Folder,,CreateObject,false\n';
const ROWS = [
  { userId: 'jürgen', type: 'Part', objectId: 'Größe €5', event: 'Released', paused: true },
  { userId: 'ann', type: 'Folder', event: 'CreateObject', paused: false },
];
const JSON_LINES = ROWS.map((row) => JSON.stringify(row)).join('\r\n');
const WITH_REMARKS = CSV.replaceAll('\n', ',Remarks\n').replace(/Remarks\n$/, 'call first\n');
const CHINESE = iconv.encode(CSV.replace('Größe €5', '图纸'), 'gbk');

const read = (content: string | Buffer, options: FileOptions = {}) =>
  readSubscriptions(join(tempFolder({ file: content }), 'file'), options);

beforeAll(() => void jest.spyOn(console, 'error').mockImplementation());

test.each<[string, string | Buffer, number[], FileOptions?]>([
  ['a byte-order mark and CRLF', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`, [2, 3]],
  ['UTF-16 with tabs', iconv.encode(CSV.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }), [2, 3]],
  ['UTF-16 with no mark', iconv.encode(CSV, 'utf-16be'), [2, 3]],
  ['Windows-1252 with semicolons', iconv.encode(CSV.replaceAll(',', ';').replace('true', 'WAHR'), 'cp1252'), [2, 3]],
  ['headings as people type them', CSV.replace(/.*/, 'USER ID, Type ,object_id,EVENT,Paused'), [2, 3]],
  ['a title and blank rows', `sep=,\nWatches\n${CSV.replaceAll('\n', '\n,,,,\n  \n')}`, [6, 9]],
  ['old Mac line ends and an empty last column', CSV.replaceAll('\n', ',\r'), [2, 3]],
  ['a column that is left out', WITH_REMARKS, [2, 3], { ignoreColumn: ['remarks'] }],
  ['JSON Lines in UTF-16', iconv.encode(`\r\n${JSON_LINES}`, 'utf-16le', { addBOM: true }), [2, 3]],
])('reads a file with %s', async (_, content, lines, options = {}) => {
  const { rows, faults } = await read(content, options);
  expect({ rows, faults }).toEqual({ rows: ROWS.map((value, at) => ({ line: lines[at], value })), faults: [] });
});

test.each<[string, string | Buffer, RegExp]>([
  ['a misspelt heading', CSV.replace('objectId', 'objetId'), /line 1: .*Did you mean "objectId"/],
  ['a column of its own', WITH_REMARKS, /--ignore-column "Remarks"/],
  ['no header', CSV.replace(/.*\n/, ''), /no header row/],
  ['an open quote', CSV.replace('ann', '"ann'), /line 3: A quote/],
  ['another code page', CHINESE, /--encoding gbk/],
  ['two encodings', Buffer.concat([Buffer.from(CSV), iconv.encode(CSV, 'cp1252')]), /partly UTF-8/],
  ['a workbook in it', 'PK\x03\x04', /is a workbook/],
  ['one JSON array', JSON.stringify(ROWS, null, 2), /one JSON document/],
])('refuses a file with %s', async (_, content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
});

test('reads the encoding that is named', async () => {
  expect((await read(CHINESE, { encoding: 'gbk' })).rows[0]!.value.objectId).toBe('图纸');
});

test.each([
  ['Entwu\u0308rfe', ['not in Unicode NFC']],
  ['part\u00a07', ['U+00A0']],
  ['part\u200b', ['U+200B']],
  ['part ', ['U+0020']],
  ['Entwürfe 2', []],
])('the id %j gets the warnings %j', (objectId, causes) => {
  const warnings = causes.map((cause) => ({ line: 2, message: expect.stringContaining(cause) }));
  expect(lookalikeWarnings({ line: 2, value: { objectId } })).toEqual(warnings);
});

test('any id comes back from CSV as it was', () => {
  const unit = fc.constantFrom(...'=+-@\'", ;|\t\r\n\u00a0\u2003\ufeff01E#a😀', '#N/A', 'NULL');
  const id = fc.string({ unit, minLength: 1, maxLength: 6 });
  const { header, format } = EXPORT_FORMATS.csv;
  const survives = fc.property(id, id, (userId, objectId) => {
    const value = { userId, type: 'Part', objectId, event: 'Released' };
    const text = (header + format([value])).slice(1);
    expect(readSubscriptionsCsv('file', text, [])).toEqual({ rows: [{ line: 2, value }], faults: [] });
  });
  fc.assert(survives, { seed: 1, numRuns: 2000 });
});
