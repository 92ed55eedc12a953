import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { createDatabase, startTidings } from '../support/index.js';
import { attached, create, folder, inFolder, OPEN, publish, remove, unique, update } from './operations.js';

/** Stands between the server and PostgreSQL, and notes how many statements each save's transaction sends. */
async function startCountingProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const transactions: number[] = [];
  const server = createServer((client) => {
    const database = connect(Number(target.port), target.hostname).on('error', () => client.destroy());
    client
      .on('error', () => database.destroy())
      .pipe(database)
      .pipe(client);
    let unread = Buffer.alloc(0);
    let tagLength = 0; // The first message has no tag.
    let count: number | undefined;
    client.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= tagLength + 4 && unread.length >= tagLength + unread.readInt32BE(tagLength)) {
        const [tag, text] = [unread.toString('latin1', 0, 1), unread.toString('latin1', 5, 20)];
        unread = unread.subarray(tagLength + unread.readInt32BE(tagLength));
        tagLength = 1;
        if (tag === 'Q' && text.startsWith('BEGIN ISOLATION')) count = 0;
        if (count === undefined || (tag !== 'Q' && tag !== 'E')) continue;
        count++;
        if (!text.startsWith('COMMIT')) continue;
        transactions.push(count);
        count = undefined;
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { server, transactions, url: Object.assign(new URL(databaseUrl), { host }).href };
}

test('a save sends as many statements for hundreds of events and recipients as for a few, and saves share commits', async () => {
  const database = await createDatabase();
  const proxy = await startCountingProxy(database.url);
  const tidings = await startTidings({ role: 'api', database, env: { DATABASE_URL: proxy.url } });
  const { admin } = tidings;
  await admin.post('/v1/rules', { type: 'Part', event: 'CreateObject', message: 'No parts.' });

  async function statementsFor(size: number) {
    const [top, ids] = [unique(), Array.from({ length: size }, () => unique())];
    await publish(admin, folder(top, { readers: ['group:staff'] }));
    for (const id of ids) await admin.put(`/v1/users/${id}`, { email: `${id}@example.test`, groups: ['staff'] });
    const items = ids.flatMap((userId) => [
      { userId, type: 'Folder', objectId: top, event: 'Attached', recursive: true, channels: [{ type: 'email' }] },
      { userId, type: 'Document', objectId: userId, event: 'DeleteObject' },
    ]);
    await admin.post('/v1/subscriptions', { items });
    const steps = (id: string) => [create(id, {}, inFolder(top)), update(id, { n: 1 }), attached(id), remove(id)];
    const events = await publish(admin, ...ids.flatMap(steps), create(unique()));
    expect(events[2]).toMatchObject({ event: 'Attached', recipients: size });
    return proxy.transactions.at(-1);
  }
  // The first save also guards the type.
  await statementsFor(1);
  const few = await statementsFor(2);
  expect(few).toBeLessThan(20);
  expect(await statementsFor(50)).toBe(few);

  proxy.transactions.length = 0;
  await Promise.all(Array.from({ length: 200 }, () => publish(admin, attached('shared', OPEN))));
  expect(proxy.transactions.length).toBeLessThan(200);

  await tidings.stop();
  proxy.server.close();
  await database.drop();
});
