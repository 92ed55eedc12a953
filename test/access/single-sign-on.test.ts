import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { unique } from '../core/operations.js';
import { ask, connect } from '../graphql/ask.js';
import { Api, eventually, useTidings } from '../support/index.js';

const ISSUER = 'https://id.example.test';
const ORIGIN = 'https://app.example.test';

interface Key {
  kid: string;
  publicKey: KeyObject;
  privateKey: KeyObject;
}
const newKey = (): Key => ({ kid: unique(), ...generateKeyPairSync('ec', { namedCurve: 'P-256' }) });
let published: Key[] | undefined = [newKey()];

const issuer = createServer((_request, response) => {
  const keys = published?.map(({ kid, publicKey }) => ({ ...publicKey.export({ format: 'jwk' }), kid, alg: 'ES256' }));
  response.writeHead(keys ? 200 : 500, { 'content-type': 'application/json' }).end(JSON.stringify({ keys }));
});
afterAll(() => issuer.close());

const tidings = useTidings(async () => {
  await once(issuer.listen(0, '127.0.0.1'), 'listening');
  return {
    env: {
      TIDINGS_JWKS_URL: `http://127.0.0.1:${(issuer.address() as AddressInfo).port}/jwks`,
      TIDINGS_JWT_ISSUER: ISSUER,
      TIDINGS_JWT_AUDIENCE: 'tidings',
      TIDINGS_CORS_ORIGINS: ORIGIN,
    },
  };
});

function holderOf(claims: object, key = published![0]!, alg = 'ES256'): Api {
  const all = { iss: ISSUER, aud: 'tidings', exp: Math.floor(Date.now() / 1000) + 600, sub: unique(), ...claims };
  const text = [{ alg, kid: key.kid }, all]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const signature = sign('sha256', Buffer.from(text), { key: key.privateKey, dsaEncoding: 'ieee-p1363' });
  return new Api(tidings.url, `${text}.${alg === 'none' ? '' : signature.toString('base64url')}`);
}
const statusOf = async (api: Api) => (await api.request('GET', '/v1/users/me')).status;

test('a token creates a subscriber at first sight, once, whatever it claims', async () => {
  const claims = { sub: 'idp|42', name: 'Ann', email: 'ann@example.test', email_verified: true };
  const holder = holderOf({ ...claims, roles: ['admin'], groups: ['board'] });
  const users = await Promise.all(Array.from({ length: 5 }, () => holder.get('/v1/users/me')));
  expect(users).toEqual(Array(5).fill(users[0]));
  expect(users[0]).toMatchObject({ id: 'idp|42', name: 'Ann', email: claims.email, roles: ['subscriber'], groups: [] });
  expect(await holderOf({ email: 'unverified@example.test' }).get('/v1/users/me')).toMatchObject({ email: null });
});

test('a token works on GraphQL, over HTTP and on a socket', async () => {
  const [holder, query] = [holderOf({ sub: 'idp|graph' }), '{ viewer { id roles } }'];
  const data = { viewer: { id: 'idp|graph', roles: ['subscriber'] } };
  expect((await connect(holder).iterate({ query }).next()).value).toEqual({ data });
  expect(await ask(holder, query)).toEqual(data);
});

test.each([
  ['another issuer', { iss: 'https://other.example.test' }],
  ['another audience', { aud: 'other' }],
  ['a past expiry', { exp: 1 }],
  ['no expiry', { exp: undefined }],
  ['no subject', { sub: undefined }],
  ['the subject "me"', { sub: 'me' }],
  ['a NUL in the subject', { sub: 'a\0' }],
])('a token with %s is refused', async (_, claims) => {
  expect(await statusOf(holderOf(claims))).toBe(401);
});

test('a token that the issuer did not sign is refused', async () => {
  const [key] = published!;
  expect(await statusOf(holderOf({}, { ...newKey(), kid: key!.kid }))).toBe(401);
  for (const alg of ['none', 'HS256']) expect(await statusOf(holderOf({}, key, alg))).toBe(401);
  expect(await statusOf(new Api(tidings.url, 'not.a.token'))).toBe(401);
});

test('sharing an id with a local user gives no more than the role subscriber', async () => {
  const service = await tidings.user(undefined, { roles: ['service', 'subscriber'] });
  const publisher = await tidings.user(undefined, { roles: ['publisher', 'subscriber'] });
  expect(await statusOf(holderOf({ sub: 'admin' }))).toBe(401);
  expect(await statusOf(holderOf({ sub: service.userId }))).toBe(401);
  const holder = holderOf({ sub: publisher.userId });
  expect(await holder.get('/v1/auth/identity')).toMatchObject({ roles: ['subscriber'] });
  expect((await holder.request('PUT', '/v1/users/me', { password: 'taken over' })).status).toBe(403);
  expect((await holder.request('POST', '/v1/users/me/keys', { name: 'k' })).status).toBe(403);
});

test('a deactivated user stays out', async () => {
  const { userId } = await tidings.user(undefined, { active: false });
  expect(await statusOf(holderOf({ sub: userId }))).toBe(401);
});

test('a rotation is followed, and an issuer that is down is not blamed on the token', async () => {
  const [old, next] = [published![0]!, newKey()];
  published = undefined;
  await eventually(async () => (await statusOf(holderOf({}, next))) === 503);
  expect(await statusOf(holderOf({}, old))).toBe(200);
  published = [next];
  await eventually(async () => (await statusOf(holderOf({}, next))) === 200);
  expect(await statusOf(holderOf({}, old))).toBe(401);
});

test('only the listed origins may call from a browser', async () => {
  const preflight = (origin: string) =>
    tidings.anonymous.request('OPTIONS', '/v1/users/me/subscriptions', undefined, {
      origin,
      'access-control-request-method': 'DELETE',
      'access-control-request-headers': 'authorization',
    });
  expect((await preflight(ORIGIN)).headers).toMatchObject({
    'access-control-allow-origin': ORIGIN,
    'access-control-allow-methods': expect.stringContaining('DELETE'),
    'access-control-allow-headers': 'authorization',
  });
  expect((await preflight('https://other.example.test')).headers['access-control-allow-origin']).toBeUndefined();
  expect(await tidings.anonymous.request('GET', '/v1/users/me', undefined, { origin: ORIGIN })).toMatchObject({
    status: 401,
    headers: { 'access-control-allow-origin': ORIGIN },
  });
});
