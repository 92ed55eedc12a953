import { Api, useTidings } from '../support/index.js';
import { ask, refusalOf } from './ask.js';

const ORIGIN = 'https://app.example.com';
const tidings = useTidings({ env: { TIDINGS_CORS_ORIGINS: ORIGIN } });

const PUBLISH = 'mutation ($operations: [OperationInput!]!) { publish(operations: $operations) { events { id } } }';
const folder = (objectId: string) => ({ type: 'Folder', objectId });
const part = (objectId: string) => ({ type: 'Part', objectId });
const supersede = (objectId: string, more: object = {}) => ({
  op: 'raise',
  ...part(objectId),
  event: 'Superseded',
  ...more,
});

const publish = (...operations: object[]) => ask(tidings.admin, PUBLISH, { operations });

async function subscribe(api: Api, input: object, user = 'me'): Promise<any> {
  const query = `mutation ($user: String!, $input: SubscriptionInput!) {
    subscribe(user: $user, input: $input) { subscription { id createdBy } }
  }`;
  return (await ask(api, query, { user, input })).subscribe.subscription;
}

async function heardBy(api: Api): Promise<string[]> {
  const { viewer } = await ask(api, '{ viewer { feed { nodes { objectId } } } }');
  return viewer.feed.nodes.map(({ objectId }: any) => objectId);
}

test('groups and inherited readers decide who hears, finds and previews', async () => {
  const [ann, bob] = [await tidings.user('ann'), await tidings.user('bob')];
  await ask(tidings.admin, 'mutation { putUser(user: "ann", input: { groups: ["design"] }) { created } }');
  for (const user of [ann, bob]) await subscribe(user, { type: 'Drawing', event: 'CreateObject' });
  await publish(
    { op: 'create', ...folder('closed'), readers: ['group:design'] },
    { op: 'create', type: 'Drawing', objectId: 'plan', parent: folder('closed') },
  );
  const query = `{
    viewer { inbox { nodes { objectId } } }
    objects(type: "Drawing") { nodes { objectId } }
    previewSubscription(input: { type: "Drawing", event: "CreateObject" }) { items { objectId } }
  }`;
  const seeing = (nodes: object[]) => ({
    viewer: { inbox: { nodes } },
    objects: { nodes },
    previewSubscription: { items: nodes },
  });
  expect(await ask(ann, query)).toEqual(seeing([{ objectId: 'plan' }]));
  expect(await ask(bob, query)).toEqual(seeing([]));
  expect(await refusalOf(bob, '{ object(type: "Drawing", objectId: "plan") { type } }')).toMatchObject({ status: 404 });
});

test('a minted token serves a page of an allowed origin', async () => {
  const [service, { userId }] = [await tidings.user(undefined, { roles: ['service'] }), await tidings.user()];
  const { mintToken } = await ask(service, `mutation { mintToken(user: "${userId}", expiresIn: 600) { token } }`);
  const page = new Api(tidings.url, mintToken.token);
  expect(await page.request('POST', '/graphql', { query: '{ viewer { id } }' }, { origin: ORIGIN })).toMatchObject({
    headers: { 'access-control-allow-origin': ORIGIN },
    body: { data: { viewer: { id: userId } } },
  });
});

test('a recursive subscription covers what is moved under it, and the tree stays whole', async () => {
  const ann = await tidings.user();
  await publish(
    { op: 'create', ...folder('top') },
    { op: 'create', ...folder('inner'), parent: folder('top') },
    { op: 'create', ...part('moved') },
  );
  await subscribe(ann, { ...folder('top'), event: 'Superseded', recursive: true });
  const move = (parent: object | null) => ({ op: 'update', ...part('moved'), parent });
  await publish(supersede('moved'), move(folder('inner')), supersede('moved'), move(null), supersede('moved'));
  expect(await heardBy(ann)).toEqual(['moved']);

  const codeOf = async (operation: object) =>
    (await refusalOf(tidings.admin, PUBLISH, { operations: [operation] })).code;
  expect(await codeOf({ op: 'update', ...folder('top'), parent: folder('inner') })).toBe('cycle');
  expect(await codeOf({ op: 'delete', ...folder('top') })).toBe('has_children');
});

