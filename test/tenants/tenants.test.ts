import { IdentityProvider, secondsFromNow } from '../access/identity-provider.js';
import { publish, unique } from '../core/operations.js';
import { connect, refusalOf } from '../graphql/ask.js';
import { closeReaders, followEventStream, followSubscription, objectIds, readEventStream } from '../live/readers.js';
import { type Api, eventually } from '../support/index.js';
import {
  comment,
  COMMENTED,
  commentsTo,
  HELPDESK,
  keyOf,
  loginOf,
  type NamingApi,
  newMember,
  newTenant,
  outcomeOf,
  PASSWORD,
  ticket,
  tokenOf,
  within,
} from './helpdesk.js';
import { rowReader, tablesWithTenantKey } from './tables.js';

const provider = new IdentityProvider({
  env: { ...HELPDESK, TIDINGS_TENANTS: 'on', TIDINGS_JWT_TENANT_CLAIM: 'org', TIDINGS_JWT_GROUPS_CLAIM: 'groups' },
});
const { tidings, holderOf } = provider;
afterEach(closeReaders);

const OBJECT = 'GET /v1/objects/Ticket/17';
const [REQUIRED, FORBIDDEN, UNKNOWN] = ['400 tenant_required', '403 forbidden', '404 not_found'];
const named = (tenant: string | undefined, api: Api): Api => (tenant === undefined ? api : within(tenant, api));

