import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import WebSocket from 'ws';
import { connect, socketUrl } from '../graphql/ask.js';
import { Api, eventually, useTidings } from '../support/index.js';
import { closeReaders, followEventStream, followSubscription, objectIds, readEventStream } from './readers.js';
import { createWatcher, numbered } from './watchers.js';

const tidings = useTidings();
const replica = useTidings(() => ({ database: tidings.database, role: 'api' }));
afterEach(closeReaders);

const publish = (news: object, server = tidings) => server.admin.post('/v1/publish', news);

describe.each([
  ['Server-Sent Events', followEventStream],
  ['a GraphQL subscription', followSubscription],
])('%s', (_, follow) => {
  test('gives the past and then the news, of its own user alone', async () => {
    const [ann, bob] = [await createWatcher(tidings), await createWatcher(tidings)];
    await publish(ann.news(numbered('past', 250)));
    const [anns, bobs] = [await follow(ann), await follow(bob)];
    await publish({ operations: [...bob.news(['his']).operations, ...ann.news(numbered('new', 450)).operations] });
    await eventually(() => expect(objectIds(anns)).toEqual([...numbered('past', 250), ...numbered('new', 450)]));
    await eventually(() => expect(objectIds(bobs)).toEqual(['his']));
  });

  test('passes over the entries that its user may not read any more', async () => {
    const ann = await createWatcher(tidings);
    const [kept, lost, next] = ['kept', 'lost', 'next'].map((name) => `${name}-${ann.userId}`);
    await publish(ann.news([...Array<string>(150).fill(lost), kept]));
    await publish({ operations: [{ op: 'create', type: 'Document', objectId: lost, readers: [] }] });
    const reader = await follow(ann);
    await publish(ann.news([next]));
    await eventually(() => expect(objectIds(reader)).toEqual([kept, next]));
  });

  test('has no gap and no repeat while two replicas save and the reader keeps reconnecting', async () => {
    const ann = await createWatcher(tidings);
    let saving = true;
    const saves = Promise.all(
      numbered('lane', 6).map(async (lane, index) => {
        for (const name of numbered(`${lane}-`, 20))
          await publish(ann.news(numbered(name, 3)), index % 2 ? replica : tidings);
      }),
    ).finally(() => (saving = false));

    const seen: { cursor: string; entry: any }[] = [];
    for (let turn = 0; saving || seen.length < 360; turn++) {
      const reader = await follow(new Api((turn % 2 ? replica : tidings).url, ann.token), {
        after: seen.at(-1)?.cursor,
      });
      await eventually(() => reader.received.length > 0 || seen.length >= 360);
      reader.close();
      seen.push(...reader.received);
    }
    await saves;
    expect(seen.map(({ entry }) => entry.id)).toEqual((await ann.list('/v1/users/me/feed')).map(({ id }) => id));
  });

  test('waits for a slow save that drew its ids first', async () => {
    const ann = await createWatcher(tidings);
    const reader = await follow(ann);
    const slow = { op: 'create', type: 'Document', objectId: `slow-${ann.userId}` };
    const blocker = new pg.Client(tidings.database.url);
    await blocker.connect();
    await blocker.query(
      `BEGIN; INSERT INTO objects (tenant_key, type, object_id, attributes) VALUES (1,'Document', '${slow.objectId}', '{}')`,
    );
    const slowSave = publish({ operations: [slow, ...ann.news(['slow']).operations] }, replica);
    await eventually(async () => (await tidings.database.queryNodes(WAITING_FOR_A_LOCK)).length > 0);
    await publish(ann.news(['quick']));
    // Longer than a reader of the horizon is patient.
    await sleep(1500);
    await blocker.end();
    await slowSave;
    await eventually(() => expect(objectIds(reader)).toEqual(['slow', 'quick']));
  });

  test('ends when its key is revoked, and tells nothing that was saved after', async () => {
    const ann = await createWatcher(tidings);
    const reader = await follow(ann);
    await publish(ann.news(['before']));
    await eventually(() => reader.received.length === 1);
    const [key] = await ann.list('/v1/users/me/keys');
    await replica.admin.delete(`/v1/users/${ann.userId}/keys/${key.id}`);
    await publish(ann.news(['after']));
    await eventually(() => expect(reader.endedWith).toBe('unauthenticated'));
    expect(objectIds(reader)).toEqual(['before']);
  });

  test('ends, though nothing is saved, when its token expires or its caller loses the right', async () => {
    const [ann, bob, cy] = [await createWatcher(tidings), await createWatcher(tidings), await createWatcher(tidings)];
    const service = await tidings.user(undefined, { roles: ['service'] });
    const { token } = await service.post(`/v1/users/${ann.userId}/tokens`, { expiresIn: 3 });
    await publish({ operations: [ann, bob, cy].flatMap((user) => user.news(['first']).operations) });
    const readers = [
      await follow(new Api(tidings.url, token)),
      await follow(service, { user: bob.userId }),
      await follow(cy),
    ];
    await eventually(() => readers.every(({ received }) => received.length === 1));
    await tidings.admin.put(`/v1/users/${bob.userId}`, { roles: ['subscriber', 'publisher'] });
    await tidings.admin.put(`/v1/users/${cy.userId}`, { roles: ['publisher'] });
    await eventually(() =>
      expect(readers.map(({ endedWith }) => endedWith)).toEqual(['unauthenticated', 'forbidden', 'forbidden']),
    );
  });
});

