import { ask } from '../graphql/ask.js';
import { eventually, useTidings } from '../support/index.js';
import { tokenOf } from '../tenants/helpdesk.js';
import { refusal } from '../core/operations.js';
import { startEndpoint } from './endpoint.js';
import { EMAIL, quietNow, unique, watch, type Watcher, WEEKLY } from './scenario.js';

const tidings = useTidings({ env: { TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8', TIDINGS_RETRY_SCHEDULE: '1h' } });
const newService = () => tidings.user(unique('app'), { roles: ['service'] });
const retry = (id: string) => tidings.admin.request('POST', `/v1/deliveries/${id}/retry`);
const replay = (criteria: object) => tidings.admin.post('/v1/deliveries/replay', criteria);
const allSent = (watcher: Watcher, count: number) =>
  eventually(async () => (await watcher.deliveries('&status=sent')).length === count);

describe('a retry of a pending delivery', () => {
  it('ends the wait that its receiver asked for', async () => {
    const endpoint = await startEndpoint((response, _, nth) =>
      nth > 1 ? 200 : void response.writeHead(429, { 'retry-after': '3600' }).end(),
    );
    const ann = await watch(tidings, [endpoint.channel]);
    await ann.raise();
    const { id } = await ann.latest({ status: 'pending', attempts: 1 });
    await (await newService()).post(`/v1/deliveries/${id}/retry`);
    await ann.latest({ id, status: 'sent', attempts: 2 });
  });

  it.each([WEEKLY, { ...EMAIL, hold: '2h' }])('sends what waits on %j', async (channel) => {
    const ann = await watch(tidings, [channel]);
    await ann.raise();
    await retry((await ann.latest({ status: 'pending' })).id);
    await ann.latest({ status: 'captured' });
  });

  it('overrules neither quiet hours nor a pause', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await ann.api.patch('/v1/users/me/preferences', { quietHours: quietNow() });
    await ann.raise();
    const { id } = await ann.latest({ reason: 'quiet_hours' });
    expect((await retry(id)).body).toMatchObject({ code: 'held', detail: expect.stringContaining('quiet hours') });
    await ann.api.patch(`/v1/subscriptions/${ann.subscription.id}`, { paused: true });
    await ann.latest({ reason: 'paused' });
    expect((await retry(id)).body).toMatchObject({ code: 'held', detail: expect.stringContaining('paused') });
  });
});

describe('a replay', () => {
  it('repeats the calls of a period with their ids, and no mail', async () => {
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [endpoint.channel, EMAIL]);
    const { userId } = ann.api;
    const sent = [];
    for (const count of [1, 2, 3]) {
      await ann.raise();
      await allSent(ann, count);
      sent.push(await ann.latest({ status: 'sent' }, '&channel=webhook'));
    }
    expect(await replay({ userId, since: sent[1].finishedAt, until: sent[2].finishedAt })).toEqual({ replayed: 1 });
    const [first, again] = [await endpoint.call(2), await endpoint.call(4)];
    expect([again.headers['webhook-id'], again.body]).toEqual([first.headers['webhook-id'], first.body]);

    await allSent(ann, 3);
    expect(await ask(await newService(), `mutation { replayDeliveries(userId: "${userId}") { replayed } }`)).toEqual({
      replayDeliveries: { replayed: 3 },
    });
    await endpoint.call(7);
    await expect(replay({})).rejects.toMatchObject(refusal(422, 'all'));
    await expect(replay({ channel: 'email' })).rejects.toMatchObject(refusal(422, 'channel'));
  });

  it('is done once for each key, however the calls overlap', async () => {
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [endpoint.channel]);
    await ann.raise();
    await allSent(ann, 1);
    const keyed = (idempotencyKey: string) => replay({ userId: ann.api.userId, idempotencyKey });
    expect(await Promise.all([keyed('a'), keyed('a')])).toEqual([{ replayed: 1 }, { replayed: 1 }]);
    await ann.latest({ status: 'sent', attempts: 2 });
    expect(await keyed('a')).toEqual({ replayed: 1 });
    expect(await ann.deliveries()).toMatchObject([{ status: 'sent', attempts: 2 }]);
    await keyed('b');
    await ann.latest({ status: 'sent', attempts: 3 });
    await expect(replay({ idempotencyKey: 'c' })).rejects.toMatchObject(refusal(422, 'all'));
  });

  it('judges access afresh', async () => {
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [endpoint.channel]);
    const document = { op: 'put', type: 'Document', objectId: ann.objectId, attributes: {} };
    await ann.publish(document);
    await ann.raise();
    await allSent(ann, 1);
    await ann.publish({ ...document, readers: [] });
    await replay({ userId: ann.api.userId });
    await ann.latest({ status: 'cancelled', reason: 'no_access' });
    expect(endpoint.calls).toHaveLength(1);
  });

  it('repeats the news of a withdrawal, and not the event', async () => {
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [endpoint.channel]);
    await ann.raise({ key: 'k' });
    await allSent(ann, 1);
    await ann.publish({ op: 'withdraw', type: 'Document', objectId: ann.objectId, event: 'Attached', key: 'k' });
    await allSent(ann, 2);
    expect(await replay({ userId: ann.api.userId })).toEqual({ replayed: 1 });
    expect(JSON.parse((await endpoint.call(3)).body).type).toBe('Document.Attached.Withdrawn');
  });
});

