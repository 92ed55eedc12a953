import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { buildClientSchema, getIntrospectionQuery, isInputObjectType, isObjectType } from 'graphql';
import { auditServer } from 'graphql-http';
import WebSocket from 'ws';
import { Api, useTidings } from '../support/index.js';
import { answerTo, ask, connect, refusalOf } from './ask.js';

const tidings = useTidings();

const LONG = '12345678901234567890123';
const PUBLISH = 'mutation ($operations: [OperationInput!]!) { publish(operations: $operations) { events { id } } }';

test('every audit of graphql-http passes', async () => {
  const results = await auditServer({ url: `${tidings.url}/graphql` });
  expect(results.filter(({ name }) => /^(MUST|SHOULD)/.test(name)).length).toBeGreaterThan(30);
  expect(results.flatMap((result) => (result.status === 'ok' ? [] : `${result.name}: ${result.reason}`))).toEqual([]);
});

test('every type, field and argument is described', async () => {
  const schema = buildClientSchema(await ask(tidings.anonymous, getIntrospectionQuery()));
  const types = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) || isInputObjectType(type))
    .filter(({ name }) => !name.startsWith('__'));
  const fields = types.flatMap((type) => Object.values(type.getFields()));
  const parts = [...types, ...fields, ...fields.flatMap((field) => field.args ?? [])];
  const undescribed = parts.filter(({ description }) => !description).map(({ name }) => name);
  expect(undescribed.sort()).toEqual(['Mutation', 'Query', 'Subscription']);
});

describe('errors', () => {
  test.each([
    ['a misspelt type', { op: 'create', type: 'Documnt' }],
    ['a missing object', { op: 'delete', type: 'Document', objectId: 'none' }],
    ['a wrong value', { op: 'raise', type: 'Document', objectId: 'd', event: 'Attached', data: { Status: 1 } }],
    ['text that cannot be stored', { op: 'create', type: 'Document', attributes: { name: 'a\0' } }],
    ['a vetoed event', { op: 'raise', type: 'Part', objectId: 'p', event: 'Released', data: { Revision: 'A' } }],
  ])('%s is refused as on REST', async (_, operation) => {
    await tidings.admin.post('/v1/rules', { type: 'Part', event: 'Released', message: 'Not today.' });
    const input = { operations: [operation] };
    const { type: _type, title: _title, ...problem } = (await tidings.admin.request('POST', '/v1/publish', input)).body;
    expect(problem.errors).toHaveLength(1);
    expect(await refusalOf(tidings.admin, PUBLISH, input)).toEqual(problem);
  });

  test.each([
    ['{ users(first: 0) { nodes { id } } }', { status: 422, errors: [{ path: 'first' }] }],
    ['{ users(first: 1001) { nodes { id } } }', { status: 422, errors: [{ path: 'first' }] }],
    ['{ users(after: "nonsense") { nodes { id } } }', { status: 400, code: 'invalid_cursor' }],
    ['{ account(user: "a\\u0000") { id } }', { status: 422, errors: [{ path: 'user' }] }],
    ['{ events(since: 5) { nodes { id } } }', { status: 422, errors: [{ path: 'since' }] }],
    ['mutation { unsubscribe { deleted } }', { status: 422, errors: [{ path: 'all' }] }],
    ['query ($n: Int!) { users(first: $n) { nodes { id } } }', { status: 422, code: 'invalid_input' }],
    ['{ viewer { nmae } }', { status: 400, code: 'invalid_query' }],
    ['{ viewer', { status: 400, code: 'invalid_query' }],
    ['query A { __typename } query B { __typename }', { status: 400, code: 'invalid_query' }],
    ['{ ...A } fragment A on Query { ...A }', { status: 400, code: 'invalid_query' }],
    ['subscription { feed { cursor } }', { status: 400, detail: expect.stringContaining('graphql-ws') }],
  ])('%s', async (query, problem) => {
    expect(await refusalOf(tidings.admin, query)).toMatchObject(problem);
  });

  test.each([
    ['{"query": ', 'application/json', 400, 'malformed_json'],
    ['{"query": 1}', 'application/json', 400, 'malformed_request'],
    ['{ viewer { id } }', 'text/plain', 415, 'unsupported_media_type'],
  ])('the body %s as %s gets a coded error', async (body, type, status, code) => {
    const answer = await tidings.admin.request('POST', '/graphql', body, { 'content-type': type });
    expect(answer).toMatchObject({ status, body: { errors: [{ extensions: { code } }] } });
  });

  test('a refused mutation leaves the answers of the others', async () => {
    const { data, errors } = await answerTo(tidings.admin, 'mutation { openSession { pending } deleteRule(id: "0") }');
    expect(data).toEqual({ openSession: { pending: 0 }, deleteRule: null });
    expect(errors).toMatchObject([{ path: ['deleteRule'], extensions: { code: 'not_found' } }]);
  });

  test('a fault of the server is logged, and not shown', async () => {
    await tidings.database.query('ALTER TABLE audit_entries RENAME TO mislaid');
    const refusal = await refusalOf(tidings.admin, '{ auditEntries { nodes { id } } }');
    await tidings.database.query('ALTER TABLE mislaid RENAME TO audit_entries');
    expect(refusal).toEqual({ status: 500, code: 'internal_error', detail: expect.not.stringContaining('audit') });
    expect(tidings.output()).toContain('A GraphQL operation failed');
  });
});

