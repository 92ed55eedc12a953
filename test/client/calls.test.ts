import * as client from '../../src/client/index.js';
import { useTidings } from '../support/index.js';
import { playReferenceScenario } from './reference-scenario.js';
import { attached, newWatcher, raises } from './watcher.js';

const server = useTidings();
const admin = () => new client.Tidings({ url: server.url, token: server.adminKey });

test('the reference scenario passes through the client alone', () =>
  playReferenceScenario(server.url, server.adminKey));

describe('a unit of work', () => {
  const invalid = { ...attached('invalid'), data: {} };

  test('saves on return, in the order of the calls, awaited or not, and closes its session', async () => {
    const { tidings, received } = await newWatcher(server);
    const session = await tidings.session(async (session) => {
      await session.raise(attached('a'));
      expect(await received()).toEqual([]);
      void session.append(raises('b', 'c'));
      void session.raise(attached('d'));
      return session;
    });
    expect(await received()).toEqual(['a', 'b', 'c', 'd']);
    await expect(session.raise(attached('late'))).rejects.toThrow('has ended');
    const lookUp = tidings.request('GET /v1/sessions/{id}', { path: { id: session.id } });
    await expect(lookUp).rejects.toThrow(client.NotFoundError);
  });

  test('sends values as they were at the call', async () => {
    const { tidings } = await newWatcher(server);
    await tidings.session((session) => {
      const data = { Status: '' };
      for (const Status of ['first', 'second'])
        void session.raise({ ...attached('a'), data: Object.assign(data, { Status }) });
    });
    expect(await tidings.me.inbox().all()).toMatchObject([
      { data: { Status: 'second' } },
      { data: { Status: 'first' } },
    ]);
  });

  test('discards on a throw all that it has not saved', async () => {
    const { tidings, received } = await newWatcher(server);
    const mine = new Error('Changed my mind.');
    const work = tidings.session(async (session) => {
      await session.raise(attached('saved'));
      expect((await session.save()).events).toMatchObject([{ objectId: 'saved' }]);
      await session.raise(attached('discarded'));
      throw mine;
    });
    await expect(work).rejects.toBe(mine);
    expect(await received()).toEqual(['saved']);
  });

  test.each<[string, (session: client.Session) => unknown, new (...args: never[]) => Error]>([
    ['nobody awaited', (session) => void session.raise(invalid), client.InvalidInputError],
    ['was caught', (session) => session.raise(invalid).catch(() => 0), client.InvalidInputError],
    ['could not be sent', (session) => session.raise({ ...invalid, data: { n: NaN } }).catch(() => 0), TypeError],
  ])('saves nothing after a failure that %s', async (_, fail, Kind) => {
    const { tidings, received } = await newWatcher(server);
    const work = tidings.session(async (session) => {
      await session.raise(attached('half'));
      await fail(session);
    });
    await expect(work).rejects.toThrow(Kind);
    expect(await received()).toEqual([]);
  });

  test('carries on after a rollback', async () => {
    const { tidings, received } = await newWatcher(server);
    await tidings.session(async (session) => {
      await session.raise(attached('discarded'));
      await session.raise(invalid).catch(() => session.rollback());
      await session.raise(attached('saved'));
    });
    expect(await received()).toEqual(['saved']);
  });
});

describe('a listing', () => {
  test('gives each item once, and fetches a page only when it is needed', async () => {
    const { tidings, connect } = await newWatcher(server);
    await tidings.publish(raises('a', 'b', 'c', 'd', 'e'));
    const counted = jest.fn(fetch);
    const inbox = connect({ fetch: counted }).me.inbox({ limit: 2 });

    for await (const { objectId } of inbox) if (objectId === 'c') break;
    expect(counted).toHaveBeenCalledTimes(2);
    expect((await inbox.all()).map(({ objectId }) => objectId)).toEqual(['e', 'd', 'c', 'b', 'a']);
    const second = await inbox.page((await inbox.page()).nextCursor!);
    expect(second.items).toMatchObject([{ objectId: 'c' }, { objectId: 'b' }]);
  });

  test('of the feed starts after a cursor and ends, though its cursor is never null', async () => {
    const { tidings } = await newWatcher(server);
    const feed = (after?: string) =>
      tidings.list('GET /v1/users/{user}/feed', { path: { user: 'me' }, query: { after, limit: 1 } });
    await tidings.publish(raises('a', 'b', 'c'));
    const { nextCursor } = await feed().page();
    expect(await feed(nextCursor!).all()).toMatchObject([{ objectId: 'b' }, { objectId: 'c' }]);
  });
});