test('a service sends nothing again for a user whom it does not act for', async () => {
  const endpoint = await startEndpoint((_response, _call, nth) => (nth === 1 ? 200 : 410));
  const boss = await watch(tidings, [endpoint.channel], { roles: ['subscriber', 'publisher'] });
  await boss.raise();
  await allSent(boss, 1);
  await boss.raise();
  const { id } = await boss.latest({ status: 'failed' }, '&channel=webhook');
  const service = await newService();
  const criteria = { userId: boss.api.userId };
  await expect(service.post(`/v1/deliveries/${id}/retry`)).rejects.toMatchObject({ status: 403 });
  expect(await service.post('/v1/deliveries/retry', criteria)).toEqual({ retried: 0 });
  expect(await service.post('/v1/deliveries/replay', criteria)).toEqual({ replayed: 0 });
  expect(await replay(criteria)).toEqual({ replayed: 1 });
});

describe("a webhook's headers", () => {
  const headers = { Authorization: 'Bearer opensesame', 'X-Team': 'blue' };

  it('are sent, and their values are shown nowhere, even if the receiver quotes one', async () => {
    const endpoint = await startEndpoint((response) => void response.end('Thanks, opensesame'));
    const ann = await watch(tidings, [{ ...endpoint.channel, headers }]);
    const eventId = await ann.raise();
    expect((await endpoint.call()).headers).toMatchObject({ authorization: 'Bearer opensesame', 'x-team': 'blue' });
    expect(ann.subscription.channels[0].headers).toEqual({ Authorization: null, 'X-Team': null });
    const shown = JSON.stringify([
      await ann.latest({ status: 'sent' }),
      await tidings.admin.list('/v1/subscriptions'),
      await tidings.admin.list('/v1/audit'),
      await tidings.admin.post('/v1/explain', { eventId, userId: ann.api.userId }),
    ]);
    expect(shown).toContain('Thanks, …');
    expect(shown).not.toContain('opensesame');
  });

  it('are kept within their origin, and dropped beyond it', async () => {
    const [endpoint, other] = [await startEndpoint(), await startEndpoint()];
    const ann = await watch(tidings, [{ ...endpoint.channel, headers }]);
    const sentWith = async (channel: object, receiver = endpoint) => {
      const nth = receiver.calls.length + 1;
      await ann.subscribe([{ ...receiver.channel, ...channel }]);
      await ann.raise();
      const call = await receiver.call(nth);
      await ann.latest({ status: 'sent' });
      return [call.headers.authorization, call.headers['x-team']];
    };
    expect(await sentWith({ url: `${endpoint.url}/v2` })).toEqual(['Bearer opensesame', 'blue']);
    expect(await sentWith({ headers: { authorization: null } })).toEqual(['Bearer opensesame', undefined]);
    expect(await sentWith({ headers: { authorization: null } }, other)).toEqual([undefined, undefined]);
    await ann.subscribe([{ ...other.channel, headers }]);
    expect(await sentWith({})).toEqual([undefined, undefined]);
  });

  it("need `webhook` in a browser's token, unless they stay as they are", async () => {
    const { channel } = await startEndpoint();
    const ann = await watch(tidings, [{ ...channel, headers }]);
    const token = await tokenOf(tidings.admin, ann.api.userId);
    await ann.subscribe([{ ...channel, headers: ann.subscription.channels[0].headers }], {}, token);
    for (const changed of [{}, { ...headers, 'X-Team': 'red' }, headers]) {
      await expect(ann.subscribe([{ ...channel, headers: changed }], {}, token)).rejects.toMatchObject(
        refusal(403, 'channels[0].headers'),
      );
    }
    await ann.subscribe(
      [{ ...channel, headers: {} }],
      {},
      await tokenOf(tidings.admin, ann.api.userId, { allow: ['webhook'] }),
    );
  });

  it('are refused if they would break the call or pass for those of Tidings', async () => {
    const { channel } = await startEndpoint();
    const ann = await watch(tidings, []);
    const names = [
      'Host',
      'Content-Length',
      'transfer-encoding',
      'Webhook-Signature',
      'webhook_id',
      'a b',
      '__proto__',
    ];
    const bad = [...names.map((name) => [name, 'x']), ['X-A', 'a\r\nb'], ['X-A', 'é'], ['X-A', 1], ['x-team', 'red']];
    for (const [name, value] of bad) {
      const given = { 'X-Team': 'blue', [name!]: value };
      await expect(ann.subscribe([{ ...channel, headers: given }])).rejects.toMatchObject(
        refusal(422, `channels[0].headers.${name}`),
      );
    }
  });
});
