import { useTidings } from '../support/index.js';
import {
  attached,
  create,
  heard,
  onEvent,
  onPublisher,
  publish,
  refusal,
  subscribe,
  SUBSCRIPTIONS,
  unique,
} from './operations.js';

const tidings = useTidings();
const base = { type: 'Document', event: 'Attached' };

test('subscribing again keeps the id and replaces all the rest', async () => {
  const user = await tidings.user();
  const filters = [{ category: 'ON_EVENT', name: 'Status', value: 'Succeeded' }];
  const first = await user.request('POST', SUBSCRIPTIONS, { ...base, filters, ignoreOwn: true, paused: true });
  expect(first).toMatchObject({
    status: 201,
    body: { ...base, userId: user.userId, level: 'type', objectId: null, filters, status: 'paused' },
  });
  expect(await user.request('POST', SUBSCRIPTIONS, base)).toMatchObject({
    status: 200,
    body: { id: first.body.id, createdAt: first.body.createdAt, filters: [], ignoreOwn: false, status: 'active' },
  });
});

test('simultaneous subscribes make one subscription', async () => {
  const user = await tidings.user();
  const answers = await Promise.all(Array.from({ length: 8 }, () => user.request('POST', SUBSCRIPTIONS, base)));
  expect(answers.filter(({ status }) => status === 201)).toHaveLength(1);
  expect(await user.list(SUBSCRIPTIONS)).toHaveLength(1);
});

test('several matching subscriptions give one inbox entry and one mail', async () => {
  const [user, objectId] = [await tidings.user(undefined, { email: 'once@example.test' }), unique()];
  const fields = { event: 'CreateObject', channels: [{ type: 'email' }] };
  for (const target of [{}, {}, { type: 'VPMObject' }, { objectId }]) await subscribe(user, { ...fields, ...target });
  const [event] = await publish(tidings.admin, create(objectId));
  expect(await heard(user)).toEqual([objectId]);
  expect(await tidings.admin.list(`/v1/deliveries?eventId=${event.id}`)).toMatchObject([{ to: 'once@example.test' }]);
});

test('a type covers its subtypes, and an object only itself', async () => {
  const [onType, onSubtype, onObject] = [await tidings.user(), await tidings.user(), await tidings.user()];
  await subscribe(onType);
  await subscribe(onSubtype, { type: 'Drawing' });
  await subscribe(onObject, { objectId: 'drawing' });
  await publish(tidings.admin, attached('document'), attached('drawing', { type: 'Drawing' }));
  expect([await heard(onType), await heard(onSubtype), await heard(onObject)]).toEqual([
    ['document', 'drawing'],
    ['drawing'],
    [],
  ]);
});

test('a filtered field may be absent, null, a string, an array or a number', async () => {
  const values = { absent: undefined, null: null, string: '7', array: [1, 7], number: 7, other: 'x', map: { a: 7 } };
  const expected = {
    '[size == 7]': ['string', 'array', 'number'],
    '[size != 7]': ['other', 'map'],
    '[size is_like 7*]': ['string'],
    '[size is_null]': ['absent', 'null'],
  };
  const users = await Promise.all(Object.keys(expected).map(() => tidings.user()));
  await Promise.all(Object.keys(expected).map((text, n) => subscribe(users[n]!, { filters: onPublisher(text) })));
  await publish(tidings.admin, ...Object.entries(values).map(([id, size]) => attached(id, { attributes: { size } })));
  expect(await Promise.all(users.map(heard))).toEqual(Object.values(expected));
});