describe('values', () => {
  test('ids and long integers arrive whole', async () => {
    const objectId = 'a/b?c=d&e#f %2F+ü😀';
    await admin().publish([{ op: 'create', type: 'Part', objectId, attributes: { serial: 9007199254740993n } }]);
    expect((await admin().object('Part', objectId)).attributes).toEqual({ serial: '9007199254740993' });
    expect(await admin().list('GET /v1/events', { query: { objectId } }).all()).toMatchObject([{ objectId }]);
    expect(await admin().objects({ type: 'Part', where: '[serial > 9007199254740992]' }).all()).toHaveLength(1);
  });

  test.each(['', '.', '..'])('the id "%s", which would reach another route, is never sent', async (eventId) => {
    const { tidings } = await newWatcher(server);
    const call = tidings.request('DELETE /v1/users/{user}/inbox/{eventId}', { path: { user: 'me', eventId } });
    await expect(call).rejects.toThrow(`"${eventId}" cannot be the eventId`);
  });

  test('a token function is asked before each request, and a bad token is not quoted', async () => {
    const user = await server.user();
    const tokens = [user.token, server.adminKey, 'secret\nvalue'];
    const { me } = new client.Tidings({ url: `${server.url}/`, token: () => tokens.shift() });
    expect([(await me.get()).id, (await me.get()).id]).toEqual([user.userId, 'admin']);
    await expect(me.get()).rejects.toThrow(/^The token holds characters that no token has\.$/);
  });
});

describe('a refusal has the class of its cause', () => {
  const create = { op: 'create', type: 'Folder', objectId: 'twice' } as const;
  const stranger = () => new client.Tidings({ url: server.url, token: 'unknown' });

  test.each<[keyof typeof client, number, () => Promise<unknown>]>([
    ['UnauthenticatedError', 401, () => stranger().me.get()],
    ['UnauthenticatedError', 401, () => stranger().me.follow().next()],
    ['ForbiddenError', 403, async () => (await newWatcher(server)).tidings.user('admin').get()],
    ['NotFoundError', 404, () => admin().object('Folder', 'none')],
    ['ConflictError', 409, () => admin().publish([create, create])],
  ])('%s, %i', async (name, status, call) => {
    const error = await call().catch((error: unknown) => error);
    expect(error).toBeInstanceOf(client[name]);
    expect(error).toBeInstanceOf(client.TidingsError);
    expect(error).toMatchObject({ name, status, problem: { status } });
  });

  test('InvalidInputError names the field', async () => {
    await expect(admin().me.subscribe({ type: 'Document', event: 'Atached' })).rejects.toMatchObject({
      name: 'InvalidInputError',
      errors: [{ path: 'event', message: expect.stringContaining('Attached') }],
    });
  });

  test('VetoError comes out of the unit of work, with the message of the rule', async () => {
    const body = { type: 'Part', event: 'Released', filters: [], message: 'Not on a Friday.' };
    const { id: ruleId } = await admin().request('POST /v1/rules', { body });
    const release = { type: 'Part', objectId: 'p', event: 'Released', data: { Revision: 'B' } };
    const work = admin().session((session) => session.raise(release));
    await expect(work).rejects.toMatchObject({ name: 'VetoError', problem: { ruleId, message: body.message } });
  });
});