test('streams that ask are told the count after each change on any replica, and others are not', async () => {
  const ann = await createWatcher(tidings);
  const elsewhere = new Api(replica.url, ann.token);
  const authorization = `Bearer ${ann.token}`;
  const counting = await readEventStream(`${ann.url}/v1/users/me/feed/stream?counts=true`, { authorization });
  const plain = await followEventStream(ann);
  const socket = connect(ann);
  const subscription = socket.iterate({ query: 'subscription { inboxCount { total unread } }' });
  const expectCount = async (total: number, unread: number) => {
    await eventually(() => expect(counting.counts?.at(-1)).toEqual({ total, unread, open: 0 }));
    expect((await subscription.next()).value).toEqual({ data: { inboxCount: { total, unread } } });
  };

  await expectCount(0, 0);
  const { events } = await publish(ann.news(['a', 'b', 'c']), replica);
  await expectCount(3, 3);
  await elsewhere.post('/v1/users/me/inbox/read', { all: true });
  await expectCount(3, 0);
  await elsewhere.post('/v1/users/me/inbox/unread', { ids: [events[0].id] });
  await expectCount(3, 1);
  await elsewhere.delete(`/v1/users/me/inbox/${events[0].id}`);
  await expectCount(2, 0);
  await elsewhere.delete('/v1/users/me/inbox?all=true');
  await expectCount(0, 0);
  await socket.dispose();
  expect([objectIds(counting), objectIds(plain)]).toEqual(Array(2).fill(['a', 'b', 'c']));
  expect(plain.counts).toBeUndefined();
});

const WAITING_FOR_A_LOCK = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`;
const LISTENERS = `FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN tidings_saved%'`;

test('a save is announced to other replicas, and a stream outlives the loss of its listener', async () => {
  const ann = await createWatcher(tidings);
  const reader = await followEventStream(ann);
  const lost = await eventually(async () => {
    const listeners = await tidings.database.query(`SELECT pid, pg_terminate_backend(pid) ${LISTENERS}`);
    expect(listeners).not.toEqual([]);
    return listeners.map(({ pid }) => pid);
  });
  const bystander = new pg.Client(tidings.database.url);
  await bystander.connect();
  await bystander.query('listen tidings_saved');
  await Promise.all([once(bystander, 'notification'), publish(ann.news(['unheard']), replica)]);
  await bystander.end();
  await eventually(() => expect(objectIds(reader)).toEqual(['unheard']));
  await eventually(async () =>
    expect(await tidings.database.query(`SELECT ${LISTENERS} AND pid <> ALL($1)`, [lost])).toHaveLength(lost.length),
  );
});

test('readers that stop reading are dropped, and hold up no other', async () => {
  const ann = await createWatcher(tidings);
  const headers = { authorization: `Bearer ${ann.token}` };
  const [response] = (await once(get(`${tidings.url}/v1/users/me/feed/stream`, { headers }), 'response')) as [
    IncomingMessage,
  ];
  const socket = new WebSocket(socketUrl(ann), 'graphql-transport-ws', { headers });
  await once(socket, 'open');
  socket.send('{"type": "connection_init"}');
  await once(socket, 'message');
  socket.send(
    '{"type": "subscribe", "id": "1", "payload": {"query": "subscription { feed { node { attributes } } }"}}',
  );
  socket.pause();
  const healthy = await followEventStream(ann);

  const text = 'x'.repeat(200_000);
  for (const batch of numbered('', 4)) await publish(ann.news(numbered(`${batch}-`, 40), { text }));
  await eventually(() => healthy.received.length === 160);
  // A reader that takes nothing cannot see that it was dropped, so this waits out the limit.
  await sleep(12_000);

  let bytes = 0;
  response.on('data', ({ length }: Buffer) => (bytes += length)).on('error', () => undefined);
  socket.on('message', ({ length }: Buffer) => (bytes += length)).resume();
  await eventually(() => response.closed && socket.readyState === WebSocket.CLOSED, 10_000);
  expect(bytes).toBeLessThan(160 * text.length);
  await publish(ann.news(['last']));
  await eventually(() => expect(objectIds(healthy).slice(159)).toEqual(['3-39', 'last']));
});

test('a subscription that is completed frees its place', async () => {
  const ann = await createWatcher(tidings);
  await publish(ann.news(['first']));
  const client = connect(ann, { lazy: false });
  for (let count = 0; count <= 100; count++) {
    const entries = client.iterate({ query: 'subscription { feed { node { objectId } } }' });
    expect((await entries.next()).value).toEqual({ data: { feed: { node: { objectId: 'first' } } } });
    await entries.return!();
  }
  await client.dispose();
});

test('a subscription that keeps its cursor in its variables resumes across a restart', async () => {
  const ann = await createWatcher(tidings);
  const client = connect(new Api(replica.url, ann.token), {
    retryAttempts: Infinity,
    retryWait: () => sleep(200),
    shouldRetry: () => true,
  });
  const variables = { after: undefined };
  const query = 'subscription ($after: String) { feed(after: $after) { cursor node { objectId } } }';
  const entries = client.iterate({ query, variables });
  await publish(ann.news(['before']));
  variables.after = (await entries.next()).value.data.feed.cursor;
  expect(await replica.kill('SIGTERM')).toMatchObject({ status: 0 });
  expect(replica.output()).not.toContain('still under way');
  await publish(ann.news(['meanwhile']));
  await replica.restart();
  expect((await entries.next()).value.data.feed.node).toEqual({ objectId: 'meanwhile' });
  await client.dispose();
});
