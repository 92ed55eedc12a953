import { publish } from '../core/operations.js';
import { ask } from '../graphql/ask.js';
import { closeReaders, followEventStream } from '../live/readers.js';
import { eventually, tempFolder, useTidings } from '../support/index.js';
import { startEndpoint } from './endpoint.js';
import { startDevice } from './push-service.js';
import { EMAIL, unique, watch, type Watcher } from './scenario.js';

const DEFINITIONS = `<Package Name="P">
  <DataStream Name="Note">
    <DataStreamArg Name="Cc" Type="Json" Refers="User"/>
    <DataStreamArg Name="Mentioned" Type="Json"/>
    <DataStreamArg Name="Team" Type="String" Refers="Team"/>
    <DataStreamArg Name="Link" Type="ObjRef"/>
  </DataStream>
  <Class Name="Team"/>
  <Class Name="Document">
    <Attribute Name="approvers" Type="FixedStringArray" Refers="User"/>
    <Event Name="Attached"><DataStreamRef Name="Note"/></Event>
  </Class>
</Package>`;

const tidings = useTidings({
  env: {
    TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8',
    TIDINGS_EVENT_DEFS: tempFolder({ 'P.event': DEFINITIONS }),
    TIDINGS_TEMPLATES_DIR: tempFolder({
      'locales/en.json': '{"headline_Attached": "{actor} attached", "field_Cc": "Copy to"}',
    }),
  },
});

afterEach(closeReaders);

const person = async (name: string) => (await tidings.user(unique('id'), { name })).userId;
const newest = async ({ api }: Watcher) => (await api.list('/v1/users/me/inbox'))[0];
const mailOf = async (reader: Watcher, eventId: string) =>
  (await reader.latest({ eventId, status: 'captured' }, `&eventId=${eventId}`)).mail;

it('says who was added to a list, in mail, the inbox, the feed, a stream, the log and GraphQL', async () => {
  const [reader, ann, bob] = [await watch(tidings, []), await person('Ann Lee'), await person('Bob <Marsh>')];
  const object = { type: 'Document', objectId: reader.objectId };
  await reader.subscribe([EMAIL], { event: 'ModifyObject' });
  const stream = await followEventStream(reader.api);
  await reader.publish({ op: 'create', ...object, attributes: { approvers: [bob], state: 'Draft' } });
  const id = await reader.publish({
    op: 'update',
    ...object,
    attributes: { approvers: [bob, ann], state: 'Out' },
    actor: bob,
  });

  const { text, html } = await mailOf(reader, id);
  expect(text).toContain('\nWho: Bob <Marsh>\n');
  expect(text).toContain('\n  Approvers: Ann Lee was added\n  State: Draft → Out\n');
  expect(text + html).not.toMatch(new RegExp(`${ann}|${bob}`));
  expect(html).toContain('Bob &lt;Marsh&gt;');
  const entry = { summary: 'Approvers: Ann Lee was added · State: Draft → Out' };
  expect(await newest(reader)).toMatchObject({ ...entry, attributes: { approvers: [bob, ann] } });
  expect(await reader.api.list('/v1/users/me/feed')).toMatchObject([entry]);
  expect((await ask(reader.api, '{ viewer { inbox { nodes { summary } } } }')).viewer.inbox.nodes).toEqual([entry]);
  await eventually(() => expect(stream.received).toMatchObject([{ entry }]));
  const log = `/v1/events?objectId=${reader.objectId}&event=ModifyObject`;
  expect(await tidings.admin.list(`${log}&summaries=true`)).toMatchObject([entry]);
  expect((await tidings.admin.list(log))[0]).not.toHaveProperty('summary');
  const logged = `{ event(id: "${id}") { summary } events(objectId: "${reader.objectId}", first: 1) { nodes { summary } } }`;
  expect(await ask(tidings.admin, logged)).toEqual({ event: entry, events: { nodes: [entry] } });
  expect((await tidings.admin.get('/v1/types/Document')).attributes).toMatchObject([{ refers: 'User' }]);
});