describe('naming the tenant', () => {
  let acme: NamingApi, globex: NamingApi, ann: string;
  const callers: Record<string, Api> = {};

  beforeAll(async () => {
    [acme, globex] = [await newTenant(tidings), await newTenant(tidings)];
    await publish(acme, ticket('17', { attributes: { name: 'acme' } }));
    await publish(globex, ticket('17', { attributes: { name: 'globex' } }));
    ann = await newMember([acme], { password: PASSWORD });
    const service = await tidings.user(undefined, { roles: ['service'] });
    const login = await loginOf(acme, ann);
    Object.assign(callers, {
      'an admin': tidings.admin,
      'a service': service,
      'a publisher': await tidings.user(undefined, { roles: ['publisher'] }),
      "a customer's key": await keyOf(acme, service.userId),
      "a member's key": await keyOf(within(acme.tenant, login), 'me'),
      'a minted token': await tokenOf(acme, ann),
      'a JWT': holderOf({ sub: ann, org: acme.tenant }),
      'a JWT that lacks the claim': holderOf({ sub: ann }),
      'a login': login,
      'a key that a login made in no tenant': await keyOf(login, 'me'),
    });
  });

  const QUERY = '{ object(type: "Ticket", objectId: "17") { attributes } }';
  const shown = ({ data, errors: [error] = [] }: any): string =>
    error ? `${error.extensions.status} ${error.extensions.code}` : data.object.attributes.name;

  const TRANSPORTS: Record<string, (api: Api, tenant?: string) => Promise<string>> = {
    async REST(api, tenant) {
      const { status, body } = await named(tenant, api).request('GET', '/v1/objects/Ticket/17');
      return body.attributes?.name ?? `${status} ${body.code}`;
    },
    GraphQL: async (api, tenant) =>
      shown((await named(tenant, api).request('POST', '/graphql', { query: QUERY })).body),
    async WebSocket(api, tenant) {
      const client = connect(api, { connectionParams: { authorization: `Bearer ${api.token}`, tenant } });
      try {
        return shown((await client.iterate({ query: QUERY }).next()).value);
      } finally {
        await client.dispose();
      }
    },
  };

  // With no name, their own tenant, another, one that is unknown, and an empty name.
  test.each([
    ['an admin', REQUIRED, 'acme', 'globex', UNKNOWN, REQUIRED],
    ['a service', REQUIRED, 'acme', 'globex', UNKNOWN, REQUIRED],
    ['a publisher', REQUIRED, 'acme', 'globex', UNKNOWN, REQUIRED],
    ["a customer's key", 'acme', 'acme', FORBIDDEN, FORBIDDEN, REQUIRED],
    ["a member's key", 'acme', 'acme', FORBIDDEN, FORBIDDEN, REQUIRED],
    ['a minted token', 'acme', 'acme', FORBIDDEN, FORBIDDEN, REQUIRED],
    ['a JWT', 'acme', 'acme', FORBIDDEN, FORBIDDEN, REQUIRED],
    ['a JWT that lacks the claim', REQUIRED, FORBIDDEN, FORBIDDEN, FORBIDDEN, REQUIRED],
    ['a login', REQUIRED, 'acme', UNKNOWN, UNKNOWN, REQUIRED],
    ['a key that a login made in no tenant', REQUIRED, 'acme', UNKNOWN, UNKNOWN, REQUIRED],
  ])('%s', async (caller, ...expected) => {
    for (const [transport, read] of Object.entries(TRANSPORTS)) {
      const names = [undefined, acme.tenant, globex.tenant, 'nowhere', ''];
      const outcomes = await Promise.all(names.map((tenant) => read(callers[caller]!, tenant)));
      expect({ transport, outcomes }).toEqual({ transport, outcomes: expected });
    }
  });

  test("a login cannot tell someone else's tenant from one that does not exist", async () => {
    const detailFor = async (tenant: string) =>
      (await within(tenant, callers['a login']!).request('GET', '/v1/users/me')).body.detail.replace(tenant, '');
    expect(await detailFor(globex.tenant)).toBe(await detailFor('nowhere'));
  });

  test('a refused write stores nothing', async () => {
    const tables = await tablesWithTenantKey(tidings.database);
    const counts = [...tables, 'users'].filter((table) => !['event_counts', 'access_changes'].includes(table));
    const count = () =>
      tidings.database.query(`SELECT ${counts.map((table) => `(SELECT count(*) FROM ${table}) AS ${table}`).join()}`);
    const before = await count();
    const writes: [string, object?][] = [
      ['POST /v1/publish', { operations: [comment('17')] }],
      ['POST /v1/sessions'],
      [`PUT /v1/users/${unique()}`, { groups: ['staff'] }],
      [`POST /v1/users/${ann}/subscriptions`, { type: 'Ticket', event: '*' }],
      [`POST /v1/users/${ann}/tokens`, {}],
      [`PATCH /v1/users/${ann}/preferences`, { mail: false }],
      [`PUT /v1/users/${ann}/watches/Ticket/17`, { state: 'muted' }],
      ['PUT /v1/shared-subscriptions/one', { ...COMMENTED, objectId: '17', to: ['actor'] }],
    ];
    for (const [request, body] of writes) {
      const service = callers['a service']!;
      const senders = [service, within('nowhere', service), within(globex.tenant, callers["a customer's key"]!)];
      const outcomes = await Promise.all(senders.map((api) => outcomeOf(api, request, body)));
      expect([request, ...outcomes]).toEqual([request, REQUIRED, UNKNOWN, FORBIDDEN]);
    }
    expect(await count()).toEqual(before);
  });

  test('a ticket carries its tenant', async () => {
    const bob = await newMember([acme, globex], { password: PASSWORD });
    const login = await loginOf(acme, bob);
    expect(await outcomeOf(login, 'POST /v1/auth/tickets')).toBe(REQUIRED);
    const { ticket: pass } = await within(globex.tenant, login).post('/v1/auth/tickets');
    const url = `${tidings.url}/v1/users/me/feed/stream?ticket=${pass}`;
    const reader = await readEventStream(url);
    await publish(acme, comment('of-acme'));
    await publish(globex, comment('of-globex'));
    await eventually(() => expect(objectIds(reader)).toEqual(['of-globex']));
    await expect(readEventStream(url, { 'tidings-tenant': acme.tenant })).rejects.toThrow('403');
  });

  test('a CloudEvent names it in the attribute `tenant`', async () => {
    const event = (tenant?: string) => ({
      specversion: '1.0',
      id: unique(),
      source: '/',
      type: 'Ticket.Commented',
      subject: 'cloud',
      tenant,
    });
    const send = async (api: Api, body: object, headers: object = {}) => {
      const type = `application/cloudevents${Array.isArray(body) ? '-batch' : ''}+json`;
      return (await api.request('POST', '/v1/cloudevents', body, { 'content-type': type, ...headers })).status;
    };
    const [publisher, customer] = [callers['a publisher']!, callers["a customer's key"]!];
    const binary = Object.fromEntries(
      Object.entries(event(globex.tenant)).map(([name, value]) => [`ce-${name}`, value]),
    );
    const repeated = event();
    expect({
      attribute: await send(publisher, { ...repeated, tenant: acme.tenant }),
      sameIdElsewhere: await send(publisher, { ...repeated, tenant: globex.tenant }),
      header: await send(within(acme.tenant, publisher), event()),
      binary: await send(publisher, {}, { ...binary, 'content-type': 'application/json' }),
      ownKey: await send(customer, [event(acme.tenant)]),
      none: await send(publisher, event()),
      unknown: await send(publisher, event('nowhere')),
      againstHeader: await send(within(acme.tenant, publisher), event(globex.tenant)),
      againstKey: await send(customer, event(globex.tenant)),
      mixed: await send(publisher, [event(acme.tenant), event(globex.tenant)]),
    }).toEqual({
      attribute: 200,
      sameIdElsewhere: 200,
      header: 200,
      binary: 200,
      ownKey: 200,
      none: 400,
      unknown: 404,
      againstHeader: 403,
      againstKey: 403,
      mixed: 422,
    });
    expect(await acme.list('/v1/events?objectId=cloud')).toHaveLength(3);
    expect(await globex.list('/v1/events?objectId=cloud')).toHaveLength(2);
  });

  test('only an admin reads across tenants', async () => {
    for (const path of ['/v1/events', '/v1/deliveries', '/v1/overview']) {
      expect(await outcomeOf(callers['a service']!, `GET ${path}`)).toBe(REQUIRED);
      expect(await outcomeOf(tidings.admin, `GET ${path}`)).toBe('ok');
    }
    expect(await refusalOf(callers['a service']!, '{ events { nodes { id } } }')).toMatchObject({ status: 400 });
  });
});