describe('limits', () => {
  const nested = (levels: number) =>
    `{ object(type: "Folder", objectId: "none") { ${'parentObject { '.repeat(levels - 2)} type ${'}'.repeat(levels)}`;
  const aliases = (count: number, field: string) =>
    Array.from({ length: count }, (_, n) => `a${n}: ${field}`).join(' ');
  const doubling = (type: string, last: string) =>
    Array.from(
      { length: 41 },
      (_, n) => `fragment F${n} on ${type} { ${n < 40 ? `...F${n + 1} ...F${n + 1}` : last} }`,
    ).join(' ');

  test.each([
    ['12 levels', nested(12), 'not_found'],
    ['13 levels', nested(13), 'too_deep'],
    ['13 levels through a fragment', `{ ...F } fragment F on Query ${nested(13)}`, 'too_deep'],
    ['15,000 levels', `{ objects(where: ${'['.repeat(15_000)}) { nodes { type } } }`, 'too_deep'],
    ['deep introspection', `{ __type(name: "User") { ${'ofType { '.repeat(20)} name ${'}'.repeat(22)}`, 'too_deep'],
    [
      'a full page',
      '{ events(first: 1000) { edges { cursor node { id data attributes publisher { attributes } } } } }',
      undefined,
    ],
    ['many full pages', `{ ${aliases(30, 'users(first: 1000) { nodes { id } }')} }`, 'too_costly'],
    ['as many small pages', `{ ${aliases(30, 'users(first: 5) { nodes { id } }')} }`, undefined],
    ['many statements', `{ viewer { ${aliases(300, 'inboxCount { total }')} } }`, 'too_costly'],
    ['the schema many times', `{ ${aliases(60, '__schema { types { name } }')} }`, 'too_costly'],
    ['every field many times', `{ __schema { types { fields { ${aliases(10, 'description')} } } } }`, 'too_costly'],
    ['every type many times', `{ __schema { types { ${aliases(20, '__typename')} } } }`, 'too_costly'],
    ['a few types by name', `{ ${aliases(10, '__type(name: "User") { fields { name } }')} }`, undefined],
    ['many selections', `{ ${aliases(1001, '__typename')} }`, 'too_large'],
    ['fragments that double', `{ ...F0 } ${doubling('Query', '__typename')}`, 'too_large'],
    ['the same in introspection', `{ __schema { ...F0 } } ${doubling('__Schema', 'description')}`, 'too_large'],
    ['the same in a cycle', `{ __schema { ...F0 } } ${doubling('__Schema', '...F0')}`, 'too_large'],
  ])('%s', async (_, query, code) => {
    expect((await refusalOf(tidings.admin, query))?.code).toBe(code);
  });

  test('a page size counts when it is a variable', async () => {
    const query = `query ($n: Int) { ${aliases(30, 'users(first: $n) { nodes { id } }')} }`;
    expect(await refusalOf(tidings.admin, query, { n: 1000 })).toMatchObject({ code: 'too_costly' });
  });
});

