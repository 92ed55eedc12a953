import { useTidings } from '../support/index.js';
import {
  attached,
  create,
  folder,
  heard,
  INBOX,
  inFolder,
  onEvent,
  onPublisher,
  publish,
  refusal,
  remove,
  subscribe,
  SUBSCRIPTIONS,
  tryPublish,
  unique,
  update,
} from './operations.js';

const tidings = useTidings();
const stored = (objectId: string) => tidings.admin.get(`/v1/objects/Document/${encodeURIComponent(objectId)}`);
const logOf = async (objectId: string) => (await tidings.admin.list(`/v1/events?objectId=${objectId}`)).reverse();

test('create, update and delete raise their events', async () => {
  const id = unique();
  await publish(tidings.admin, create(id, { name: 'A', state: 'Draft', tags: { a: 1, b: 2 } }));
  expect(await publish(tidings.admin, update(id, { name: 'A', tags: { b: 2, a: 1 }, absent: null }))).toEqual([]);
  await publish(tidings.admin, update(id, { name: 'A', state: null, title: 'T' }), remove(id));
  const last = { name: 'A', tags: { a: 1, b: 2 }, title: 'T' };
  expect((await logOf(id)).map(({ event, data, attributes, actor }) => [event, data, attributes, actor])).toEqual([
    ['CreateObject', {}, { name: 'A', state: 'Draft', tags: { a: 1, b: 2 } }, 'admin'],
    ['ModifyObject', { Changed: ['state', 'title'], Previous: { state: 'Draft', title: null } }, last, 'admin'],
    ['DeleteObject', {}, last, 'admin'],
  ]);
  await expect(stored(id)).rejects.toMatchObject({ status: 404 });
});

test('one subscription catches a change from one state to another', async () => {
  const [user, id] = [await tidings.user(), unique()];
  const filters = [...onEvent('[Previous.state == Review]'), ...onPublisher('[state == Released]')];
  await subscribe(user, { event: 'ModifyObject', filters });
  const states = ['Released', 'Review', 'Draft', 'Review', 'Released'].map((state) => update(id, { state }));
  const events = await publish(tidings.admin, create(id, { state: 'Draft' }), ...states, update(id, { name: 'N' }));
  expect(await user.list(INBOX)).toMatchObject([{ id: events[5].id }]);
});

test('filters see the attributes as they stood at each operation', async () => {
  const [user, objectId] = [await tidings.user(), unique()];
  await subscribe(user, { objectId, filters: onPublisher('[state == Review]') });
  const events = await publish(
    tidings.admin,
    create(objectId, { state: 'Review' }),
    attached(objectId),
    update(objectId, { state: 'Draft' }),
    attached(objectId),
    attached(objectId, { attributes: { state: 'Review' } }),
  );
  expect(events.filter(({ event }) => event === 'Attached').map(({ recipients }) => recipients)).toEqual([1, 0, 1]);
  expect((await stored(objectId)).attributes).toEqual({ state: 'Draft' });
});

test('concurrent updates of one object keep each other and are logged in order', async () => {
  const id = unique();
  await publish(tidings.admin, create(id));
  await Promise.all(Array.from({ length: 40 }, (_, n) => publish(tidings.admin, update(id, { [`a${n}`]: n }))));
  expect(Object.keys((await stored(id)).attributes)).toHaveLength(40);
  expect((await logOf(id)).map(({ attributes }) => Object.keys(attributes).length)).toEqual([...Array(41).keys()]);
});

test('of simultaneous creates of one object, one wins', async () => {
  const id = unique();
  const answers = await Promise.all(Array.from({ length: 6 }, () => tryPublish(tidings.admin, create(id))));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409, 409, 409]);
});