describe('members', () => {
  test('have one profile, and groups and preferences in each tenant', async () => {
    const [acme, globex] = [await newTenant(tidings), await newTenant(tidings)];
    const [ann, bob] = [unique('ann'), unique('bob')];
    await acme.put(`/v1/users/${ann}`, { name: 'Ann', groups: ['admin'] });
    expect(await globex.post('/v1/users', { items: [{ id: ann, groups: ['guest'] }, { id: bob }] })).toEqual({
      created: 1,
      updated: 1,
    });
    await acme.patch(`/v1/users/${ann}/preferences`, { mail: false });

    expect(await acme.list('/v1/users')).toMatchObject([{ id: ann, name: 'Ann', groups: ['admin'] }]);
    expect(await globex.list('/v1/users')).toMatchObject([{ id: ann, name: 'Ann', groups: ['guest'] }, { id: bob }]);
    expect(await globex.list('/v1/users?group=admin')).toEqual([]);
    expect(await globex.get(`/v1/users/${ann}/preferences`)).toMatchObject({ mail: true });
    expect(await outcomeOf(acme, `GET /v1/users/${bob}`)).toBe(UNKNOWN);

    for (const tenant of [acme, globex])
      await publish(tenant, ticket('17', { attributes: {}, readers: ['group:admin'] }));
    expect(await outcomeOf(await tokenOf(acme, ann), OBJECT)).toBe('ok');
    expect(await outcomeOf(await tokenOf(globex, ann), OBJECT)).toBe(UNKNOWN);
  });

  test('alone are told, and alone have their names shown', async () => {
    const [acme, globex] = [await newTenant(tidings), await newTenant(tidings)];
    const ann = await newMember([acme], { name: 'Ann', groups: ['staff'] });
    const bob = await newMember([globex], { name: 'Bob', groups: ['staff'] });
    await acme.put('/v1/shared-subscriptions/all', {
      ...COMMENTED,
      to: [`user:${bob}`, 'actor', 'group:staff', 'argument:Text'],
      follow: true,
    });
    const readers = [`user:${ann}`, `user:${bob}`];
    const events = await publish(
      acme,
      comment('17', bob, { actor: bob, readers }),
      comment('17', bob, { actor: ann, readers }),
    );

    expect(events.map(({ recipients }) => recipients)).toEqual([1, 1]);
    expect(await commentsTo(globex, bob)).toEqual([]);
    expect(await acme.list(`/v1/users/${ann}/feed`)).toMatchObject([{ actorName: null }, { actorName: 'Ann' }]);
    expect(JSON.stringify(await acme.list(`/v1/users/${ann}/feed`))).not.toContain('Bob');
  });

  test('see their tenants, each with its unread count', async () => {
    const [acme, globex] = [await newTenant(tidings, { name: 'Acme' }), await newTenant(tidings)];
    const login = await loginOf(acme, await newMember([acme, globex], { password: PASSWORD }));
    await publish(acme, comment('1'), comment('2'));
    await publish(globex, comment('1'));
    const expected = [
      { id: acme.tenant, name: 'Acme', active: true, unread: 2 },
      { id: globex.tenant, name: null, active: true, unread: 1 },
    ];
    expect(await login.list('/v1/users/me/tenants?limit=1')).toEqual(expected.sort((a, b) => (a.id < b.id ? -1 : 1)));
  });

  test('lose all that they had in a tenant when their membership ends, and nothing elsewhere', async () => {
    const [acme, globex] = [await newTenant(tidings), await newTenant(tidings)];
    const ann = await newMember(
      [acme, globex],
      { password: PASSWORD, email: `${unique()}@example.com`, groups: ['staff'] },
      [{ type: 'email', hold: '1h' }],
    );
    for (const tenant of [acme, globex]) {
      await tenant.put(`/v1/users/${ann}/watches/Ticket/9`, { state: 'muted' });
      await tenant.patch(`/v1/users/${ann}/preferences`, { autoWatch: false });
      await publish(tenant, comment('17', 'before'));
    }
    const [login, token, key] = [await loginOf(acme, ann), await tokenOf(acme, ann), await keyOf(acme, ann)];
    const jwt = holderOf({ sub: ann, org: acme.tenant, iat: secondsFromNow(-5) });
    const { ticket: pass } = await within(acme.tenant, login).post('/v1/auth/tickets');
    const streams = await Promise.all([
      followEventStream(token),
      followSubscription(jwt),
      readEventStream(`${tidings.url}/v1/users/me/feed/stream?ticket=${pass}`),
      followEventStream(await keyOf(acme, (await tidings.user(undefined, { roles: ['service'] })).userId), {
        user: ann,
      }),
    ]);
    const elsewhere = await followEventStream(await tokenOf(globex, ann));
    await eventually(() => streams.every(({ received }) => received.length === 1));

    await tidings.admin.delete(`/v1/tenants/${acme.tenant}/members/${ann}`);

    const outcomes = await Promise.all(
      [token, key, jwt, within(acme.tenant, login)].map((api) => outcomeOf(api, 'GET /v1/users/me/inbox')),
    );
    expect(outcomes).toEqual(['401 unauthenticated', '401 unauthenticated', UNKNOWN, UNKNOWN]);
    expect(await publish(acme, comment('17', 'after'))).toMatchObject([{ recipients: 0 }]);
    expect(await acme.list('/v1/deliveries')).toEqual([]);
    expect(await outcomeOf(tidings.admin, `DELETE /v1/tenants/${acme.tenant}/members/${ann}`)).toBe(UNKNOWN);
    await eventually(() =>
      expect(streams.map(({ endedWith }) => endedWith)).toEqual([
        'unauthenticated',
        'not_found',
        'not_found',
        'forbidden',
      ]),
    );

    await publish(globex, comment('18', 'after'));
    await eventually(() => expect(objectIds(elsewhere)).toEqual(['17', '18']));
    expect(await globex.list('/v1/deliveries?status=pending')).not.toEqual([]);
    expect(await login.list('/v1/users/me/tenants')).toMatchObject([{ id: globex.tenant }]);

    expect(await acme.put(`/v1/users/${ann}`, {})).toMatchObject({ groups: [] });
    for (const list of ['inbox', 'subscriptions', 'watches', 'keys'])
      expect(await acme.list(`/v1/users/${ann}/${list}`)).toEqual([]);
    expect(await acme.get(`/v1/users/${ann}/inbox/count`)).toMatchObject({ total: 0 });
    expect(await acme.get(`/v1/users/${ann}/preferences`)).toMatchObject({ autoWatch: true });
    expect(await outcomeOf(token, 'GET /v1/users/me')).toBe('401 unauthenticated');
  });
});

