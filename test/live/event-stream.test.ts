import { setTimeout as sleep } from 'node:timers/promises';
import { queryOnce } from '../support/database.js';
import { eventually, useTidings } from '../support/index.js';
import { closeReaders, followEventStream, objectIds, readEventStream } from './readers.js';
import { createWatcher, numbered } from './watchers.js';

const ORIGIN = 'https://app.example.com';
const STREAM = '/v1/users/me/feed/stream';

const tidings = useTidings({ env: { TIDINGS_CORS_ORIGINS: ORIGIN } });
afterEach(closeReaders);

test('a message is the entry that the feed gives, under its cursor', async () => {
  const ann = await createWatcher(tidings);
  const reader = await followEventStream(ann);
  await tidings.admin.post('/v1/publish', ann.news(['d1'], { name: 'Two\n\ndata: lines' }));
  const { items, nextCursor } = await ann.get('/v1/users/me/feed');
  await eventually(() => expect(reader.received).toEqual([{ cursor: nextCursor, entry: items[0] }]));
});

test('a ticket opens a stream, and nothing else', async () => {
  const [ann, bob] = [await createWatcher(tidings), await createWatcher(tidings)];
  const { ticket } = await ann.post('/v1/auth/tickets');
  const reader = await readEventStream(`${tidings.url}${STREAM}?ticket=${ticket}`);
  await tidings.admin.post('/v1/publish', ann.news(['d1']));
  await eventually(() => expect(objectIds(reader)).toEqual(['d1']));

  const statusOf = async (path: string) => (await tidings.anonymous.request('GET', path)).status;
  expect(await statusOf(`/v1/users/${bob.userId}/feed/stream?ticket=${ticket}`)).toBe(403);
  expect(await statusOf(`/v1/users/me/feed?ticket=${ticket}`)).toBe(401);
  expect(await statusOf(`${STREAM}?ticket=${ticket}x`)).toBe(401);
  expect(await statusOf(`${STREAM}?ticket=${ann.token}`)).toBe(401);
});

test('a page of an allowed origin may read the stream', async () => {
  const ann = await createWatcher(tidings);
  const headers = { origin: ORIGIN, authorization: `Bearer ${ann.token}` };
  const response = await fetch(tidings.url + STREAM, { headers });
  expect(response.headers.get('access-control-allow-origin')).toBe(ORIGIN);
  expect(response.headers.get('content-type')).toMatch(/^text\/event-stream/);
  await response.body!.cancel();
  expect((await ann.request('HEAD', STREAM)).status).toBe(200);
});

test('a bad cursor or parameter is refused before the stream opens', async () => {
  const ann = await createWatcher(tidings);
  expect((await ann.request('GET', `${STREAM}?after=nonsense`)).body.code).toBe('invalid_cursor');
  expect((await ann.request('GET', STREAM, undefined, { 'last-event-id': '7' })).body.code).toBe('invalid_cursor');
  expect((await ann.request('GET', `${STREAM}?afterr=now`)).status).toBe(422);
});

test('a user may hold 100 streams on an inbox, and a closed one frees its place', async () => {
  const ann = await createWatcher(tidings);
  const readers = await Promise.all(numbered('', 100).map(() => followEventStream(ann)));
  expect((await ann.request('GET', STREAM)).body).toMatchObject({ status: 429, code: 'too_many_streams' });
  readers.pop()!.close();
  readers.push(await eventually(() => followEventStream(ann)));
  await tidings.admin.post('/v1/publish', ann.news(['d1']));
  await eventually(() => expect(readers.map(objectIds)).toEqual(readers.map(() => ['d1'])));
});

test('a stream waits out an outage of the database', async () => {
  const ann = await createWatcher(tidings);
  const reader = await followEventStream(ann);
  const name = new URL(tidings.database.url).pathname.slice(1);
  const administer = (sql: string) => queryOnce(process.env.TEST_DATABASE_URL!, sql);
  await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await administer(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`);
  // Long enough for several polls and a check of rights to fail.
  await sleep(2500);
  await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  await eventually(() => tidings.admin.post('/v1/publish', ann.news(['d1']), { 'idempotency-key': 'once' }));
  await eventually(() => expect(objectIds(reader)).toEqual(['d1']));
  expect(reader.endedWith).toBeUndefined();
});

test('streams do not hold up a shutdown, and resume after it by themselves', async () => {
  const [ann, bob] = [await createWatcher(tidings), await createWatcher(tidings)];
  await tidings.admin.post('/v1/publish', bob.news(['past']));
  const [busy, silent] = [await followEventStream(ann), await followEventStream(bob, { after: 'now' })];
  await tidings.admin.post('/v1/publish', ann.news(['before']));
  await eventually(() => busy.received.length === 1);

  await tidings.restart();
  expect(busy.endedWith).toBe('shutting_down');
  await tidings.admin.post('/v1/publish', ann.news(['after']));
  await tidings.admin.post('/v1/publish', bob.news(['after']));
  await eventually(() => expect([busy, silent].map(objectIds)).toEqual([['before', 'after'], ['after']]));
});
