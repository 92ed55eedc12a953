import { Api, eventually, useTidings } from '../support/index.js';
import { attached, heard, publish, refusal, subscribe, unique } from './operations.js';

const tidings = useTidings();
const password = 'correct horse';
const login = (userId: string, more?: object) =>
  tidings.anonymous.request('POST', '/v1/auth/login', { userId, password, ...more });
const signIn = async (userId: string, more?: object) => new Api(tidings.url, (await login(userId, more)).body.token);
const statusOf = async (api: Api, method = 'GET', path = '/v1/users/me', body?: object) =>
  (await api.request(method, path, body)).status;
const rolesOf = async (api: Api) => (await api.get('/v1/auth/identity')).roles;

describe('users', () => {
  test('a put creates, then changes only what it names', async () => {
    const path = `/v1/users/${encodeURIComponent('zoë/ü ?#%')}`;
    const created = await tidings.admin.request('PUT', path, { name: 'Zoë', email: 'zoe@example.test', password });
    expect(created).toMatchObject({ status: 201, body: { id: 'zoë/ü ?#%', roles: ['subscriber'], active: true } });
    expect(JSON.stringify(created.body)).not.toMatch(/password/i);

    const changed = await tidings.admin.request('PUT', path, { timeZone: 'Europe/Paris', email: null });
    expect(changed).toMatchObject({ status: 200, body: { name: 'Zoë', email: null, timeZone: 'Europe/Paris' } });
    expect(await tidings.admin.list('/v1/users?search=ZO')).toEqual([changed.body]);
  });

  test('simultaneous puts of a new user create it once', async () => {
    const path = `/v1/users/${unique()}`;
    const answers = await Promise.all(Array.from({ length: 8 }, () => statusOf(tidings.admin, 'PUT', path, {})));
    expect(answers.sort()).toEqual([200, 200, 200, 200, 200, 200, 200, 201]);
  });

  test.each([
    [{ email: 'a@example.test\r\nBcc: b@example.test' }, 'email'],
    [{ timeZone: 'Mars/Olympus' }, 'timeZone'],
    [{ roles: ['root'] }, 'roles[0]'],
    [{ password: 'short' }, 'password'],
    [{ role: 'admin' }, 'role'],
  ])('%j is refused', async (fields, path) => {
    expect(await tidings.admin.request('PUT', '/v1/users/nobody', fields)).toMatchObject(refusal(422, path));
    expect(await statusOf(tidings.admin, 'GET', '/v1/users/nobody')).toBe(404);
  });

  test('an id has at most 255 characters', async () => {
    const put = (length: number) => statusOf(tidings.admin, 'PUT', `/v1/users/${'😀'.repeat(length)}`, {});
    expect([await put(255), await put(256)]).toEqual([201, 422]);
  });

  test('deleting a user takes their subscriptions, inbox and keys, and a namesake inherits none', async () => {
    const [user, objectId] = [await tidings.user(), unique()];
    await subscribe(user, { objectId });
    await publish(tidings.admin, attached(objectId));
    await tidings.admin.delete(`/v1/users/${user.userId}`);
    const namesake = await tidings.user(user.userId);

    expect(await statusOf(user)).toBe(401);
    expect(await publish(tidings.admin, attached(objectId))).toMatchObject([{ recipients: 0 }]);
    expect(await heard(namesake)).toEqual([]);
  });

  test('an inactive user cannot call and is told nothing', async () => {
    const [user, objectId] = [await tidings.user(undefined, { password }), unique()];
    await subscribe(user, { objectId });
    await tidings.admin.put(`/v1/users/${user.userId}`, { active: false });
    expect([await statusOf(user), (await login(user.userId)).status]).toEqual([401, 401]);
    expect(await publish(tidings.admin, attached(objectId))).toMatchObject([{ recipients: 0 }]);
  });

  test('the last admin stays', async () => {
    expect(await statusOf(tidings.admin, 'PUT', '/v1/users/admin', { roles: ['service'] })).toBe(409);
    expect(await statusOf(tidings.admin, 'PUT', '/v1/users/admin', { active: false })).toBe(409);
    expect(await statusOf(tidings.admin, 'DELETE', '/v1/users/admin')).toBe(409);
  });

  test.each([{ roles: ['admin'] }, { groups: ['board'] }, { domains: ['INDEX'] }, { active: false }])(
    'nobody gives themselves %j',
    async (fields) => {
      for (const roles of [['subscriber'], ['service']]) {
        expect(await statusOf(await tidings.user(undefined, { roles }), 'PUT', '/v1/users/me', fields)).toBe(403);
      }
    },
  );

  test('a service manages plain subscribers only', async () => {
    const service = await tidings.user(undefined, { roles: ['service'] });
    const path = `/v1/users/${unique()}`;
    expect(await statusOf(service, 'PUT', path, { roles: ['subscriber', 'publisher'] })).toBe(403);
    expect(await statusOf(service, 'PUT', path, { groups: ['design'] })).toBe(201);
    expect(await statusOf(service, 'PUT', '/v1/users/admin', { password })).toBe(403);
    expect((await service.list('/v1/users')).map(({ id }) => id)).not.toContain('admin');
  });
});