describe("a JWT's claim", () => {
  test('makes its user a member, with its groups in that tenant alone', async () => {
    const [acme, globex, sub] = [await newTenant(tidings), await newTenant(tidings), unique()];
    await holderOf({ sub, org: acme.tenant, groups: ['admin'] }).get('/v1/users/me');
    const token = holderOf({ sub, org: globex.tenant, groups: ['guest'] });
    expect(await token.list('/v1/users/me/tenants')).toMatchObject([{ id: globex.tenant }]);
    await holderOf({ sub, groups: ['root'] }).get('/v1/users/me');
    expect(await acme.list('/v1/users')).toMatchObject([{ id: sub, groups: ['admin'] }]);
    expect(await globex.list('/v1/users')).toMatchObject([{ id: sub, groups: ['guest'] }]);
  });

  test('renews a membership only if the token is newer than its end', async () => {
    const [acme, sub] = [await newTenant(tidings), unique()];
    const issued = (iat?: number, groups: string[] = []) => holderOf({ sub, org: acme.tenant, iat, groups });
    const older = issued(secondsFromNow(-5), ['admin']);
    await older.get('/v1/users/me');
    await acme.delete(`/v1/tenants/${acme.tenant}/members/${sub}`);
    for (const token of [older, issued(undefined)]) expect(await outcomeOf(token, 'GET /v1/users/me')).toBe(UNKNOWN);
    expect(await acme.list('/v1/users')).toEqual([]);
    await issued(secondsFromNow(2)).get('/v1/users/me');
    expect(await older.get('/v1/users/me')).toMatchObject({ groups: [] });
  });

  test("stays ended for a token that was already in use, although the provider's clock is ahead", async () => {
    const [acme, globex, sub] = [await newTenant(tidings), await newTenant(tidings), unique()];
    await globex.put(`/v1/users/${sub}`, {});
    const token = holderOf({ sub, org: acme.tenant, iat: secondsFromNow(30) });
    await token.get('/v1/users/me');
    await acme.delete(`/v1/tenants/${acme.tenant}/members/${sub}`);
    expect(await outcomeOf(token, 'GET /v1/users/me')).toBe(UNKNOWN);
  });

  test('makes neither a tenant nor a user if it names no open tenant', async () => {
    const [closed, sub] = [await newTenant(tidings, { active: false }), unique()];
    const outcomes = await Promise.all(
      ['nowhere', closed.tenant, ['a', 'b'], 'two words'].map((org) =>
        outcomeOf(holderOf({ sub, org }), 'GET /v1/users/me'),
      ),
    );
    expect(outcomes).toEqual([UNKNOWN, '403 tenant_inactive', '401 unauthenticated', '401 unauthenticated']);
    expect(await outcomeOf(tidings.admin, `GET /v1/users/${sub}`)).toBe(UNKNOWN);
    expect(await outcomeOf(tidings.admin, 'GET /v1/tenants/nowhere')).toBe(UNKNOWN);
  });
});

