import { range } from 'es-toolkit';
import { eventually, useTidings } from '../support/index.js';
import { attached, create, INBOX, publish, subscribe, unique } from './operations.js';

const tidings = useTidings();

test('counts and filters stay exact while a large inbox is indexed, marked, added to and emptied', async () => {
  const user = await tidings.user();
  await subscribe(user, { event: 'Attached' });
  await tidings.admin.put('/v1/shared-subscriptions/new', {
    type: 'Document',
    event: 'CreateObject',
    to: [`user:${user.userId}`],
  });
  let entries: { id: string; event: string; read: boolean }[] = [];

  async function add(count: number): Promise<void> {
    const events = await publish(tidings.admin, ...range(count).map((n) => (n % 50 ? attached : create)(unique())));
    entries.unshift(...events.toReversed().map(({ id, event }) => ({ id, event, read: false })));
  }
  async function mark(step: number, read: boolean): Promise<void> {
    const chosen = entries.filter((_, index) => index % step === 0);
    await user.post(`${INBOX}/read`, { ids: chosen.map(({ id }) => id), read });
    for (const entry of chosen) entry.read = read;
  }
  async function expectExact(): Promise<void> {
    const unread = entries.filter(({ read }) => !read);
    const created = entries.filter(({ event }) => event === 'CreateObject');
    expect(await user.get(`${INBOX}/count`)).toEqual({ total: entries.length, unread: unread.length, open: 0 });
    for (const [query, expected] of Object.entries({
      'unread=true&limit=500': unread,
      'event=CreateObject&limit=7': created,
      'reason=new&limit=7': created,
      'reason=subscribed&unread=true&limit=500': unread.filter(({ event }) => event === 'Attached'),
    })) {
      expect((await user.list(`${INBOX}?${query}`)).map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
    }
  }
  const untilIndexed = () =>
    eventually(async () => {
      await user.get(`${INBOX}/count`);
      expect(await tidings.database.query('SELECT total FROM inbox_summaries')).toEqual([{ total: entries.length }]);
    });

  await add(600);
  await add(600);
  await Promise.all([untilIndexed(), mark(3, true)]);
  await add(200);
  await expectExact();

  await mark(2, true);
  await mark(5, false);
  // The 200 may have been indexed meanwhile, so these alone must make a long tail.
  await add(600);
  await add(600);
  await Promise.all([untilIndexed(), mark(7, true)]);
  await expectExact();

  await user.delete(`${INBOX}/${entries.pop()!.id}`);
  await user.delete(`${INBOX}?event=Attached`);
  entries = entries.filter(({ event }) => event !== 'Attached');
  await expectExact();

  await user.post(`${INBOX}/read`, { all: true });
  for (const entry of entries) entry.read = true;
  await expectExact();
});

test('a long page of large events ends early, and the next pages hold the rest', async () => {
  const user = await tidings.user(undefined, { email: 'large@example.test' });
  const objectId = unique();
  await subscribe(user, { objectId, event: 'Attached', channels: [{ type: 'email' }] });
  const large = { ...attached(objectId), data: { Status: 'x'.repeat(150_000) } };
  const idsOf = (items: { id: string }[]) => items.map(({ id }) => id);
  const save = async () => idsOf(await publish(tidings.admin, ...range(60).map(() => large)));
  const ids = [...(await save()), ...(await save())];

  const first = await user.get(`${INBOX}?limit=1000`);
  const rest = await user.get(`${INBOX}?limit=1000&cursor=${first.nextCursor}`);
  expect([first.items.length, rest.nextCursor]).toEqual([112, null]);
  expect(idsOf([...first.items, ...rest.items])).toEqual(ids.toReversed());

  const fed = await user.get('/v1/users/me/feed?limit=1000');
  const later = await user.get(`/v1/users/me/feed?limit=1000&after=${fed.nextCursor}`);
  expect([idsOf(fed.items), idsOf(later.items)]).toEqual([ids.slice(0, 112), ids.slice(112)]);

  const log = `/v1/events?objectId=${objectId}&limit=1000`;
  expect((await tidings.admin.get(log)).items).toHaveLength(112);
  expect(idsOf(await tidings.admin.list(log))).toEqual(ids.toReversed());

  const deliveries = `/v1/deliveries?userId=${user.userId}&limit=1000`;
  expect((await tidings.admin.get(deliveries)).items).toHaveLength(112);
  expect(await tidings.admin.list(deliveries)).toHaveLength(120);
});
