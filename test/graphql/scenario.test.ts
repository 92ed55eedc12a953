import { Api, useTidings } from '../support/index.js';
import { ask } from './ask.js';

const tidings = useTidings();

const PASSWORD = 'a long password';
const SUBSCRIBE = 'mutation ($input: SubscriptionInput!) { subscribe(input: $input) { created } }';

async function signIn(): Promise<Api> {
  const { login } = await ask(
    tidings.anonymous,
    `mutation { login(userId: "ann", password: "${PASSWORD}") { token } }`,
  );
  return new Api(tidings.url, login.token);
}

async function save(api: Api, ...operations: object[]): Promise<any[]> {
  const { openSession } = await ask(api, 'mutation { openSession { id } }');
  const { saveSession } = await ask(
    api,
    `mutation ($id: String!, $operations: [OperationInput!]!) {
      appendOperations(id: $id, operations: $operations) { pending }
      saveSession(id: $id) { events { objectId } }
      closeSession(id: $id)
    }`,
    { id: openSession.id, operations },
  );
  return saveSession.events;
}

async function inboxOf(api: Api): Promise<string[]> {
  const { viewer } = await ask(api, '{ viewer { inbox { nodes { event publisher { attributes } } } } }');
  return viewer.inbox.nodes.map(({ event, publisher }: any) => `${event} ${publisher.attributes.name}`).reverse();
}

test('the reference scenario, through GraphQL alone', async () => {
  await ask(
    tidings.admin,
    `mutation { putUser(user: "ann", input: { password: "${PASSWORD}", roles: [subscriber, publisher] }) { created } }`,
  );
  let ann = await signIn();
  const { type } = await ask(ann, '{ type(name: "Document") { events { name } } }');
  expect(type.events).toEqual(expect.arrayContaining([{ name: 'CreateObject' }, { name: 'Attaching' }]));

  const named = [{ category: 'ON_PUBLISHER', condition: '[name is_like Document*]' }];
  await ask(ann, SUBSCRIBE, { input: { type: 'Document', event: 'CreateObject' } });
  await ask(ann, SUBSCRIBE, { input: { type: 'Document', event: 'Attaching', filters: named } });
  const [created] = await save(ann, { op: 'create', type: 'Document', attributes: { name: 'Document-1' } });
  const succeeded = [{ category: 'ON_EVENT', name: 'Status', value: 'Succeeded' }];
  await ask(ann, SUBSCRIBE, { input: { type: 'Document', ...created, event: 'Attached', filters: succeeded } });

  await ask(ann, 'mutation { logout }');
  ann = await signIn();
  const [second] = await save(ann, { op: 'create', type: 'Document', attributes: { name: 'Document-2' } });
  expect(await inboxOf(ann)).toEqual(['CreateObject Document-1', 'CreateObject Document-2']);

  const { objects } = await ask(
    ann,
    '{ objects(type: "Document", where: "[name == Document-1]") { nodes { objectId } } }',
  );
  expect(objects.nodes).toEqual([created]);
  const [first] = objects.nodes;
  await save(
    ann,
    { op: 'raise', type: 'Document', ...second, event: 'Attaching' },
    { op: 'raise', type: 'Document', ...first, event: 'Attached', data: { Status: 'Failed' } },
    { op: 'raise', type: 'Document', ...first, event: 'Attached', data: { Status: 'Succeeded' } },
  );
  expect((await inboxOf(ann)).slice(2)).toEqual(['Attaching Document-2', 'Attached Document-1']);
  expect(await ask(ann, '{ subscribers(event: "Attached") { nodes { userId } } }')).toEqual({
    subscribers: { nodes: [{ userId: 'ann' }] },
  });

  await save(ann, { op: 'delete', type: 'Document', ...first }, { op: 'delete', type: 'Document', ...second });
  expect(
    await ask(ann, 'mutation { removeInboxEntries(all: true) { deleted } unsubscribe(all: true) { deleted } }'),
  ).toEqual({ removeInboxEntries: { deleted: 4 }, unsubscribe: { deleted: 2 } });
  expect(await ask(ann, '{ viewer { inboxCount { total } subscriptions { nodes { id } } } }')).toEqual({
    viewer: { inboxCount: { total: 0 }, subscriptions: { nodes: [] } },
  });
});