test('a subscription made by an admin can be paused, given an expiry, resumed and left by its user', async () => {
  const ann = await tidings.user();
  const { id, createdBy } = await subscribe(tidings.admin, { type: 'Part', event: 'Superseded' }, ann.userId);
  expect(createdBy).toBe('admin');
  const query = `mutation ($input: SubscriptionChangesInput!) { updateSubscription(id: "${id}", input: $input) { status } }`;
  const change = async (input: object) => (await ask(ann, query, { input })).updateSubscription.status;

  expect(await change({ paused: true, expiresAt: '2999-01-01T00:00:00Z' })).toBe('paused');
  await publish(supersede('while paused'));
  expect(await change({ paused: false, ignoreOwn: true })).toBe('active');
  await publish(supersede('own', { actor: ann.userId }), supersede("another's"));
  const expiry = async () => (await ask(ann, `{ subscription(id: "${id}") { expiresAt } }`)).subscription.expiresAt;
  expect(await expiry()).toBe('2999-01-01T00:00:00.000Z');
  await change({ expiresAt: null });
  expect(await expiry()).toBeNull();
  await ask(ann, `mutation { deleteSubscription(id: "${id}") }`);
  await publish(supersede('after leaving'));
  expect(await heardBy(ann)).toEqual(["another's"]);
});

test('a filter sees previous values, and explain names the test that failed', async () => {
  const ann = await tidings.user();
  const filters = [
    { category: 'ON_EVENT', condition: '[Previous.state == Review]' },
    { category: 'ON_PUBLISHER', condition: '[state == Released]' },
  ];
  await subscribe(ann, { type: 'Part', event: 'ModifyObject', filters });
  const released = (objectId: string, state: string) => [
    { op: 'create', ...part(objectId), attributes: { state } },
    { op: 'update', ...part(objectId), attributes: { state: 'Released' } },
  ];
  const { publish: saved } = await publish(...released('reviewed', 'Review'), ...released('hasty', 'Draft'));
  expect(await heardBy(ann)).toEqual(['reviewed']);

  const { explain } = await ask(
    tidings.admin,
    `{ explain(eventId: "${saved.events[3].id}", userId: "${ann.userId}") {
      events { misses { reason failedTest { filter path value } } }
    } }`,
  );
  expect(explain.events).toEqual([
    { misses: [{ reason: 'filter', failedTest: { filter: 0, path: 'Previous.state', value: 'Draft' } }] },
  ]);
});

test("a veto leaves a session's operations pending until its rule is deleted", async () => {
  const { createRule, openSession } = await ask(
    tidings.admin,
    `mutation {
      createRule(input: {
        type: "Part", event: "Released", message: "No drafts.", filters: [{ category: ON_EVENT, name: "Revision", value: "0" }]
      }) { id }
      openSession { id }
    }`,
  );
  const id = `id: "${openSession.id}"`;
  const operations = '[{ op: raise, type: "Part", objectId: "p", event: "Released", data: { Revision: "0" } }]';
  const save = `saveSession(${id}) { events { event } }`;
  expect(
    await refusalOf(
      tidings.admin,
      `mutation { appendOperations(${id}, operations: ${operations}) { pending } ${save} }`,
    ),
  ).toMatchObject({ status: 409, code: 'vetoed', message: 'No drafts.' });
  expect(await ask(tidings.admin, `{ session(${id}) { operations { op data } } }`)).toEqual({
    session: { operations: [{ op: 'raise', data: { Revision: '0' } }] },
  });
  expect(await ask(tidings.admin, `mutation { deleteRule(id: "${createRule.id}") ${save} }`)).toEqual({
    deleteRule: true,
    saveSession: { events: [{ event: 'Released' }] },
  });
});
