import { useTidings } from '../support/index.js';
import {
  attached,
  create,
  heard,
  openSession,
  publish,
  refusal,
  remove,
  subscribe,
  unique,
  update,
} from './operations.js';

const tidings = useTidings();
const logOf = (objectId: string) => tidings.admin.list(`/v1/events?objectId=${objectId}`);
const keyed = (key = unique()) => ({ 'idempotency-key': key });
const times = <Result>(count: number, run: () => Promise<Result>) => Promise.all(Array.from({ length: count }, run));

describe('a session', () => {
  test('shows nothing outside before it is saved, and stays open after', async () => {
    const [user, objectId, session] = [await tidings.user(), unique(), await openSession(tidings.admin)];
    await subscribe(user, { objectId });
    expect(await session.append(create(objectId), attached(objectId))).toEqual({
      pending: 2,
      objects: Array(2).fill({ type: 'Document', objectId }),
    });
    expect([await heard(user), await logOf(objectId)]).toEqual([[], []]);
    expect((await tidings.admin.request('GET', `/v1/objects/Document/${objectId}`)).status).toBe(404);

    expect(await session.save()).toMatchObject([{ event: 'CreateObject' }, { event: 'Attached', recipients: 1 }]);
    expect(await session.save()).toEqual([]);
    expect(await session.append(update(objectId, { name: 'N' }))).toMatchObject({ pending: 1 });
    expect(await session.save()).toMatchObject([{ event: 'ModifyObject' }]);
  });

  test('forgets what is rolled back or closed', async () => {
    const [id, session] = [unique(), await openSession(tidings.admin)];
    await session.append(create(id));
    await tidings.admin.post(`${session.path}/rollback`);
    expect(await session.save()).toEqual([]);
    await session.append(create(id));
    await tidings.admin.delete(session.path);
    await expect(session.save()).rejects.toMatchObject({ status: 404 });
    expect(await logOf(id)).toEqual([]);
  });

  test('checks operations as they come, all or none, minding those that are pending', async () => {
    const [id, session] = [unique(), await openSession(tidings.admin)];
    const append = (...operations: object[]) =>
      tidings.admin.request('POST', `${session.path}/operations`, { operations });
    expect(await append(create(id), attached(id, { data: {} }))).toMatchObject(
      refusal(422, 'operations[1].data.Status'),
    );
    expect(await append(update(id, {}))).toMatchObject(refusal(404, 'operations[0].objectId'));
    await session.append(create(id));
    expect(await append(create(id))).toMatchObject(refusal(409, 'operations[0]', 'already exists'));
    await session.append(update(id, { name: 'N' }), remove(id));
    expect((await append(update(id, {}))).status).toBe(404);
    expect(await tidings.admin.get(session.path)).toMatchObject({
      pending: 3,
      operations: [{ op: 'create' }, { op: 'update', attributes: { name: 'N' } }, { op: 'delete' }],
    });
  });

  test('keeps its operations when the save is refused', async () => {
    const [id, session] = [unique(), await openSession(tidings.admin)];
    await session.append(attached(id), create(id));
    await publish(tidings.admin, create(id));
    await expect(session.save()).rejects.toMatchObject({ status: 409 });
    expect(await tidings.admin.get(session.path)).toMatchObject({ pending: 2 });
    expect(await logOf(id)).toHaveLength(1);
  });

  test('saved many times at once publishes once', async () => {
    const [id, session] = [unique(), await openSession(tidings.admin)];
    await session.append(attached(id));
    expect((await times(8, () => session.save())).flat()).toHaveLength(1);
    expect(await logOf(id)).toHaveLength(1);
  });

  test('loses and doubles nothing when appends race with saves', async () => {
    const [id, session] = [unique(), await openSession(tidings.admin)];
    await times(10, async () => {
      await session.append(attached(id));
      await session.save();
    });
    expect(await logOf(id)).toHaveLength(10);
  });

  test('expires when it has been idle for a day', async () => {
    const session = await openSession(tidings.admin);
    const age = (hours: number) =>
      tidings.database.query(`UPDATE sessions SET used_at = now() - $1 * interval '1 hour' WHERE id = $2`, [
        hours,
        session.path.split('/').at(-1),
      ]);
    await age(23.9);
    expect(await session.save()).toEqual([]);
    await age(24.1);
    await expect(session.save()).rejects.toMatchObject({ status: 404 });
  });

  test('with a malformed id is not found', async () => {
    expect((await tidings.admin.request('POST', '/v1/sessions/nope/save')).status).toBe(404);
  });
});

describe('an Idempotency-Key', () => {
  test('gives simultaneous and later repeats the first answer', async () => {
    const [name, key] = [unique(), keyed()];
    const send = () => tidings.admin.post('/v1/publish', { operations: [create(undefined, { name })] }, key);
    const answers = [...(await times(8, send)), await send()];
    expect(answers).toEqual(Array(9).fill(answers[0]));
    expect(await tidings.admin.list(`/v1/objects?where=[name == ${name}]`)).toHaveLength(1);
  });

  test('covers appending and saving, even once the session is closed', async () => {
    const [session, appendKey, saveKey] = [await openSession(tidings.admin), keyed(), keyed()];
    const append = () =>
      tidings.admin.post(`${session.path}/operations`, { operations: [create(undefined)] }, appendKey);
    const appended = await times(4, append);
    expect(appended).toEqual(Array(4).fill({ pending: 1, objects: appended[0].objects }));
    const saved = await times(4, () => session.save(saveKey));
    expect(saved).toEqual(Array(4).fill([expect.objectContaining(appended[0].objects[0])]));
    await tidings.admin.delete(session.path);
    expect(await session.save(saveKey)).toEqual(saved[0]);
  });

  test('is refused with another body or path, and belongs to one caller', async () => {
    const [id, key, other] = [unique(), keyed(), await tidings.user(undefined, { roles: ['publisher'] })];
    const reused = { status: 422, body: { code: 'idempotency_key_reused' } };
    await tidings.admin.post('/v1/publish', { operations: [attached(id)] }, key);
    expect(await tidings.admin.request('POST', '/v1/publish', { operations: [create(id)] }, key)).toMatchObject(reused);
    await expect((await openSession(tidings.admin)).save(key)).rejects.toMatchObject(reused);
    await other.post('/v1/publish', { operations: [attached(id)] }, key);
    expect(await logOf(id)).toHaveLength(2);
  });

  test('is not used up by a refusal, and is forgotten after a day', async () => {
    const [id, key] = [unique(), keyed()];
    const send = () =>
      tidings.admin.request('POST', '/v1/publish', { operations: [attached(id), update(id, {})] }, key);
    expect((await send()).status).toBe(404);
    await publish(tidings.admin, create(id));
    const first = await send();
    await tidings.database.query(`UPDATE receipts SET created_at = now() - interval '25 hours'`);
    const [second, third] = [await send(), await send()];
    expect(second.body.events[0].id).not.toBe(first.body.events[0].id);
    expect(third.body).toEqual(second.body);
  });
});

test('only a service or an admin names another actor', async () => {
  const id = unique();
  const as = (role: string) => tidings.user(undefined, { roles: [role] });
  await expect(publish(await as('publisher'), attached(id, { actor: 'ann' }))).rejects.toMatchObject({ status: 403 });
  await publish(await as('service'), attached(id, { actor: 'ann' }));
  expect(await logOf(id)).toMatchObject([{ actor: 'ann' }]);
});
