import { Api, eventually, useTidings } from '../support/index.js';
import {
  attached,
  create,
  heard,
  onPublisher,
  publish,
  remove,
  subscribe,
  SUBSCRIPTIONS,
  tryPublish,
  unique,
} from './operations.js';
import { closeGate, interfere, PASS_GATE } from '../support/gate.js';

const tidings = useTidings({ role: 'api' });
const replica = useTidings(() => ({ role: 'api', database: tidings.database }));
const FEED = '/v1/users/me/feed';

/** Runs `body` in PostgreSQL for each new row of a table, for as long as `during` lasts. */
async function withTrigger(table: string, body: string, during: () => Promise<void>) {
  const stopInterfering = await interfere(tidings.database, `BEFORE INSERT ON ${table}`, body);
  await during().finally(stopInterfering);
}

test('immediate: the next save on another replica honours each change to a subscription', async () => {
  const [user, objectId] = [await tidings.user(), unique()];
  const told = async () => (await publish(replica.admin, attached(objectId)))[0].recipients;
  for (let round = 0; round < 10; round++) {
    await subscribe(user, { objectId });
    expect(await told()).toBe(1);
    await subscribe(user, { objectId, filters: onPublisher('[name == other]') });
    expect(await told()).toBe(0);
    await subscribe(user, { objectId });
    await user.delete(`${SUBSCRIPTIONS}?all=true`);
    expect(await told()).toBe(0);
  }
});

test('immediate: a replica whose part of the change log was purged reads everything again', async () => {
  const [stays, leaves, objectId] = [await tidings.user(), await tidings.user(), unique()];
  await subscribe(leaves);
  await publish(replica.admin, attached(objectId));
  process.kill(replica.pid, 'SIGSTOP');
  try {
    await leaves.delete(`${SUBSCRIPTIONS}?all=true`);
    await subscribe(stays);
    await tidings.database.query('DELETE FROM change_log WHERE version < (SELECT max(version) FROM change_log)');
  } finally {
    process.kill(replica.pid, 'SIGCONT');
  }
  await publish(replica.admin, attached(objectId));
  expect([await heard(stays), await heard(leaves)]).toEqual([[objectId], [objectId]]);
  await stays.delete(`${SUBSCRIPTIONS}?all=true`);
});

test('atomic: a save that fails at its last write leaves nothing, and its neighbours go through', async () => {
  const [user, other] = [await tidings.user(undefined, { email: 'a@example.test' }), await tidings.user()];
  const [doomed, refused, ...sound] = Array.from({ length: 22 }, () => unique()) as [string, string, ...string[]];
  await subscribe(user, { objectId: doomed, channels: [{ type: 'email' }] });
  await subscribe(other, { event: 'CreateObject' });

  await withTrigger('deliveries', `RAISE 'no room'`, async () => {
    const saves = sound.map((id) => [create(id)] as object[]);
    saves.splice(10, 0, [create(doomed), attached(doomed)], [create(refused), create(refused)]);
    const answers = await Promise.all(saves.map((operations) => tryPublish(tidings.admin, ...operations)));
    expect(answers.map(({ status }) => status)).toEqual([...Array(10).fill(200), 500, 409, ...Array(10).fill(200)]);
  });
  expect((await heard(other)).sort()).toEqual(sound.sort());
  expect(await heard(user)).toEqual([]);
  for (const id of [doomed, refused]) {
    expect(await tidings.admin.list(`/v1/events?objectId=${id}`)).toEqual([]);
    expect((await tidings.admin.request('GET', `/v1/objects/Document/${id}`)).status).toBe(404);
  }
});