describe('queries and removals', () => {
  async function subscriber() {
    const [user, objectId] = [await tidings.user(), unique()];
    for (const event of ['Released', 'Superseded']) {
      await subscribe(user, { type: 'Part', event });
      await subscribe(user, { type: 'Part', event, objectId });
    }
    await subscribe(user, { type: 'Folder', event: 'CreateObject' });
    return { user, objectId };
  }

  test.each([
    ['type=Part', ['type Released', 'type Superseded']],
    ['type=Part&event=Released', ['type Released']],
    ['type=Part&objectId=$', ['instance Released', 'instance Superseded']],
    ['type=Part&objectId=$&event=Superseded', ['instance Superseded']],
    ['event=Released', ['type Released', 'instance Released']],
    ['type=VPMObject', []],
  ])('%s', async (criteria, expected) => {
    const { user, objectId } = await subscriber();
    const query = criteria.replace('$', objectId);
    const found = await user.list(`${SUBSCRIPTIONS}?${query}&limit=1`);
    expect(found.map(({ level, event }) => `${level} ${event}`)).toEqual(expected);
    const listings = async () =>
      (await tidings.admin.list(`/v1/subscribers?${query}&limit=2`)).filter(({ userId }) => userId === user.userId);
    expect(await listings()).toHaveLength(Math.min(1, expected.length));

    expect(await user.delete(`${SUBSCRIPTIONS}?${query}`)).toEqual({ deleted: expected.length });
    expect(await user.list(SUBSCRIPTIONS)).toHaveLength(5 - expected.length);
    expect(await listings()).toEqual([]);
  });

  test.each([
    ['', 'all'],
    ['all=false', 'all'],
    ['all=true&type=Part', 'all'],
    ['tpye=Part', 'tpye'],
    ['type=', 'type'],
    ['type=Prat', 'type'],
    ['objectId=p1', 'type'],
  ])('a removal with "%s" is refused and removes nothing', async (query, path) => {
    const { user } = await subscriber();
    expect(await user.request('DELETE', `${SUBSCRIPTIONS}?${query}`)).toMatchObject(refusal(422, path));
    expect(await user.delete(`${SUBSCRIPTIONS}?all=true`)).toEqual({ deleted: 5 });
  });

  test('by id', async () => {
    const user = await tidings.user();
    const path = `/v1/subscriptions/${(await subscribe(user, { ignoreOwn: true })).id}`;
    const filters = onEvent('[Status == Failed]');
    await user.patch(path, { filters });
    expect(await user.get(path)).toMatchObject({ filters, ignoreOwn: true });
    expect(await user.request('PATCH', path, { filters: onEvent('[Nope == 1]') })).toMatchObject({ status: 422 });
    expect(await user.request('PATCH', path, { event: 'Attaching' })).toMatchObject(refusal(422, 'event'));
    await user.delete(path);
    expect((await user.request('GET', path)).status).toBe(404);
    expect((await user.request('GET', '/v1/subscriptions/not-a-number')).status).toBe(404);
  });
});

describe('in bulk', () => {
  test('counts what was created and what replaced', async () => {
    const { userId } = await tidings.user();
    const items = ['a', 'b', 'a'].map((objectId, n) => ({ ...base, userId, objectId, paused: n === 2 }));
    expect(await tidings.admin.post('/v1/subscriptions', { items })).toEqual({ created: 2, replaced: 1 });
    expect(await tidings.admin.post('/v1/subscriptions', { items })).toEqual({ created: 0, replaced: 3 });
    expect(await tidings.admin.list(`/v1/subscriptions?userId=${userId}&status=paused`)).toMatchObject([
      { objectId: 'a' },
    ]);
  });

  test.each([
    [{ event: 'Atached' }, 'items[1].event'],
    [{ userId: 'nobody' }, 'items[1].userId'],
    [{ channels: [{ type: 'email', template: 'nope', to: 'a@example.test' }] }, 'items[1].channels[0].template'],
  ])('stores nothing where one has %j', async (fault, path) => {
    const user = await tidings.user();
    const item = { ...base, userId: user.userId };
    const items = [item, { ...item, objectId: 'a', ...fault }];
    expect(await tidings.admin.request('POST', '/v1/subscriptions', { items })).toMatchObject(refusal(422, path));
    expect(await user.list(SUBSCRIPTIONS)).toEqual([]);
  });
});

test.each([
  [{ type: 'document' }, 'type', 'Did you mean "Document"?'],
  [{ event: 'Atached' }, 'event', 'Did you mean "Attached"?'],
  [{ filter: [] }, 'filter', 'Did you mean "filters"?'],
  [{ objectId: '..' }, 'objectId', 'cannot be'],
  [{ objectId: '' }, 'objectId', 'empty'],
  [{ recursive: true }, 'recursive', 'objectId'],
  [{ expiresAt: 'tomorrow' }, 'expiresAt', 'ISO 8601'],
  [{ filters: onEvent('[Staus == x]') }, 'filters[0].condition', 'Status'],
  [{ filters: onPublisher('[name is_like') }, 'filters[0].condition', /expected/i],
  [{ type: 'Drawing', filters: onPublisher('[sheets > many]') }, 'filters[0].condition', 'many'],
])('%j is refused with its cause', async (fields, path, message) => {
  const answer = await tidings.admin.request('POST', SUBSCRIPTIONS, { ...base, ...fields });
  expect(answer).toMatchObject(refusal(422, path, message));
});

test('a filter on an undeclared attribute is allowed, with a warning', async () => {
  expect(await subscribe(await tidings.user(), { filters: onPublisher('[nmae == x]') })).toMatchObject({
    warnings: [{ path: 'filters[0].condition', message: expect.stringContaining('nmae') }],
  });
});
