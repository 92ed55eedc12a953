import { createHash } from 'node:crypto';
import { tablesHolding } from '../access/search-tables.js';
import { startEndpoint } from '../delivery/endpoint.js';
import { EMAIL, gate, unique, watch, type Watcher, WEEKLY } from '../delivery/scenario.js';
import { ask } from '../graphql/ask.js';
import { closeReaders, followEventStream } from '../live/readers.js';
import { drained, publishSql } from '../sources/application.js';
import { useApplication } from '../sources/use-application.js';
import { type Api, eventually } from '../support/index.js';
import { countOf, holdRows, naming } from './removal.js';

const { app, tidings, rejected } = useApplication(
  `CREATE TABLE files (id text PRIMARY KEY, name text, folder text);
   SELECT tidings_outbox.capture('files', 'Drawing', columns => '{name}', parent_id => 'folder', parent_type => 'Folder', everyone => true)`,
  { env: { TIDINGS_EVENT_DEFS: undefined, TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' } },
);
afterEach(closeReaders);

const document = (objectId: string) => ({ type: 'Document', objectId });
const erasing = (objectId: string, type = 'Document') => ({ op: 'delete', type, objectId, erase: true });
const attached = (objectId: string, fields: object = {}) => ({
  op: 'raise',
  ...document(objectId),
  event: 'Attached',
  data: { Status: 'fine' },
  readers: null,
  ...fields,
});
const publish = async (...operations: object[]) => (await tidings.admin.post('/v1/publish', { operations })).events;
const refusal = async (operation: object, api: Api = tidings.admin) =>
  (await api.request('POST', '/v1/publish', { operations: [operation] })).body;
const hashOf = (id: string) => createHash('sha256').update(id).digest('base64url');
const holdEvent = (id: string) => holdRows(tidings.database, 'events WHERE id = $1', [id]);
const finished = () =>
  eventually(
    async () =>
      (await countOf(tidings.database, 'erasures')) + (await countOf(tidings.database, 'user_erasures')) === 0,
  );
const expectGone = (...texts: string[]) =>
  eventually(async () => expect(await tablesHolding(tidings.database, ...texts)).toEqual([]));

/** All that the API shows of the log, and of this user's inbox and messages. */
async function shownTo(reader: Watcher): Promise<string> {
  const { admin } = tidings;
  const deliveries = await reader.deliveries();
  return JSON.stringify([
    await reader.api.list('/v1/users/me/inbox'),
    await reader.api.list('/v1/users/me/feed'),
    await admin.list('/v1/events?limit=1000'),
    await admin.list('/v1/audit?limit=1000'),
    await rejected(),
    await Promise.all(deliveries.map(({ id }) => admin.get(`/v1/deliveries/${id}`))),
    deliveries,
  ]);
}

async function setAside(sql: string): Promise<void> {
  const before = (await rejected()).length;
  await app.query(sql);
  await eventually(async () => (await rejected()).length > before);
}

/** As a stream's message would be set aside. */
async function setMessageAside(payload: string, headers: object | null = null): Promise<string> {
  const [{ id }] = await tidings.database.query(
    `INSERT INTO rejected_items (tenant_key, source, kind, payload, headers, raised_at, problem)
     VALUES (1, 'app', 'message', $1, $2, now(), '{"title": "Faulty", "status": 422, "code": "invalid", "detail": "Faulty."}') RETURNING id`,
    [Buffer.from(payload), headers],
  );
  return id;
}

describe('erasing an object', () => {
  test('hides it at once, and then removes it from every table', async () => {
    const { admin } = tidings;
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [WEEKLY]);
    const [objectId, secret, other] = [unique('erased'), unique('secret'), ann.objectId];
    const attributes = { name: secret };
    const chat = { type: 'chat', format: 'slack', url: endpoint.url };
    await ann.subscribe([WEEKLY, endpoint.channel, chat], { objectId }, admin);
    await ann.subscribe([EMAIL], { objectId, event: 'CreateObject' }, admin);
    await admin.put('/v1/shared-subscriptions/on-one', { ...document(objectId), event: 'Attaching', to: ['group:x'] });

    const save = {
      operations: [{ op: 'create', ...document(objectId), attributes }, attached(objectId), attached(other)],
    };
    const once = { 'Idempotency-Key': unique('key') };
    const { events } = await admin.post('/v1/publish', save, once);
    const cloudEvent = { specversion: '1.0', id: '1', source: 'app', type: 'Document.Attaching', subject: objectId };
    const sendCloudEvent = () =>
      admin.post('/v1/cloudevents', cloudEvent, { 'content-type': 'application/cloudevents+json' });
    await sendCloudEvent();
    const session = await admin.post('/v1/sessions');
    const operations = [{ op: 'update', ...document(objectId), attributes: { title: secret } }];
    await admin.post(`/v1/sessions/${session.id}/operations`, { operations }, { 'Idempotency-Key': unique('key') });
    await setAside(publishSql(attached(objectId, { event: 'Misspelt', attributes })));
    await setMessageAside(JSON.stringify({ ...cloudEvent, data: attributes }));
    await setMessageAside(JSON.stringify(attributes), {
      'ce-type': 'com.example.Document.Attached',
      'ce-subject': objectId,
    });
    await setMessageAside(JSON.stringify(save).slice(0, -20));
    const kept = await setMessageAside(
      JSON.stringify({ operations: [{ op: 'delete', type: 'Part', objectId: other }] }),
    );
    await ann.skipAhead();
    await eventually(async () =>
      expect((await ann.deliveries()).map(({ status }) => status).sort()).toEqual([
        'captured',
        'captured',
        'sent',
        'sent',
      ]),
    );
    expect(await shownTo(ann)).toContain(secret);
    expect(await tablesHolding(tidings.database, objectId, secret)).toEqual(
      expect.arrayContaining(['audit_entries', 'deliveries', 'receipts', 'rejected_items', 'session_operations']),
    );
    const [single] = await ann.deliveries(`&eventId=${events[0].id}`);

    const hold = await holdEvent(events[0].id);
    expect(await publish(erasing(objectId))).toEqual([]);
    await hold.reached();
    expect(await shownTo(ann)).not.toMatch(new RegExp(`${objectId}|${secret}`));
    for (const path of [`events/${events[1].id}`, `deliveries/${single.id}`, `objects/Document/${objectId}`]) {
      expect((await admin.request('GET', `/v1/${path}`)).status).toBe(404);
    }
    expect(await admin.get('/v1/events?limit=1')).toMatchObject({ items: [{ id: events[2].id }] });
    expect(await admin.get(`/v1/events?search=${secret}&limit=1`)).toEqual({ items: [], nextCursor: null });
    const digest = { kind: 'digest', status: 'captured', subject: null };
    expect((await admin.get(`/v1/deliveries?limit=1&userId=${ann.api.userId}`)).items).toMatchObject([digest]);
    expect(await ann.deliveries()).toMatchObject([digest]);

    await hold.release();
    await expectGone(objectId, secret);
    expect(await ann.api.get('/v1/users/me/inbox/count')).toEqual({ total: 1, unread: 1, open: 0 });
    expect(await ann.deliveries()).toMatchObject([digest]);
    expect(await rejected()).toMatchObject([{ id: kept }]);
    expect((await admin.request('GET', `/v1/sessions/${session.id}`)).status).toBe(404);
    expect(await admin.list(`/v1/audit?target=${hashOf(objectId)}`)).toMatchObject([
      { action: 'object.erased', actor: 'admin', details: { type: 'Document' } },
    ]);

    const repeat = await admin.post('/v1/publish', save, once);
    expect(repeat.events).toEqual([
      { ...events[0], objectId: 'erased' },
      { ...events[1], objectId: 'erased' },
      events[2],
    ]);
    expect((await sendCloudEvent()).events).toMatchObject([{ objectId: 'erased' }]);
    expect(await tablesHolding(tidings.database, objectId)).toEqual([]);
  });

  test('leaves its events out of a message that waits, and drops one that has no others', async () => {
    const endpoint = await startEndpoint();
    const chat = { type: 'chat', format: 'slack', url: endpoint.url, hold: '1h' };
    const [ann, bob] = [await watch(tidings, [chat]), await watch(tidings, [chat])];
    await ann.subscribe([chat], { objectId: bob.objectId });
    const earlier = unique('earlier');
    const [first] = await publish(attached(earlier), attached(bob.objectId), attached(ann.objectId));
    const hold = await holdEvent(first.id);
    await publish(erasing(earlier));
    await hold.reached();

    await publish(erasing(bob.objectId));
    await Promise.all([ann.skipAhead(), bob.skipAhead()]);
    const { body } = await endpoint.call();
    expect(body).toContain(ann.objectId);
    expect(body).not.toContain(bob.objectId);
    await eventually(async () => expect(await bob.deliveries('&status=pending')).toEqual([]));
    await hold.release();
    await finished();
    expect(await bob.deliveries()).toEqual([]);
    expect(endpoint.calls).toHaveLength(1);
  });

  test('waits for a message that is being sent, whose text is stored afterwards', async () => {
    const answer = gate();
    const endpoint = await startEndpoint(() => answer.opened.then(() => 200));
    const ann = await watch(tidings, [{ type: 'chat', format: 'slack', url: endpoint.url, hold: '1h' }]);
    const [objectId, secret] = [unique('erased'), unique('secret')];
    await ann.subscribe([{ type: 'chat', format: 'slack', url: endpoint.url, hold: '1h' }], { objectId });
    await publish(attached(objectId, { attributes: { name: secret } }), attached(ann.objectId));
    await ann.skipAhead();
    expect((await endpoint.call()).body).toContain(secret);

    const idle = unique('idle');
    await publish(attached(idle), erasing(objectId), erasing(idle));
    await eventually(async () => (await countOf(tidings.database, 'events WHERE object_id = $1', [idle])) === 0);
    answer.open();
    await ann.latest({ status: 'sent' });
    await expectGone(objectId, secret);
  });

  test('works for one that is deleted or was never stored, and spares the next object with its id', async () => {
    const [deleted, raised, reused] = [unique('deleted'), unique('raised'), unique('reused')];
    const create = (objectId: string, name: string) => ({ op: 'create', ...document(objectId), attributes: { name } });
    await publish(
      create(deleted, 'a'),
      { op: 'delete', ...document(deleted) },
      attached(raised),
      create(reused, 'older-name'),
    );
    await publish(
      erasing(deleted),
      erasing(raised),
      erasing(unique('unknown')),
      erasing(reused),
      create(reused, 'newer'),
    );
    await publish(attached(reused));
    await expectGone(deleted, raised, 'older-name');
    await finished();
    const events = await tidings.admin.list(`/v1/events?objectId=${reused}`);
    expect(events).toMatchObject([{ event: 'Attached' }, { event: 'CreateObject', attributes: { name: 'newer' } }]);
  });

  test('opens nothing that its readers kept closed', async () => {
    const ann = await tidings.user(unique('ann'), { groups: ['board'] });
    const [parent, part] = [
      { type: 'Folder', objectId: unique('folder') },
      { type: 'Part', objectId: unique('part') },
    ];
    await ann.post('/v1/users/me/subscriptions', { type: 'Document', event: 'Attaching' });
    await publish(
      { op: 'create', ...parent, readers: ['group:board'] },
      { op: 'create', ...part, readers: ['group:board'] },
      { op: 'raise', ...document(unique('doc')), event: 'Attaching', parent },
    );
    await publish(
      { op: 'update', ...parent, readers: [] },
      erasing(parent.objectId, 'Folder'),
      erasing(part.objectId, 'Part'),
    );
    await finished();
    expect(await refusal({ op: 'raise', ...part, event: 'Superseded' })).toMatchObject({ code: 'unknown_object' });
    await publish({ op: 'create', ...parent });
    expect(await ann.list('/v1/users/me/inbox')).toEqual([]);
  });

  test('covers a raise that is under way, and one that follows shows nothing of the object', async () => {
    const [objectId, secret] = [unique('erased'), unique('secret')];
    await publish({ op: 'create', ...document(objectId), attributes: { name: secret } });
    // The erasure stops at this row, after it has drawn its event id.
    const hold = await holdRows(tidings.database, 'objects WHERE object_id = $1', [objectId]);
    const erasure = publish(erasing(objectId));
    await hold.reached();
    let hasRaised = false;
    const raise = publish(attached(objectId)).finally(() => (hasRaised = true));
    const waiting = `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await eventually(async () => hasRaised || (await tidings.database.queryNodes(`SELECT FROM ${waiting}`)).length > 1);
    await hold.release();
    await Promise.all([erasure, raise]);
    await finished();
    expect(await tablesHolding(tidings.database, secret)).toEqual([]);
  });

  test('works in GraphQL, sessions, outbox calls and messages', async () => {
    const { admin } = tidings;
    const ids = ['graphql', 'session', 'message', 'outbox'].map(unique) as [string, string, string, string];
    await publish(...ids.map((objectId) => ({ op: 'create', ...document(objectId) })));
    await ask(
      admin,
      `mutation { publish(operations: [{op: delete, type: "Document", objectId: "${ids[0]}", erase: true}]) { events { id } } }`,
    );
    const session = `/v1/sessions/${(await admin.post('/v1/sessions')).id}`;
    await admin.post(`${session}/operations`, { operations: [erasing(ids[1]), erasing(unique('unknown'))] });
    expect((await admin.get(session)).operations[0]).toEqual({ ...erasing(ids[1]), actor: 'admin' });
    await admin.post(`${session}/save`);
    const message = await setMessageAside(JSON.stringify({ operations: [erasing(ids[2])] }));
    expect(await admin.post(`/v1/sources/app/rejected/${message}/retry`)).toMatchObject({ published: true });

    const [file, orphan] = [unique('file'), unique('orphan')];
    await setAside(`INSERT INTO files VALUES ('${file}', 'a', NULL), ('${orphan}', 'b', 'missing')`);
    await app.query(`DELETE FROM files WHERE id = '${file}';
      ${publishSql(erasing(ids[3]), erasing(file, 'Drawing'), erasing(orphan, 'Drawing'))}`);
    await drained(admin, 'app');
    await expectGone(...ids, file, orphan);
    expect(await admin.list(`/v1/audit?target=${hashOf(ids[3])}`)).toMatchObject([{ actor: 'source:app' }]);
  });

  test('is refused for a publisher, another operation, a misspelt type and an object with children', async () => {
    const parent = { type: 'Folder', objectId: unique('folder') };
    await publish({ op: 'create', ...parent }, { op: 'create', type: 'Folder', parent });
    const publisher = await tidings.user(undefined, { roles: ['publisher'] });
    expect(await refusal(erasing('a'), publisher)).toMatchObject({ status: 403 });
    expect(await refusal(attached('a', { erase: true }))).toMatchObject({ errors: [{ path: 'operations[0].erase' }] });
    expect(await refusal(erasing('a', 'Documnet'))).toMatchObject({ errors: [{ path: 'operations[0].type' }] });
    expect(await refusal(erasing(parent.objectId, 'Folder'))).toMatchObject({ code: 'has_children' });
    expect(await tidings.admin.list(`/v1/events?objectId=${parent.objectId}`)).toHaveLength(1);
  });
});

describe('erasing a user', () => {
  test('hides who they were at once, and then removes it from every table', async () => {
    const { admin } = tidings;
    const [id, name, secret] = [unique('leaver'), unique('Name'), unique('secret')];
    const leaver = await tidings.user(id, { name, email: `${id}@example.test`, roles: ['admin'] });
    const endpoint = await startEndpoint();
    const ann = await watch(tidings, [EMAIL, endpoint.channel]);
    const { objectId } = ann;
    await ann.subscribe([], { event: 'ModifyObject' }, leaver);
    await leaver.put('/v1/shared-subscriptions/by-leaver', { type: 'Part', event: 'Superseded', to: ['group:x'] });
    await leaver.post('/v1/rules', { type: 'Part', event: 'Released', filters: [], message: 'No.' });
    const operations = [
      { op: 'create', ...document(objectId), attributes: { name: 'Pump' } },
      { op: 'update', ...document(objectId), attributes: { state: 'Draft' } },
      attached(objectId, { data: { Status: secret } }),
    ];
    const { events } = await leaver.post('/v1/publish', { operations });
    const session = await admin.post('/v1/sessions');
    await admin.post(`/v1/sessions/${session.id}/operations`, { operations: [attached(objectId, { actor: id })] });
    await setAside(publishSql(attached(objectId, { event: 'Misspelt', actor: id, data: { Status: secret } })));
    await setAside(`SET tidings.actor = '${id}'; INSERT INTO files VALUES ('waits', 'a', 'missing')`);
    await eventually(async () => expect(await ann.deliveries('&status=pending')).toEqual([]));
    expect(await shownTo(ann)).toMatch(new RegExp(`${name}.*${secret}`));

    const hold = await holdEvent(events[0].id);
    expect((await admin.request('DELETE', `/v1/users/${id}?erase=true`)).status).toBe(204);
    await hold.reached();
    const expectErased = async () => {
      expect(await shownTo(ann)).not.toMatch(new RegExp(`${id}|${name}|${secret}`));
      const erased = {
        actor: 'erased',
        actorName: null,
        attributes: { name: 'Pump' },
        headline: expect.stringContaining('Pump'),
      };
      const inbox = await ann.api.list('/v1/users/me/inbox');
      expect(inbox).toMatchObject([erased, erased]);
      expect(inbox.map(({ data }) => data)).toEqual([{}, {}]);
      for (const query of [`events?actor=${id}`, `audit?actor=${id}`, `audit?target=${id}`]) {
        expect(await admin.list(`/v1/${query}`)).toEqual([]);
      }
    };
    await expectErased();

    await hold.release();
    await expectGone(id, name, secret);
    await expectErased();
    expect(await rejected()).toContainEqual(
      expect.objectContaining({ payload: expect.objectContaining({ objectId: 'waits' }) }),
    );
    expect(await admin.list('/v1/audit?action=user.erased')).toMatchObject([{ actor: 'admin', target: hashOf(id) }]);
    expect(await admin.list('/v1/audit?action=user.deleted')).toEqual([]);
  });

  test('works after a deletion, and spares the next user with the id', async () => {
    const { admin } = tidings;
    const [{ userId: actor }, ann] = [await tidings.user(), await watch(tidings, [])];
    const first = await ann.raise({ actor });
    await admin.delete(`/v1/users/${actor}`);
    const hold = await holdEvent(first);
    await ask(admin, `mutation { deleteUser(user: "${actor}", erase: true) }`);
    await tidings.user(actor);
    const reader = await followEventStream(ann.api, {
      after: (await ann.api.get('/v1/users/me/feed?after=now')).nextCursor,
    });
    const second = await ann.raise({ actor });
    await eventually(() => expect(reader.received).toMatchObject([{ entry: { id: second, actor } }]));
    await hold.release();
    await finished();
    expect(await admin.list(`/v1/events?objectId=${ann.objectId}`)).toMatchObject([
      { actor, data: { Status: 'Succeeded' } },
      { actor: 'erased' },
    ]);
    const entries = await admin.list(`/v1/audit?target=${actor}`);
    expect(entries.map(({ action }) => action)).toEqual(['key.created', 'user.created']);
  });

  test('covers a save that is under way', async () => {
    const [actor, ann] = [unique('actor'), await watch(tidings, [])];
    await publish({ op: 'create', ...document(ann.objectId) });
    const reader = await followEventStream(ann.api);
    const hold = await holdRows(tidings.database, 'objects WHERE object_id = $1', [ann.objectId]);
    const update = { op: 'update', ...document(ann.objectId), attributes: { name: 'b' } };
    const save = publish(update, attached(ann.objectId, { actor }));
    await hold.reached();
    await tidings.admin.delete(`/v1/users/${actor}?erase=true`);
    // Jobs take turns, so one that had not waited for the save would have ended by the time that a later one has.
    await tidings.database.query(
      `INSERT INTO erasures (tenant_key, type, object_id, last_event_id) VALUES (1, 'Part', 'later', 0)`,
    );
    await eventually(async () => (await countOf(tidings.database, 'erasures WHERE tenant_key = 1')) === 0);
    await hold.release();
    await save;
    await eventually(() => expect(reader.received).toMatchObject([{ entry: { actor: 'erased' } }]));
    await expectGone(actor);
  });

  test('needs the rights that deleting needs, and the id `erased` is nobody’s', async () => {
    const service = await tidings.user(undefined, { roles: ['service'] });
    const statusOf = async (api: Api, id: string) => (await api.request('DELETE', `/v1/users/${id}?erase=true`)).status;
    expect(await statusOf(await tidings.user(), 'me')).toBe(403);
    expect(await statusOf(service, 'admin')).toBe(403);
    expect(await statusOf(tidings.admin, 'admin')).toBe(409);
    expect(await statusOf(service, 'erased')).toBe(422);
    expect((await service.request('PUT', '/v1/users/erased', {})).status).toBe(422);
  });
});

test('a kill in the middle leaves it hidden, and the next start finishes it, with counts that are right', async () => {
  const ann = await watch(tidings, []);
  const secret = unique('secret');
  const events = await publish(...Array(4200).fill(attached(ann.objectId, { data: { Status: secret } })));
  await ann.api.get('/v1/users/me/inbox/count');
  const { database } = tidings;
  await eventually(async () => (await countOf(database, 'inbox_summaries WHERE total = 4200')) > 0);
  await eventually(async () => (await countOf(database, 'event_counts')) > 0);

  const hold = await holdEvent(events[1500].id);
  await publish(erasing(ann.objectId));
  await hold.reached();
  await tidings.kill();
  expect(await countOf(database, 'events WHERE object_id = $1', [ann.objectId])).toBe(3200);
  await tidings.restart({ TIDINGS_TENANTS: 'on' });
  expect(await ann.api.list('/v1/users/me/inbox')).toEqual([]);
  expect(await tidings.admin.list(`/v1/events?objectId=${ann.objectId}`)).toEqual([]);

  await hold.release();
  await expectGone(ann.objectId, secret);
  expect(await ann.api.get('/v1/users/me/inbox/count')).toEqual({ total: 0, unread: 0, open: 0 });
  const [{ counted }] = await database.query('SELECT sum(events)::int AS counted FROM event_counts');
  expect(counted).toBe(await countOf(database, 'events WHERE id < 4096'));
});

test('with tenants, an object is erased in one and a user in all, but not by a customer’s key', async () => {
  const { admin } = tidings;
  await tidings.restart({ TIDINGS_TENANTS: 'on' });
  const [acme, globex] = [naming('acme', admin), naming('globex', admin)];
  const actor = unique('actor');
  for (const tenant of ['acme', 'globex']) await admin.put(`/v1/tenants/${tenant}`, {});
  await acme.put(`/v1/users/${actor}`, {});
  for (const api of [acme, globex])
    await api.post('/v1/publish', { operations: [attached('17', { actor }), attached('18', { actor })] });
  await acme.put('/v1/users/customer', { roles: ['service'] });
  const { key } = await acme.post('/v1/users/customer/keys', { name: 'theirs' });
  const asCustomer = { authorization: `Bearer ${key}` };
  expect((await admin.request('DELETE', `/v1/users/${actor}?erase=true`, undefined, asCustomer)).status).toBe(403);

  await admin.post('/v1/publish', { operations: [erasing('17')] }, asCustomer);
  await globex.delete(`/v1/users/${actor}?erase=true`);
  const expectErased = async () =>
    expect((await admin.get('/v1/events?limit=3')).items).toMatchObject([
      { tenant: 'globex', objectId: '18', actor: 'erased' },
      { tenant: 'globex', objectId: '17', actor: 'erased' },
      { tenant: 'acme', objectId: '18', actor: 'erased' },
    ]);
  await expectErased();
  await expectGone(actor);
  await finished();
  await expectErased();
  expect(await acme.list('/v1/events')).toHaveLength(1);
});