describe('credentials', () => {
  test('a login lasts until logout', async () => {
    const { userId } = await tidings.user(undefined, { password });
    const user = await signIn(userId);
    expect(await user.get('/v1/users/me')).toMatchObject({ id: userId });
    expect(await statusOf(user, 'POST', '/v1/auth/logout')).toBe(204);
    expect(await statusOf(user)).toBe(401);
  });

  test('a wrong password and an unknown user get the same answer', async () => {
    const { userId } = await tidings.user(undefined, { password });
    const wrong = await login(userId, { password: 'wrong' });
    expect(wrong).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
    expect((await login(unique())).body).toEqual(wrong.body);
  });

  test('passwords, tokens and keys are stored only as hashes', async () => {
    const user = await tidings.user(undefined, { password });
    const { token } = await signIn(user.userId);
    const tables = ['users', 'credentials', 'audit_entries'];
    const stored = JSON.stringify(await Promise.all(tables.map((table) => tidings.database.query(`TABLE ${table}`))));
    expect(stored).toContain('$argon2id$');
    for (const secret of [password, token, user.token, tidings.adminKey]) expect(stored).not.toContain(secret);
  });

  test('a key is shown once, listed without its secret, and revoked at once', async () => {
    const user = await tidings.user();
    const { key, ...listed } = await user.post('/v1/users/me/keys', { name: 'laptop' });
    expect((await user.list('/v1/users/me/keys')).at(-1)).toEqual(listed);
    expect(await statusOf(new Api(tidings.url, key))).toBe(200);
    expect(await statusOf(await tidings.user(), 'DELETE', `/v1/users/me/keys/${listed.id}`)).toBe(404);
    await user.delete(`/v1/users/me/keys/${listed.id}`);
    expect(await statusOf(new Api(tidings.url, key))).toBe(401);
  });

  test('a narrowed login cannot widen itself by a key or a password', async () => {
    const { userId } = await tidings.user(undefined, { password, roles: ['subscriber', 'publisher'] });
    const narrow = await signIn(userId, { role: 'subscriber' });
    expect(await rolesOf(narrow)).toEqual(['subscriber']);
    expect(await narrow.post('/v1/users/me/keys', { name: 'k' })).toMatchObject({ roles: ['subscriber'] });
    expect(await statusOf(narrow, 'POST', '/v1/users/me/keys', { name: 'k', roles: ['publisher'] })).toBe(403);
    expect(await statusOf(narrow, 'PUT', '/v1/users/me', { password: 'another one' })).toBe(403);
    expect((await login(userId, { role: 'admin' })).status).toBe(403);
  });

  test('a key gains nothing by a promotion, and loses what its user loses', async () => {
    const user = await tidings.user(undefined, { roles: ['publisher'] });
    await tidings.admin.put(`/v1/users/${user.userId}`, { roles: ['service'] });
    expect(await rolesOf(user)).toEqual(['publisher']);
    await tidings.admin.put(`/v1/users/${user.userId}`, { roles: ['subscriber'] });
    expect(await statusOf(user, 'POST', '/v1/sessions')).toBe(403);
  });

  test('a password that a service set, or could have set, ends with a promotion', async () => {
    const service = await tidings.user(undefined, { roles: ['service'] });
    const [direct, throughKey, own] = [unique(), unique(), unique()];
    await service.put(`/v1/users/${direct}`, { password });
    await service.put(`/v1/users/${throughKey}`, {});
    const { key } = await service.post(`/v1/users/${throughKey}/keys`, { name: 'k' });
    await new Api(tidings.url, key).put('/v1/users/me', { password });
    await (await tidings.user(own)).put('/v1/users/me', { password });

    const statuses = () => Promise.all([direct, throughKey, own].map(async (id) => (await login(id)).status));
    expect(await statuses()).toEqual([200, 200, 200]);
    for (const id of [direct, throughKey, own]) await tidings.admin.put(`/v1/users/${id}`, { roles: ['publisher'] });
    expect(await statuses()).toEqual([401, 401, 200]);
  });

  test('a new password ends the other logins', async () => {
    const { userId } = await tidings.user(undefined, { password });
    const [here, elsewhere] = [await signIn(userId), await signIn(userId)];
    await here.put('/v1/users/me', { password: 'another one', currentPassword: password });
    expect([await statusOf(here), await statusOf(elsewhere)]).toEqual([200, 401]);
  });

  test.each(['subscriber', 'admin'])('a %s changes or removes their own password only by giving it', async (role) => {
    const user = await tidings.user(undefined, { password, roles: [role] });
    const put = (fields: object) => user.request('PUT', '/v1/users/me', fields);
    for (const next of ['another one', null]) {
      expect(await put({ password: next })).toMatchObject(refusal(422, 'currentPassword', 'required'));
      expect(await put({ password: next, currentPassword: 'wrong' })).toMatchObject(refusal(403, 'currentPassword'));
    }
    expect((await login(user.userId)).status).toBe(200);
    await put({ password: 'another one', currentPassword: password });
    expect((await login(user.userId, { password: 'another one' })).status).toBe(200);
    expect(JSON.stringify(await tidings.admin.list(`/v1/audit?target=${user.userId}`))).not.toContain(password);
    await tidings.admin.delete(`/v1/users/${user.userId}`);
  });

  test('nor does the call for many users spare them that, and guesses are limited', async () => {
    const user = await tidings.user(undefined, { password, roles: ['service'] });
    const put = (currentPassword?: string) =>
      user.request('POST', '/v1/users', { items: [{ id: user.userId, password: 'another one', currentPassword }] });
    expect(await put()).toMatchObject(refusal(422, 'items[0].currentPassword'));
    const guesses = await Promise.all(Array.from({ length: 12 }, () => put('wrong')));
    expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(403), 429, 429]);
  });

  test('a user has at most 100 keys, however many are asked for at once', async () => {
    const user = await tidings.user();
    const make = () => tidings.admin.request('POST', `/v1/users/${user.userId}/keys`, { name: 'k' });
    const refused = (await Promise.all(Array.from({ length: 104 }, make))).filter(({ status }) => status !== 201);
    expect(refused).toMatchObject(Array(5).fill({ status: 409, body: { code: 'key_limit' } }));
    await user.delete(`/v1/users/me/keys/${(await user.list('/v1/users/me/keys')).at(-1).id}`);
    expect((await make()).status).toBe(201);
  });

  test.each(['login', 'token'])('the 1,001st %s ends the oldest', async (kind) => {
    const user = await tidings.user(undefined, { password });
    const mint = async () =>
      new Api(tidings.url, (await tidings.admin.post(`/v1/users/${user.userId}/tokens`, {})).token);
    const issue = () => (kind === 'login' ? signIn(user.userId) : mint());
    const [first, second] = [await issue(), await issue()];
    const [{ key }] = await tidings.database.query('SELECT key FROM users WHERE id = $1', [user.userId]);
    await tidings.database.query(
      `INSERT INTO credentials (user_key, kind, hash, roles, from_service, expires_at)
       SELECT $1, $2, $3::text || n, '{}', false, now() + '1 hour' FROM generate_series(1, 998) n`,
      [key, kind, user.userId],
    );
    const last = await issue();
    expect(await Promise.all([first, second, last, user].map((api) => statusOf(api)))).toEqual([401, 200, 200, 200]);
  });

  test('a minted token is a subscriber for a while, and cannot be traded for more', async () => {
    const service = await tidings.user(undefined, { roles: ['service'] });
    const { userId } = await tidings.user();
    const mint = async (expiresIn?: number) =>
      new Api(tidings.url, (await service.post(`/v1/users/${userId}/tokens`, { expiresIn })).token);
    const minted = await mint();
    expect(await minted.get('/v1/auth/identity')).toMatchObject({ userId, roles: ['subscriber'] });
    expect(await statusOf(minted, 'POST', '/v1/users/me/keys', { name: 'k' })).toBe(403);
    expect(await statusOf(minted, 'PUT', '/v1/users/me', { password })).toBe(403);
    expect(await statusOf(service, 'POST', '/v1/users/admin/tokens', {})).toBe(403);
    const brief = await mint(1);
    await eventually(async () => (await statusOf(brief)) === 401);
  });
});