describe('a tenant', () => {
  async function filled() {
    const acme = await newTenant(tidings);
    const ann = await newMember([acme], { password: PASSWORD, email: `${unique()}@example.com` }, [{ type: 'email' }]);
    await publish(acme, ticket('17', { attributes: {} }));
    const credentials = [
      await tokenOf(acme, ann),
      await keyOf(acme, (await tidings.user(undefined, { roles: ['service'] })).userId),
      holderOf({ sub: ann, org: acme.tenant, iat: secondsFromNow(-5) }),
      within(acme.tenant, await loginOf(acme, ann)),
    ];
    const outcomes = () => Promise.all(credentials.map((api) => outcomeOf(api, OBJECT)));
    return {
      acme,
      ann,
      path: `/v1/tenants/${acme.tenant}`,
      outcomes,
      stream: await followEventStream(credentials[0]!),
    };
  }

  test('is made, changed field by field, read and listed', async () => {
    const [id, links] = [unique('a/b%'), { Ticket: 'https://acme.example.com/t/{objectId}' }];
    const path = `/v1/tenants/${encodeURIComponent(id)}`;
    expect(await tidings.admin.request('PUT', path, { name: 'Acme', links })).toMatchObject({ status: 201 });
    const changed = await tidings.admin.request('PUT', path, { name: null, brand: { color: '#0a66c2' } });
    expect(changed).toMatchObject({
      status: 200,
      body: { id, name: null, active: true, links, brand: { color: '#0a66c2' } },
    });
    expect(await within(id, tidings.admin).get(path)).toEqual(changed.body);
    expect(await tidings.admin.list(`/v1/tenants?search=${encodeURIComponent(id)}`)).toEqual([changed.body]);
    expect(await outcomeOf(tidings.admin, `PUT ${path}`, { links: { Ticket: 'javascript:alert(1)' } })).toBe(
      '422 invalid_input',
    );
    expect(await outcomeOf(tidings.admin, 'PUT /v1/tenants/two%20words', {})).toBe('422 invalid_input');
  });

  test('that is inactive keeps its data, shuts its members out and sends nothing', async () => {
    const { acme, ann, path, outcomes, stream } = await filled();
    await tidings.admin.put(path, { active: false });
    expect(await outcomes()).toEqual(Array(4).fill('403 tenant_inactive'));
    await publish(acme, comment('17', 'meanwhile'));
    await eventually(() => expect(stream).toMatchObject({ endedWith: 'tenant_inactive', received: [] }));
    await eventually(async () =>
      expect(await acme.list('/v1/deliveries')).toMatchObject([{ status: 'pending', reason: 'tenant_inactive' }]),
    );

    await tidings.admin.put(path, { active: true });
    expect(await outcomes()).toEqual(Array(4).fill('ok'));
    expect(await commentsTo(acme, ann)).toEqual(['meanwhile']);
    await eventually(async () => expect(await acme.list('/v1/deliveries')).toMatchObject([{ status: 'captured' }]));
  });

  test('that is deleted cannot be read, and one that reuses its id honours nothing from before', async () => {
    const { acme, ann, path, outcomes, stream } = await filled();
    const save = () =>
      acme.post('/v1/publish', { operations: [comment('17', acme.tenant)] }, { 'idempotency-key': 'once' });
    const first = await save();
    const login = await loginOf(acme, ann);
    const { ticket: pass } = await within(acme.tenant, login).post('/v1/auth/tickets');
    expect(await tidings.admin.request('DELETE', path)).toMatchObject({ status: 202 });

    // The credentials that were made in it go with its rows.
    const isShut = (outcome: string) => [UNKNOWN, '401 unauthenticated'].includes(outcome);
    expect((await outcomes()).filter((outcome) => !isShut(outcome))).toEqual([]);
    expect([await outcomeOf(acme, OBJECT), await outcomeOf(tidings.admin, `GET ${path}`)]).toEqual([UNKNOWN, UNKNOWN]);
    expect(await login.list('/v1/users/me/tenants')).toEqual([]);
    for (const list of ['events', 'deliveries', 'audit', 'tenants']) {
      const items = await tidings.admin.list(`/v1/${list}`);
      expect(items.filter(({ id, tenant }) => [id, tenant].includes(acme.tenant))).toEqual([]);
    }
    await eventually(() => expect(stream.endedWith).toBeDefined());
    expect(await outcomeOf(tidings.admin, `PUT ${path}`, {})).toBe('409 tenant_deleted');

    await tidings.admin.put(path, { reuse: true });
    expect(
      (await (await rowReader(tidings.database, ['audit_entries']))(acme.tenant)).map((row) => row.split(' ')[0]),
    ).toEqual(['tenant_keys', 'tenants']);
    await acme.put(`/v1/users/${ann}`, {});
    expect((await save()).events).toMatchObject([
      { id: expect.not.stringMatching(`^${first.events[0].id}$`), recipients: 0 },
    ]);
    const older = holderOf({ sub: ann, org: acme.tenant, iat: secondsFromNow(-5) });
    expect(await outcomeOf(older, 'GET /v1/users/me')).toBe(UNKNOWN);
    await expect(readEventStream(`${tidings.url}/v1/users/me/feed/stream?ticket=${pass}`)).rejects.toThrow('404');
    await publish(acme, ticket('17', { attributes: {} }));
    // Only the login works again, since its user is a member of the new tenant.
    expect((await outcomes()).map(isShut)).toEqual([true, true, true, false]);
    expect(await outcomeOf(holderOf({ org: acme.tenant, iat: secondsFromNow(2) }), OBJECT)).toBe('ok');
  });
});
