import { eventually, useTidings } from '../support/index.js';
import {
  attached,
  create,
  folder,
  heard,
  inFolder,
  onEvent,
  publish,
  refusal,
  subscribe,
  SUBSCRIPTIONS,
  unique,
  update,
} from './operations.js';

const tidings = useTidings();

describe('recursive', () => {
  test('covers what lies under the object, at any depth, whenever it came there', async () => {
    const [user, top, sub, deep, moved] = [await tidings.user(), unique(), unique(), unique(), unique()];
    await publish(tidings.admin, folder(top), create(moved));
    await subscribe(user, {
      type: 'Folder',
      objectId: top,
      recursive: true,
      filters: onEvent('[Status == Succeeded]'),
    });
    await publish(tidings.admin, folder(sub, inFolder(top)), create(deep, {}, inFolder(sub)));
    await publish(tidings.admin, attached(deep), attached(deep, { data: { Status: 'Failed' } }), attached(moved));
    await publish(
      tidings.admin,
      update(moved, {}, inFolder(sub)),
      attached(moved),
      attached('unstored', inFolder(sub)),
    );
    await publish(tidings.admin, update(sub, {}, { type: 'Folder', parent: null }), attached(deep));
    expect(await heard(user)).toEqual([deep, moved, 'unstored']);
  });

  test('covers the object itself and a chain of 500, where a plain watch covers only the object', async () => {
    const [deep, plain, objectId] = [await tidings.user(), await tidings.user(), unique()];
    const target = { type: 'Folder', objectId, event: 'ModifyObject' };
    await subscribe(deep, { ...target, recursive: true });
    await subscribe(plain, target);
    const ids = [objectId, ...Array.from({ length: 500 }, () => unique())];
    await publish(tidings.admin, ...ids.map((id, n) => folder(id, n ? inFolder(ids[n - 1]!) : {})));
    await publish(tidings.admin, ...[objectId, ids[500]!].map((id) => update(id, { name: 'N' }, { type: 'Folder' })));
    expect([await heard(deep), await heard(plain)]).toEqual([[objectId, ids[500]], [objectId]]);
  });

  test('alone may name an event of other types, and some type must have it', async () => {
    const attempt = (fields: object) =>
      tidings.admin.request('POST', SUBSCRIPTIONS, { type: 'Folder', objectId: 'f', event: 'Attached', ...fields });
    expect(await attempt({})).toMatchObject(refusal(422, 'event'));
    expect(await attempt({ recursive: true, event: 'Atached' })).toMatchObject(refusal(422, 'event', '"Attached"'));
    expect((await attempt({ recursive: true, filters: onEvent('[Nope == 1]') })).status).toBe(422);
  });
});

test('a paused subscription hears nothing until it is resumed', async () => {
  const user = await tidings.user();
  const path = `/v1/subscriptions/${(await subscribe(user)).id}`;
  expect(await user.patch(path, { paused: true })).toMatchObject({ status: 'paused' });
  await publish(tidings.admin, attached('while paused'));
  expect(await user.patch(path, { paused: false })).toMatchObject({ status: 'active' });
  await publish(tidings.admin, attached('resumed'));
  expect(await heard(user)).toEqual(['resumed']);
});

test.each([{}, { objectId: 'lease' }])('a subscription on %j expires by itself, and can be renewed', async (target) => {
  const user = await tidings.user();
  const { id } = await subscribe(user, { ...target, expiresAt: '2999-01-01T00:00:00+01:00' });
  const path = `/v1/subscriptions/${id}`;
  const raise = () => publish(tidings.admin, attached('lease'));
  expect(await user.get(path)).toMatchObject({ expiresAt: '2998-12-31T23:00:00.000Z' });
  const [inTime] = await raise();
  await user.patch(path, { expiresAt: new Date(Date.now() + 300) });
  await eventually(async () => (await user.list(`${SUBSCRIPTIONS}?status=expired`)).length === 1);
  await raise();
  await user.patch(path, { expiresAt: null });
  const [renewed] = await raise();
  expect(await user.list('/v1/users/me/feed')).toMatchObject([{ id: inTime.id }, { id: renewed.id }]);
});

test("ignoreOwn skips the user's own doing, and what is done in their name", async () => {
  const user = await tidings.user(undefined, { roles: ['subscriber', 'publisher'] });
  await subscribe(user, { ignoreOwn: true });
  await publish(user, attached('own'));
  await publish(tidings.admin, attached('in their name', { actor: user.userId }), attached("another's"));
  expect(await heard(user)).toEqual(["another's"]);
});

test('a subscription made for someone says by whom, and they can leave it', async () => {
  const [user, service] = [await tidings.user(), await tidings.user(undefined, { roles: ['service'] })];
  await service.post(`/v1/users/${user.userId}/subscriptions`, { type: 'Document', event: 'Attached' });
  const [made] = await user.list(SUBSCRIPTIONS);
  expect(await user.patch(`/v1/subscriptions/${made.id}`, { paused: true })).toMatchObject({
    createdBy: service.userId,
  });
  await user.delete(`/v1/subscriptions/${made.id}`);
  expect(await user.list(SUBSCRIPTIONS)).toEqual([]);
});