it('names people in chat and push, and leaves the ids to webhooks', async () => {
  const [room, hook, ann] = [await startEndpoint(), await startEndpoint(), await person('Ann Lee')];
  const reader = await watch(tidings, []);
  const device = await startDevice((await reader.api.get('/v1/push/key')).publicKey);
  await tidings.admin.post(`/v1/users/${reader.api.userId}/devices`, device.subscription);
  const channels = [
    { type: 'chat', format: 'slack', url: room.url },
    { type: 'push' },
    { type: 'webhook', url: hook.url },
  ];
  await reader.subscribe(channels, {}, tidings.admin);
  await reader.raise({ data: { Cc: [ann] }, actor: 'source:app' });

  expect((await device.push()).payload).toMatchObject({ title: 'Someone attached', body: 'Copy to: Ann Lee' });
  const [post, call] = [(await room.call()).body, (await hook.call()).body];
  expect(post).toContain('Ann Lee');
  expect(post).not.toMatch(new RegExp(`${ann}|source:`));
  expect(call).toContain(ann);
  expect(call).not.toContain('Ann Lee');
});

it('takes the paths of shared subscriptions for users, and keeps an id that has no name', async () => {
  const [reader, ann] = [await watch(tidings, []), await person('Ann Lee')];
  const object = { type: 'Document', objectId: reader.objectId };
  const to = ['argument:Mentioned', 'argument:Previous.owner'];
  await tidings.admin.put('/v1/shared-subscriptions/involved', { type: 'Document', event: '*', to, channels: [] });
  await reader.raise({
    data: { Cc: [ann, reader.api.userId, 'stranger'], Mentioned: ann, Team: '' },
    actor: 'source:app',
  });
  expect(await newest(reader)).toMatchObject({
    headline: 'Someone attached',
    summary: `Copy to: Ann Lee, ${reader.api.userId}, stranger · Mentioned: Ann Lee`,
  });

  await reader.subscribe([EMAIL], { event: 'ModifyObject' });
  await reader.publish({ op: 'create', ...object });
  const id = await reader.publish({ op: 'update', ...object, attributes: { owner: ann, code: ann }, actor: 'timer:x' });
  expect((await newest(reader)).summary).toBe(`Owner: (none) → Ann Lee · Code: (none) → ${ann}`);
  const { text, html } = await mailOf(reader, id);
  expect(text + html).not.toMatch(/timer:|Who/);
});

it("shows an object's name only to those who may read it", async () => {
  const [insider, outsider] = [await watch(tidings, [EMAIL], { groups: ['board'] }), await watch(tidings, [])];
  const team = { type: 'Team', objectId: unique('team') };
  await outsider.subscribe([EMAIL], { objectId: insider.objectId });
  const streams = [await followEventStream(insider.api), await followEventStream(outsider.api)];
  await insider.publish({ op: 'create', ...team, attributes: { name: 'Merger' }, readers: ['group:board'] });
  const id = await insider.raise({ data: { Team: team.objectId, Link: team } });

  const summaries = ['Team: Merger · Link: Merger', `Team: ${team.objectId} · Link: Team ${team.objectId}`];
  await eventually(() => expect(streams.map(({ received }) => received[0]?.entry.summary)).toEqual(summaries));
  expect((await mailOf(insider, id)).text).toContain('Team: Merger');
  expect(JSON.stringify(await mailOf(outsider, id))).not.toContain('Merger');
  await tidings.admin.put(`/v1/users/${insider.api.userId}`, { groups: [] });
  expect((await newest(insider)).summary).toBe(summaries[1]);
});

it('removes the stored mail that names a deleted user or an erased object, and no other', async () => {
  const [reader, ann, bob] = [await watch(tidings, [EMAIL]), await person('Ann Gone'), await person('Bob Stays')];
  const team = { type: 'Team', objectId: unique('team') };
  await reader.publish({ op: 'create', ...team, attributes: { name: 'Team Gone' } });
  const ids: string[] = [];
  for (const data of [{ Cc: ann }, { Link: team }, { Cc: bob }]) ids.push(await reader.raise({ data }));
  const mails = () => Promise.all(ids.map((id) => mailOf(reader, id)));
  expect(await mails()).not.toContain(null);

  await tidings.admin.delete(`/v1/users/${ann}`);
  await publish(tidings.admin, { op: 'delete', ...team, erase: true });
  expect(await mails()).toMatchObject([null, null, { text: expect.stringContaining('Bob Stays') }]);
  const left = `SELECT id FROM deliveries WHERE captured::text LIKE '%Gone%' OR named::text ~ $1`;
  await eventually(async () => expect(await tidings.database.query(left, [`${ann}|${team.objectId}`])).toEqual([]));
});