test.each(['objects', 'events', 'inbox_entries', 'deleted_objects', 'receipts'])(
  'atomic: a failure in %s undoes the writes that were sent along with it',
  async (table) => {
    const [user, old, made] = [await tidings.user(undefined, { email: 'a@example.test' }), unique(), unique()];
    await publish(tidings.admin, create(old));
    await subscribe(user, { objectId: old, channels: [{ type: 'email' }] });
    const body = { operations: [attached(old), remove(old), create(made)] };
    const key = { 'idempotency-key': unique() };

    await withTrigger(table, `RAISE 'no room in ${table}'`, async () => {
      expect((await tidings.admin.request('POST', '/v1/publish', body, key)).status).toBe(500);
    });
    await eventually(() => expect(tidings.output()).toContain(`no room in ${table}`));
    expect([await heard(user), await user.list(SUBSCRIPTIONS)]).toMatchObject([[], [{ objectId: old }]]);
    expect((await tidings.admin.post('/v1/publish', body, key)).events).toMatchObject([{ recipients: 1 }, {}, {}]);
    expect(await tidings.admin.list(`/v1/deliveries?userId=${user.userId}`)).toHaveLength(1);
  },
);

test('ids that look like parts of an SQL array reach their own watchers', async () => {
  const user = await tidings.user();
  for (const ids of [
    ['NULL', 'a,b', '{c}', ' d ', 'é😀'],
    ['"', 'e\\', 'f\n', 'null'],
  ]) {
    for (const objectId of ids) await subscribe(user, { objectId });
    await publish(tidings.admin, ...ids.map((id) => attached(id)));
    expect(await heard(user)).toEqual(expect.arrayContaining(ids));
  }
});

test('once: a repeat on another replica, at the same moment, publishes nothing more', async () => {
  const objectId = unique();
  for (let round = 0; round < 10; round++) {
    const key = { 'idempotency-key': unique() };
    const [here, there] = await Promise.all(
      [tidings, replica].map(({ admin }) => admin.post('/v1/publish', { operations: [attached(objectId)] }, key)),
    );
    expect(there).toEqual(here);
  }
  expect(await tidings.admin.list(`/v1/events?objectId=${objectId}`)).toHaveLength(10);
});

test('no gaps: the feed does not pass a slow save that commits after a later one', async () => {
  const user = await tidings.user();
  await subscribe(user);
  const gate = await closeGate(tidings.database);

  await withTrigger('events', `IF NEW.object_id = 'slow' THEN ${PASS_GATE}; END IF`, async () => {
    const slow = publish(tidings.admin, attached('slow'));
    await gate.someoneWaits();
    await publish(replica.admin, attached('quick'));
    const meanwhile = await user.get(FEED);
    const inbox = await heard(user);
    await gate.open();
    await slow;
    expect([meanwhile.items, inbox]).toEqual([[], ['quick']]);
    expect(await user.list(`${FEED}?after=${meanwhile.nextCursor}`)).toMatchObject([
      { objectId: 'slow' },
      { objectId: 'quick' },
    ]);
  });
});

test('no gaps: a reader among concurrent publishers on two replicas sees each entry once, each save in order', async () => {
  const user = await tidings.user();
  await subscribe(user);
  const reader = new Api(replica.url, user.token);
  const saves: string[][] = [];
  let done = false;
  const publishing = Promise.all(
    Array.from({ length: 8 }, async (_, publisher) => {
      for (let round = 0; round < 20; round++) {
        const operations = Array.from({ length: 1 + ((publisher * round) % 30) }, () => attached('busy'));
        saves.push((await publish((publisher % 2 ? tidings : replica).admin, ...operations)).map(({ id }) => id));
      }
    }),
  ).finally(() => (done = true));

  const seen: string[] = [];
  for (let after = '', isLast = false; !isLast;) {
    const wasDone = done;
    const page = await reader.get(`${FEED}?limit=1000${after}`);
    seen.push(...page.items.map(({ id }) => id));
    after = `&after=${page.nextCursor}`;
    isLast = wasDone && page.items.length === 0;
  }
  await publishing;
  expect(seen.toSorted()).toEqual(saves.flat().sort());
  for (const save of saves) expect(seen.filter((id) => save.includes(id))).toEqual(save);
});

test('durable: what was answered just before a kill is there after it', async () => {
  const [user, objectId] = [await tidings.user(), unique()];
  await subscribe(user, { objectId });
  await Promise.all(Array.from({ length: 20 }, () => publish(tidings.admin, attached(objectId))));
  await tidings.kill();
  expect(await heard(new Api(replica.url, user.token))).toHaveLength(20);
});
