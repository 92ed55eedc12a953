import { SUBSCRIPTIONS, unique } from '../core/operations.js';
import { startEndpoint } from '../delivery/endpoint.js';
import { ask, refusalOf } from '../graphql/ask.js';
import { Api } from '../support/index.js';
import { IdentityProvider } from './identity-provider.js';

const { tidings, holderOf } = new IdentityProvider({
  role: 'api',
  env: { TIDINGS_JWT_ALLOW: 'chat', TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' },
});
const ALLOWANCES = ['webhook', 'chat', 'address'] as const;
const PREFERENCES = '/v1/users/me/preferences';
const target = { type: 'Document', objectId: 'd1', event: '*' };
let url: string;

beforeAll(async () => ({ url } = await startEndpoint()));

const newChannel = {
  webhook: () => ({ type: 'webhook', url: `${url}/${unique()}` }),
  chat: () => ({ type: 'chat', format: 'slack', url: `${url}/${unique()}` }),
  address: () => ({ type: 'email', to: `${unique()}@example.test` }),
};
const newUser = () => tidings.user(undefined, { email: `${unique()}@example.test` });
const mint = async (userId: string, allow?: readonly string[]) =>
  new Api(tidings.url, (await tidings.admin.post(`/v1/users/${userId}/tokens`, { allow })).token);
const notAllowed = (remedy: string) => ({ code: 'not_allowed', detail: expect.stringContaining(remedy) });

/** Each gives the problem, or undefined if the channels were stored. */
type Write = (api: Api, channels: object[], subscriptionId: string) => Promise<object | undefined>;

async function problemOf(api: Api, method: string, path: string, input: object): Promise<object | undefined> {
  const { status, body } = await api.request(method, path, input);
  return status < 300 ? undefined : body;
}
const mutate = (api: Api, call: string, channels: object[]) =>
  refusalOf(api, `mutation ($channels: [ChannelInput!]) { ${call} { __typename } }`, { channels });
const TARGET = 'type: "Document", objectId: "d1"';

const WRITES: Record<string, Write> = {
  subscribing: (api, channels) => problemOf(api, 'POST', SUBSCRIPTIONS, { ...target, channels }),
  'subscribing in bulk': (api, channels) =>
    problemOf(api, 'POST', '/v1/subscriptions', { items: [{ userId: 'me', ...target, channels }] }),
  'changing a subscription': (api, channels, id) => problemOf(api, 'PATCH', `/v1/subscriptions/${id}`, { channels }),
  watching: (api, channels) =>
    problemOf(api, 'PUT', '/v1/users/me/watches/Document/d1', { state: 'watching', channels }),
  'the preferences': (api, channels) => problemOf(api, 'PATCH', PREFERENCES, { channels }),
  subscribe: (api, channels) =>
    mutate(api, `subscribe(input: { ${TARGET}, event: "*", channels: $channels })`, channels),
  subscribeAll: (api, channels) =>
    mutate(api, `subscribeAll(items: [{ userId: "me", ${TARGET}, event: "*", channels: $channels }])`, channels),
  updateSubscription: (api, channels, id) =>
    mutate(api, `updateSubscription(id: "${id}", input: { channels: $channels })`, channels),
  setWatch: (api, channels) =>
    mutate(api, `setWatch(${TARGET}, input: { state: watching, channels: $channels })`, channels),
  updatePreferences: (api, channels) => mutate(api, 'updatePreferences(input: { channels: $channels })', channels),
};

describe.each(Object.entries(WRITES))('by %s, a minted token', (_, write) => {
  test.each(ALLOWANCES)('adds a %s only if it is allowed to, but can keep and remove it', async (allowance) => {
    const user = await newUser();
    const { id } = await user.post(SUBSCRIPTIONS, target);
    const others = ALLOWANCES.filter((other) => other !== allowance);
    const [plain, allowed] = [await mint(user.userId, others), await mint(user.userId, [allowance])];
    const [channel, refusal] = [newChannel[allowance](), notAllowed(`"allow": ["${allowance}"]`)];

    expect(await write(plain, [channel], id)).toMatchObject({ status: 403, ...refusal });
    expect(await write(allowed, [channel], id)).toBeUndefined();
    expect(await write(plain, [newChannel[allowance]()], id)).toMatchObject(refusal);
    expect(await write(plain, [{ type: 'email' }, channel], id)).toBeUndefined();
    expect(await write(plain, [], id)).toBeUndefined();
    expect(await write(plain, [channel], id)).toMatchObject(refusal);
  });
});

test('by default a token is allowed nothing, and a key everything', async () => {
  const user = await newUser();
  expect(await (await mint(user.userId)).get('/v1/auth/identity')).toMatchObject({ allow: [] });
  expect(await user.get('/v1/auth/identity')).toMatchObject({ allow: ['webhook', 'chat', 'push', 'address'] });
  const { mintToken } = await ask(
    tidings.admin,
    `mutation { mintToken(user: "${user.userId}", allow: [chat]) { token } }`,
  );
  expect(await ask(new Api(tidings.url, mintToken.token), '{ identity { allow } }')).toEqual({
    identity: { allow: ['chat'] },
  });
});

test('a JWT is allowed what the setting lists', async () => {
  const holder = holderOf({});
  await holder.patch(PREFERENCES, { channels: [newChannel.chat()] });
  const refused = await problemOf(holder, 'PATCH', PREFERENCES, { channels: [newChannel.webhook()] });
  expect(refused).toMatchObject({ ...notAllowed('TIDINGS_JWT_ALLOW'), errors: [{ path: 'channels[0].url' }] });
  expect(await problemOf(holder, 'PUT', '/v1/users/me', { email: 'new@example.test' })).toMatchObject(
    notAllowed('address'),
  );
});

test("the profile's address can be sent back or removed, and changed only if that is allowed", async () => {
  const { userId } = await newUser();
  const plain = await mint(userId);
  const { email } = await plain.get('/v1/users/me');
  const change = 'mutation { putUser(input: { email: "new@example.test" }) { created } }';
  expect(await refusalOf(plain, change)).toMatchObject(notAllowed('address'));
  expect(await plain.put('/v1/users/me', { email, name: 'Ann' })).toMatchObject({ email, name: 'Ann' });
  expect(await plain.put('/v1/users/me', { email: null })).toMatchObject({ email: null });
  expect(await problemOf(plain, 'PUT', '/v1/users/me', { email })).toMatchObject(notAllowed('address'));
  expect(await (await mint(userId, ['address'])).put('/v1/users/me', { email })).toMatchObject({ email });
});

test('what is stored cannot be copied, given a new secret or enabled again', async () => {
  const user = await newUser();
  const [plain, webhook] = [await mint(user.userId), newChannel.webhook()];
  const { id } = await user.post(SUBSCRIPTIONS, { ...target, channels: [webhook, newChannel.chat()] });
  const path = `/v1/subscriptions/${id}`;
  const secret = `whsec_${Buffer.alloc(32, 1).toString('base64')}`;
  const refusals = [
    await problemOf(plain, 'POST', SUBSCRIPTIONS, { ...target, objectId: 'd2', channels: [webhook] }),
    await problemOf(plain, 'PATCH', path, { channels: [{ ...webhook, secret }] }),
    await problemOf(plain, 'POST', `${path}/rotate-secret`, {}),
    await refusalOf(plain, `mutation { rotateSecret(id: "${id}") { secret } }`),
  ];
  expect(refusals).toMatchObject(Array(4).fill(notAllowed('webhook')));

  const disabled = { disabled: { at: new Date(), reason: 'Gone' } };
  await tidings.database.query(
    `UPDATE subscriptions SET channels = (SELECT json_agg(channel || $2) FROM jsonb_array_elements(channels::jsonb) channel)
     WHERE id = $1`,
    [id, disabled],
  );
  const channels = (await plain.get(path)).channels.map(({ type, format, url }) => ({ type, format, url }));
  const reasonsAfter = async (api: Api) =>
    (await api.patch(path, { ignoreOwn: true, channels })).channels.map(({ disabledReason }) => disabledReason);
  expect(await reasonsAfter(plain)).toEqual(['Gone', 'Gone']);
  expect(await reasonsAfter(user)).toEqual([undefined, undefined]);
});