describe('DeleteObject', () => {
  async function watcher() {
    const [user, objectId] = [await tidings.user(), unique()];
    for (const event of ['DeleteObject', 'Attached']) await subscribe(user, { objectId, event });
    const events = async () => (await user.list(INBOX)).map(({ event }) => event).reverse();
    return { user, objectId, events, raiseDelete: attached(objectId, { event: 'DeleteObject', data: {} }) };
  }

  test('is heard, and ends the subscriptions on the object within the same save', async () => {
    const { user, objectId, events } = await watcher();
    await publish(tidings.admin, create(objectId), remove(objectId), create(objectId), attached(objectId));
    await publish(tidings.admin, attached(objectId));
    expect([await events(), await user.list(SUBSCRIPTIONS)]).toEqual([['DeleteObject'], []]);
  });

  test('raised on an object that is not stored ends them too', async () => {
    const { user, events, raiseDelete } = await watcher();
    await publish(tidings.admin, raiseDelete);
    expect([await events(), await user.list(SUBSCRIPTIONS)]).toEqual([['DeleteObject'], []]);
  });

  test('raised on a stored object changes nothing', async () => {
    const { user, objectId, raiseDelete } = await watcher();
    await publish(tidings.admin, create(objectId), raiseDelete);
    expect(await stored(objectId)).toMatchObject({ objectId });
    expect(await user.list(SUBSCRIPTIONS)).toHaveLength(2);
  });

  test('in a refused save ends nothing', async () => {
    const { user, objectId, raiseDelete } = await watcher();
    expect((await tryPublish(tidings.admin, raiseDelete, remove(unique()))).status).toBe(404);
    await publish(tidings.admin, attached(objectId));
    expect(await heard(user)).toEqual([objectId]);
  });
});

describe('parents', () => {
  const move = (id: string, to: string | null) =>
    update(id, undefined, { type: 'Folder', ...(to ? inFolder(to) : { parent: null }) });

  test('must be stored, make no cycle and outlive their children', async () => {
    const [top, middle] = [unique(), unique()];
    await publish(tidings.admin, folder(top), folder(middle, inFolder(top)));
    const attempt = (...operations: object[]) => tryPublish(tidings.admin, ...operations);
    expect(await attempt(create(unique(), {}, inFolder('none')))).toMatchObject(refusal(422, 'operations[0].parent'));
    expect(await attempt(move(top, middle))).toMatchObject({ status: 409, body: { code: 'cycle' } });
    expect(await attempt(move(top, top))).toMatchObject({ status: 409, body: { code: 'cycle' } });
    expect(await attempt(remove(top, 'Folder'))).toMatchObject({ status: 409, body: { code: 'has_children' } });
    expect((await attempt(create(unique(), {}, inFolder(middle)), remove(middle, 'Folder'))).status).toBe(409);
    expect((await attempt(move(middle, null), remove(top, 'Folder'))).status).toBe(200);
  });

  test('simultaneous saves make no cycle and no orphan', async () => {
    for (let round = 0; round < 10; round++) {
      const [a, a1, b, b1, c] = [unique(), unique(), unique(), unique(), unique()];
      await publish(tidings.admin, folder(a), folder(a1, inFolder(a)), folder(b), folder(b1, inFolder(b)), folder(c));
      const race = async (...operations: object[]) =>
        (await Promise.all(operations.map((one) => tryPublish(tidings.admin, one)))).filter(
          (one) => one.status === 200,
        );
      expect(await race(move(a, b1), move(b, a1))).toHaveLength(1);
      expect(await race(remove(c, 'Folder'), create(unique(), {}, inFolder(c)))).toHaveLength(1);
    }
  });
});

describe('queries', () => {
  const batch = unique();
  const idsAt = async (query: string) => (await tidings.admin.list(`/v1/objects?${query}`)).map((one) => one.objectId);

  beforeAll(() =>
    publish(
      tidings.admin,
      folder(batch),
      ...Array.from({ length: 1200 }, (_, n) => create(`n${String(n).padStart(4, '0')}`, { batch, n })),
      create('drawing\n1', { batch, n: 0 }, { type: 'Drawing', ...inFolder(batch) }),
    ),
  );

  test('find by type, condition and parent, however far apart the matches lie', async () => {
    const where = `where=[batch == ${batch}] and [n is_in (0, 499, 1199)]`;
    expect(await idsAt(`type=Document&${where}&limit=1`)).toEqual(['n0000', 'n0499', 'n1199', 'drawing\n1']);
    expect(await idsAt(`type=Drawing&${where}`)).toEqual(['drawing\n1']);
    expect(await idsAt(`parent=${batch}`)).toEqual(['drawing\n1']);
    expect(await idsAt(`root=true&${where}`)).toEqual(['n0000', 'n0499', 'n1199']);
    expect(await idsAt(`where=[batch == ${batch}]&limit=500`)).toHaveLength(1201);
  });

  test('name their faults', async () => {
    const query = (text: string) => tidings.admin.request('GET', `/v1/objects?${text}`);
    expect(await query('where=[n >]')).toMatchObject({
      status: 422,
      body: { errors: [{ path: 'where', position: 4 }] },
    });
    expect(await query('type=Documnet')).toMatchObject(refusal(422, 'type', '"Document"'));
  });
});