test('a long integer keeps its digits, however it travels', async () => {
  const create = (id: string, value: string) =>
    `publish(operations: { op: create, type: "Folder", objectId: "${id}", attributes: ${value} }) { events { id } }`;
  await ask(tidings.admin, `mutation { ${create('literal', `{ n: ${LONG} }`)} }`);
  const query = JSON.stringify(`mutation ($a: JSON) { ${create('variable', '$a')} }`);
  await tidings.admin.post('/graphql', `{"query": ${query}, "variables": {"a": {"n": ${LONG}}}}`);
  const client = connect(tidings.admin, { webSocketImpl: UnquotingSocket });
  await client
    .iterate({ query: `mutation ($a: JSON) { ${create('socket', '$a')} }`, variables: { a: { n: LONG } } })
    .next();
  const found = await client.iterate({ query: `{ objects(where: "[n == ${LONG}]") { nodes { attributes } } }` }).next();
  await client.dispose();
  expect(found.value.data.objects.nodes).toEqual(Array(3).fill({ attributes: { n: LONG } }));
  const stored = await tidings.database.query(`SELECT DISTINCT attributes::text FROM objects WHERE type = 'Folder'`);
  expect(stored).toEqual([{ attributes: `{"n":${LONG}}` }]);
});

/** Sends the long integer as a number, which JSON.stringify cannot. */
class UnquotingSocket extends WebSocket {
  override send(message: string): void {
    super.send(message.replace(`"${LONG}"`, LONG));
  }
}

test('a repeat with an idempotency key gets the first answer', async () => {
  const query = `mutation ($key: String, $type: String!) {
    publish(operations: [{ op: create, type: $type }], idempotencyKey: $key) { events { id objectId } }
  }`;
  const first = await ask(tidings.admin, query, { key: 'k', type: 'Document' });
  expect(await ask(tidings.admin, query, { key: 'k', type: 'Document' })).toEqual(first);
  expect(await ask(tidings.admin, query, { key: null, type: 'Document' })).not.toEqual(first);
  expect((await refusalOf(tidings.admin, query, { key: 'k', type: 'Part' })).code).toBe('idempotency_key_reused');
});

test('an Idempotency-Key header covers each mutation of its request', async () => {
  const publish = 'publish(operations: [{ op: create, type: "Document" }]) { events { id } }';
  const send = (key: string) =>
    tidings.admin.post('/graphql', { query: `mutation { a: ${publish} b: ${publish} }` }, { 'idempotency-key': key });
  const { data } = await send('first');
  expect(data.a).not.toEqual(data.b);
  expect(await send('first')).toEqual({ data });
  expect((await send('second')).data.a).not.toEqual(data.a);
  expect((await send('')).errors).toMatchObject(
    Array(2).fill({ extensions: { errors: [{ path: 'Idempotency-Key' }] } }),
  );
});

test('a socket is refused without a credential, and checks its credential for each operation', async () => {
  const viewer = { query: '{ viewer { id } }' };
  for (const api of [tidings.anonymous, new Api(tidings.url, 'wrong')]) {
    await expect(connect(api).iterate(viewer).next()).rejects.toMatchObject({ code: 4403 });
  }
  const ann = await tidings.user('ann');
  const client = connect(ann, { lazy: false });
  expect((await client.iterate(viewer).next()).value).toEqual({ data: { viewer: { id: 'ann' } } });
  await tidings.admin.put('/v1/users/ann', { active: false });
  expect((await client.iterate(viewer).next()).value.errors).toMatchObject([{ extensions: { status: 401 } }]);
  await client.dispose();
});

test('a request that offers another upgrade is served as plain HTTP', async () => {
  const headers = {
    authorization: `Bearer ${tidings.adminKey}`,
    'content-type': 'application/json',
    connection: 'Upgrade, HTTP2-Settings',
    upgrade: 'h2c',
    'http2-settings': '',
  };
  const answer = await new Promise<string>((resolve, reject) =>
    request(`${tidings.url}/v1/users/java`, { method: 'PUT', headers, agent: false }, (response) =>
      resolve(text(response)),
    )
      .on('error', reject)
      .end('{"name": "A Java client"}'),
  );
  expect(JSON.parse(answer)).toMatchObject({ id: 'java', name: 'A Java client' });
});
