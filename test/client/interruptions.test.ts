import { ConnectionError, type FeedEntry, RateLimitedError, UnauthenticatedError } from '../../src/client/index.js';
import { eventually, freePort, useTidings } from '../support/index.js';
import { type Fault, startProxy } from './faulty-proxy.js';
import { attached, newWatcher, raises } from './watcher.js';

const server = useTidings();

async function behindProxy(...faults: Fault[]) {
  const watcher = await newWatcher(server);
  const proxy = await startProxy(server.url, ...faults);
  return { ...watcher, proxy, flaky: watcher.connect({ url: proxy.url }) };
}

describe('retries', () => {
  test('a publish whose answer is lost is sent again under its key, and happens once', async () => {
    const { flaky, proxy, received } = await behindProxy('lose the answer', { status: 502 });
    expect((await flaky.publish(raises('a'))).events).toMatchObject([{ objectId: 'a' }]);
    await flaky.publish(raises('a'));

    expect(await received()).toEqual(['a', 'a']);
    const [first, ...later] = proxy.requests.map(({ key }) => key);
    expect(later.map((key) => key === first)).toEqual([true, true, false]);
  });

  test('a unit of work happens once though each of its answers is lost', async () => {
    const lossy = Array.from({ length: 4 }, (): Fault[] => ['lose the answer', 'none']).flat();
    const { flaky, received } = await behindProxy(...lossy);
    await flaky.session((session) => session.raise(attached('a')));
    expect(await received()).toEqual(['a']);
  });

  test("the caller's key outlasts the client", async () => {
    const { connect, received } = await newWatcher(server);
    const publish = () => connect().publish(raises('a'), { idempotencyKey: 'order-7' });
    expect(await publish()).toEqual(await publish());
    expect(await received()).toEqual(['a']);
  });

  test('a change with no key is sent again after a 429 only', async () => {
    const { flaky, proxy } = await behindProxy({ status: 429, headers: { 'retry-after': '0' } }, 'lose the answer');
    await expect(flaky.me.unsubscribe({ all: true })).rejects.toThrow(ConnectionError);
    expect(proxy.requests).toHaveLength(2);
  });

  test('a refusal, or a longer wait than the caller allows, is thrown at once', async () => {
    const { flaky, proxy } = await behindProxy({ status: 429, headers: { 'retry-after': '3600' } });
    await expect(flaky.me.get()).rejects.toMatchObject({ name: RateLimitedError.name, retryAfterMs: 3_600_000 });
    await expect(flaky.publish(raises(''))).rejects.toMatchObject({ name: 'InvalidInputError' });
    expect(proxy.requests).toHaveLength(2);
  });

  test('a silent server is given up on after the attempts', async () => {
    const { connect, proxy } = await behindProxy('hang', 'hang');
    const { me } = connect({ url: proxy.url, timeoutMs: 200, retry: { attempts: 2 } });
    await expect(me.get()).rejects.toThrow(`No answer from ${proxy.url}: nothing arrived for 200 ms`);
  });

  test.each<Fault>(['hang', { status: 503, headers: { 'retry-after': '59' } }])('a signal ends %j', async (fault) => {
    const { flaky, proxy } = await behindProxy(fault);
    const [stop, reason] = [new AbortController(), new Error('Enough.')];
    const outcome = flaky.me.get({ signal: stop.signal }).catch((error: unknown) => error);
    await eventually(() => proxy.requests.length === 1);
    stop.abort(reason);
    expect(await outcome).toBe(reason);
    expect(proxy.requests).toHaveLength(1);
  });

  test('what is not Tidings is named as such', async () => {
    const { flaky, connect } = await behindProxy({ status: 200 }, { status: 301, headers: { location: '/' } });
    await expect(flaky.me.get()).rejects.toThrow('did not answer with JSON');
    await expect(flaky.publish(raises('a'))).rejects.toMatchObject({ status: 301, code: 'unexpected_answer' });
    const nowhere = connect({ url: `http://127.0.0.1:${await freePort()}`, retry: { attempts: 1 } });
    await expect(nowhere.me.get()).rejects.toThrow(/^No answer from .*ECONNREFUSED/);
  });
});

describe('the live feed', () => {
  function collect(feed: AsyncIterable<FeedEntry>) {
    const entries: FeedEntry[] = [];
    const read = async () => {
      for await (const entry of feed) entries.push(entry);
    };
    const has = (...ids: string[]) => eventually(() => expect(entries.map(({ objectId }) => objectId)).toEqual(ids));
    return { entries, has, ended: read().catch((error: unknown) => error) };
  }

  test('gives each entry once across a cut, a bad gateway and a killed server, and resumes from a cursor', async () => {
    const { tidings, flaky, proxy } = await behindProxy();
    const stop = new AbortController();
    await tidings.publish(raises('old'));
    const reader = collect(flaky.me.follow({ signal: stop.signal }));
    await reader.has('old');

    proxy.faults.push({ status: 502 });
    proxy.cut();
    await tidings.publish(raises('while cut'));
    await reader.has('old', 'while cut');
    await server.kill();
    await server.restart();
    await tidings.publish(raises('restarted'));
    await reader.has('old', 'while cut', 'restarted');

    const resumed = collect(tidings.me.follow({ after: reader.entries[1]!.cursor, signal: stop.signal }));
    await resumed.has('restarted');
    stop.abort();
    expect([await reader.ended, await resumed.ended]).toEqual([undefined, undefined]);
  });

  test('from "now" skips the past, but not what comes during a break before its first entry', async () => {
    const { tidings, flaky, proxy } = await behindProxy('none', 'hang');
    await tidings.publish(raises('old'));
    const feed = flaky.me.follow({ after: 'now' });
    const first = feed.next();
    await eventually(() => proxy.requests.length === 2);
    await tidings.publish(raises('new'));
    proxy.cut();
    expect((await first).value).toMatchObject({ objectId: 'new' });
    await feed.return();
  });

  test('throws when its credential is revoked', async () => {
    const { tidings, userId } = await newWatcher(server);
    const onOpen = jest.fn();
    const reader = collect(tidings.me.follow({ onOpen }));
    await eventually(() => expect(onOpen).toHaveBeenCalled());
    await server.admin.put(`/v1/users/${userId}`, { active: false });
    expect(await reader.ended).toBeInstanceOf(UnauthenticatedError);
  });
});
