import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attached, onEvent, SUBSCRIPTIONS, tryPublish } from '../core/operations.js';
import { type Answer, tempFolder, useTidings } from '../support/index.js';

const KiB = 1024;
const MiB = 1024 * KiB;

const definitions = tempFolder({
  'a.event': `<Package Name="A"><DataStream Name="S"><DataStreamArg Name="Status" Type="String"/></DataStream>
    <Class Name="Document"><Event Name="Attached"><DataStreamRef Name="S" Type="Publisher"/></Event></Class></Package>`,
});
const tidings = useTidings({
  nodeArgs: ['--max-old-space-size=256'],
  env: { TIDINGS_EVENT_DEFS: definitions, TIDINGS_RATE_LIMITS: 'subscriber=5' },
});

const post = (path: string, body?: unknown) => tidings.admin.request('POST', path, body);
const subscribe = (filters: object[]) => post(SUBSCRIPTIONS, { type: 'Document', event: 'Attached', filters });
const raiseWith = (attributes: object) => tryPublish(tidings.admin, attached('d', { data: {}, attributes }));
const nested = (depth: number): object => (depth === 1 ? {} : { a: nested(depth - 1) });
const times = <Item>(count: number, make: (index: number) => Item) => Array.from({ length: count }, (_, i) => make(i));
/** Fills the `_` of the template so that the whole is this long. */
const padded = (template: string, length: number, filler = 'x') =>
  template.replace('_', filler.repeat(length - template.length + 1));

function fullBody(bytes: number): string {
  const operations = times(40, () => attached('d', { attributes: { text: 'x'.repeat(255 * KiB) } }));
  return padded(`{"operations":_${JSON.stringify(operations)}}`, bytes, ' ');
}

function subscriptions(count: number): Promise<Answer> {
  const item = (index: number) => ({ userId: 'admin', type: 'Document', objectId: `o${index}`, event: 'Attached' });
  return post('/v1/subscriptions', { items: times(count, item) });
}

function reloadWithFileOf(bytes: number): Promise<Answer> {
  writeFileSync(join(definitions, 'b.event'), padded('<Package Name="B"><!--_--></Package>', bytes));
  return post('/v1/definitions/reload');
}

test.each<[string, number, (size: number) => Promise<Answer>, number, RegExp]>([
  ['bytes of a body', 10 * MiB, (size) => post('/v1/publish', fullBody(size)), 413, /10 MiB/],
  ['operations', 10_000, (size) => tryPublish(tidings.admin, ...times(size, () => attached('d'))), 413, /10,?000/],
  ['subscriptions in a call', 1000, subscriptions, 413, /1,?000\b/],
  ['bytes of an event', 256 * KiB, (size) => raiseWith(JSON.parse(padded('{"a":"_"}', size))), 413, /256 KiB/],
  ['levels of JSON', 32, (size) => raiseWith(nested(size)), 422, /32 levels/],
  ['filters', 32, (size) => subscribe(times(size, () => onEvent('[Status == x]')).flat()), 422, /\b32\b/],
  ['characters of a condition', 8192, (size) => subscribe(onEvent(padded('[Status == _]', size))), 422, /8192/],
  ['levels of a condition', 32, (size) => subscribe(onEvent(`${'!'.repeat(size)}[Status == x]`)), 422, /32 levels/],
  ['bytes of a definitions file', 5 * MiB, reloadWithFileOf, 422, /5 MiB/],
  ['items on a page', 1000, (size) => tidings.admin.request('GET', `/v1/users?limit=${size}`), 422, /1,?000\b/],
  ['characters of an id', 255, (size) => tryPublish(tidings.admin, attached('x'.repeat(size))), 422, /255/],
])('%s: %d pass, and one more is refused by name', async (_, limit, send, status, name) => {
  expect([200, 201]).toContain((await send(limit)).status);
  expect(await send(limit + 1)).toMatchObject({ status, body: { detail: expect.stringMatching(name) } });
});

test('a GraphQL query may be 12 deep and cost 50,000', async () => {
  const refusalOf = async (query: string) => (await post('/graphql', { query })).body.errors?.[0].message;
  const deep = (depth: number) =>
    `{ objects(first: 1) { nodes ${'{ parentObject '.repeat(depth - 3)}{ objectId }${'}'.repeat(depth - 3)} } }`;
  expect(await refusalOf(deep(12))).toBeUndefined();
  expect(await refusalOf(deep(13))).toContain('depth limit of 12');

  // 250 for the list, 995 × (1 + 49) for its items, and 1 for each further field.
  const fields = times(49, (index) => `f${index}: id`).join(' ');
  const costly = (extra: string) => `{ users(first: 995) { nodes { ${fields} } } ${extra} }`;
  expect(await refusalOf(costly(''))).toBeUndefined();
  expect(await refusalOf(costly('__typename'))).toContain('costs 50001; the cost limit is 50000');
});

test('a subscriber is limited to its requests a minute, and a publisher is not', async () => {
  const statusesOf = async (roles: string[]) => {
    const user = await tidings.user(undefined, { roles });
    return Promise.all(times(11, () => user.request('GET', '/v1/users/me')));
  };
  const answers = await statusesOf(['subscriber']);
  // The minute may turn in the middle, and then five more pass.
  expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(5);
  expect(answers.find(({ status }) => status !== 200)).toMatchObject({
    status: 429,
    headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
    body: { detail: expect.stringContaining('5 requests a minute') },
  });
  expect((await statusesOf(['publisher'])).map(({ status }) => status)).toEqual(Array(11).fill(200));
});
