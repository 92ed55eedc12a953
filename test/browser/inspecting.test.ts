import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publish } from '../core/operations.js';
import { startEndpoint } from '../delivery/endpoint.js';
import { OUTBOX_SQL, publishSql } from '../sources/application.js';
import { createDatabase, eventually, freePort, tempFolder, type TestDatabase, useTidings } from '../support/index.js';
import { keyOf, type NamingApi, newTenant } from '../tenants/helpdesk.js';
import { useBrowser, type Visitor } from './visitor.js';

const DEFINITIONS = `<Package Name="DESK">
  <Class Name="Folder"><Attribute Name="name" Type="String"/></Class>
  <Class Name="Ticket">
    <Attribute Name="name" Type="String"/>
    <Event Name="Escalated"/><Event Name="Waiting" Veto="Yes"/><Event Name="Doomed" Veto="Yes"/>
  </Class>
  <Class Name="Bug" Extends="Ticket"/>
</Package>`;
const folder = tempFolder({ 'a.event': DEFINITIONS });

let app: TestDatabase;
beforeAll(async () => {
  app = await createDatabase();
  await app.query(OUTBOX_SQL);
});
const tidings = useTidings(async () => ({
  env: {
    TIDINGS_EVENT_DEFS: folder,
    TIDINGS_TEMPLATES_DIR: tempFolder({ 'locales/en.json': '{"field_ownerId": "Owner"}' }),
    TIDINGS_TENANTS: 'on',
    TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8',
    TIDINGS_RETRY_SCHEDULE: '1h',
    TIDINGS_SOURCES: `app=${app.url},gone=postgres://tidings@127.0.0.1:${await freePort()}/gone`,
    SMTP_URL: `smtp://127.0.0.1:${await freePort()}`,
  },
}));
const visit = useBrowser(tidings);
afterAll(() => app.drop());

const ESCALATED = { type: 'Ticket', event: 'Escalated' };
const escalate = (objectId: string, rest?: object) => ({ op: 'raise', objectId, ...ESCALATED, ...rest });
const create = (type: string, objectId: string, name: string, rest?: object) => ({
  op: 'create',
  type,
  objectId,
  attributes: { name },
  ...rest,
});

async function subscribe(api: NamingApi, userId: string, fields: object = {}): Promise<void> {
  await api.put(`/v1/users/${userId}`, { email: `${userId}@example.com` });
  await api.post(`/v1/users/${userId}/subscriptions`, { ...ESCALATED, ...fields });
}

/** An admin in a tenant, and a way to its pages. The zone's days are far from those of UTC. */
async function enter({ tenant }: NamingApi): Promise<[Visitor, (path: string) => Promise<void>]> {
  const admin = await (await visit({ timezoneId: 'Pacific/Auckland' })).signIn('admin', `/t/${tenant}/profile`);
  async function go(path: string): Promise<void> {
    // By way of an empty page, so that nothing of the last one is taken for the next.
    await admin.jumpTo(`/t/${tenant}/audit/between`);
    await admin.see('There is no such page');
    await admin.jumpTo(`/t/${tenant}${path}`);
  }
  return [admin, go];
}

/** Waits until the page's first table has one row for each of these texts, and no other. */
function seeRows({ page }: Visitor, texts: string[]): Promise<void> {
  return eventually(async () => {
    const rows = await page.locator('main [aria-busy=false] tbody').first().locator('tr').allInnerTexts();
    expect(rows).toEqual(texts.map((text) => expect.stringContaining(text)));
  });
}

test('the overview says what is wrong and since when, and leads to it', async () => {
  const [api, other] = [await newTenant(tidings), await newTenant(tidings)];
  const endpoint = await startEndpoint(() => 500);
  await subscribe(api, 'ann', { channels: [{ type: 'email' }, endpoint.channel] });
  await api.post('/v1/rules', { type: 'Ticket', event: 'Waiting', message: 'Not now.' });
  await api.put('/v1/timers/nudge', { type: 'Ticket', after: '1s', raise: 'Waiting' });
  await api.put('/v1/timers/lost', { type: 'Ticket', after: '9h', raise: 'Doomed' });
  await api.post('/v1/rules', { type: 'Ticket', event: 'Doomed', message: 'Never.' });
  await tidings.admin.put('/v1/shared-subscriptions/doom', { type: 'Ticket', event: 'Doomed', to: ['actor'] });
  await publish(api, create('Ticket', 't', 'Crash'), escalate('t'));
  await app.query(`SET LOCAL tidings.tenant = '${api.tenant}'; ${publishSql(escalate('t', { type: 'Tikcet' }))}`);
  writeFileSync(join(folder, 'a.event'), DEFINITIONS.replace('<Event Name="Doomed" Veto="Yes"/>', ''));
  await tidings.admin.post('/v1/definitions/reload');

  const inTenant = `/t/${api.tenant}`;
  const troubles: [words: RegExp, isDated: boolean, path: string][] = [
    [/1 email delivery is failing.*ECONNREFUSED/, true, `${inTenant}/deliveries?status=pending&channel=email`],
    [/1 webhook delivery is failing.*HTTP 500/, true, `${inTenant}/deliveries?status=pending&channel=webhook`],
    [/source "gone" is away/, true, '/sources'],
    [/source "app" has 1 item set aside/, true, '/sources'],
    [/timer "nudge".* had a firing refused.*Not now/, true, `${inTenant}/timers/named/nudge`],
    [/timer "lost".* cannot fire.*"Doomed"/, false, `${inTenant}/timers/named/lost`],
    [/shared subscription "doom" can match nothing/, false, '/shared-subscriptions/named/doom'],
    [/rule "\d+".* can refuse nothing/, false, `${inTenant}/rules`],
  ];
  await eventually(async () => expect((await api.get('/v1/overview')).warnings).toHaveLength(troubles.length));
  await other.put('/v1/users/customer', { roles: ['service'] });
  expect((await (await keyOf(other, 'customer')).get('/v1/overview')).warnings).toEqual([]);

  const [admin, go] = await enter(api);
  await go('/');
  for (const [words, isDated, path] of troubles) {
    const warning = admin.page.getByRole('status').filter({ hasText: words });
    expect(await warning.getByRole('link').getAttribute('href')).toBe(path);
    expect(await warning.locator('time').count()).toBe(Number(isDated));
  }
  await admin.page.setViewportSize({ width: 360, height: 740 });
  await admin.audit();
  await admin.page.goto('/');
  for (const [words] of troubles) await admin.see(words);
});

test('each screen that says who is told agrees with the save', async () => {
  const api = await newTenant(tidings);
  const inFolder = { parent: { type: 'Folder', objectId: 'f' } };
  await publish(
    api,
    create('Folder', 'f', 'Inbound'),
    create('Bug', '7', 'Crash', inFolder),
    create('Ticket', '7', 'Question'),
  );
  await subscribe(api, 'above', { type: 'Folder', objectId: 'f', recursive: true });
  await subscribe(api, 'resting', { type: 'Bug', objectId: '7', paused: true });
  await subscribe(api, 'wide');
  await api.put('/v1/users/mate', { groups: ['crew'] });
  await api.put('/v1/shared-subscriptions/crew', { ...ESCALATED, type: 'Bug', to: ['group:crew', 'group:crwe'] });
  await api.put('/v1/users/wide/watches/Ticket/7', { state: 'muted' });
  const [heard, unheard] = await publish(api, escalate('7', { type: 'Bug' }), escalate('7'));
  await subscribe(api, 'late', { type: 'Bug', objectId: '7', event: '*' });

  const [admin, go] = await enter(api);
  const part = (name: string) => admin.page.getByRole('group', { name });
  const [then, now] = [part('When it was published'), part('If it were published now')];
  const expectText = (within: typeof then, text: RegExp) =>
    eventually(async () => expect((await within.innerText()).replace(/\s+/g, ' ')).toMatch(text));
  const screens: [path: string, within: typeof then, text: RegExp][] = [
    [
      '/objects/Bug/7',
      admin.section('Subscribers').getByRole('list'),
      /^above Escalated on Folder Inbound late Any event on Bug Crash mate Shared subscription “crew”: Escalated on any Bug wide Escalated on any Ticket$/,
    ],
    ['/objects/Ticket/7', admin.section('Subscribers'), /Nobody would be told/],
    [
      '/objects/Ticket/7',
      admin.section('History'),
      /Saved Escalated admin Nobody [^E]*CreateObject admin Nobody [^C]*$/,
    ],
    [`/events/${unheard.id}`, then, /Nobody was told.*did not tell wide. The user has muted/],
    [`/events/${heard.id}?why=late`, then, /late was not told.*made after the event/],
    [`/events/${heard.id}?why=late`, now, /late would be told/],
    [`/events/${heard.id}?why=mate`, then, /mate was told By the shared subscription “crew”/],
    [
      '/shared-subscriptions/named/crew',
      admin.section('Preview'),
      /Nobody is in the group "crwe".*would have told 1 user: mate \(1\)/,
    ],
  ];
  for (const [path, within, text] of screens) {
    await go(path);
    await expectText(within, text);
  }

  await api.put('/v1/users/wide/watches/Ticket/7', { state: 'default' });
  await admin.page.goto(`/t/${api.tenant}/events/${unheard.id}`);
  await expectText(then, /Nobody was told.*has changed since/);
  await expectText(now, /wide would be told/);
  await admin.audit();
});

test("the log words a change as the inbox does, and an event's page gives the names that filters use", async () => {
  const api = await newTenant(tidings);
  await api.put('/v1/users/u-9', { name: 'Uma Rao' });
  await api.put('/v1/shared-subscriptions/owner', { type: 'Ticket', event: '*', to: ['attribute:ownerId'] });
  const update = { op: 'update', type: 'Ticket', objectId: 'w', attributes: { ownerId: 'u-9' } };
  await publish(api, create('Ticket', 'w', 'Wording'), update);
  const [{ summary }] = await api.list('/v1/users/u-9/inbox');
  expect(summary).toBe('Owner: (none) → Uma Rao');

  const admin = await (await visit()).signIn('admin', '/profile');
  for (const path of ['/events', `/t/${api.tenant}/objects/Ticket/w`, `/t/${api.tenant}/events`]) {
    await admin.page.goto(path);
    await admin.see(summary, admin.row('ModifyObject'));
  }
  await admin.click('ModifyObject');
  await admin.see('ownerId', admin.section('Attributes'));
});

test('each list finds by part of an id or a name, brackets included, and by a date with no time', async () => {
  const api = await newTenant(tidings, { name: '[EU] Pumps' });
  const endpoint = await startEndpoint();
  await subscribe(api, 'u-17', { objectId: 'k-4711', channels: [{ type: 'webhook', url: `${endpoint.url}?v[2]` }] });
  await api.put('/v1/users/u-17', { name: '[Ops] Zoë' });
  await publish(
    api,
    create('Ticket', 'k-4711', '[Draft] Pump [rev B]'),
    create('Ticket', 'other', 'Valve'),
    escalate('k-4711'),
  );

  const [admin, go] = await enter(api);
  const searches: [path: string, field: string, text: string, rows: string[]][] = [
    ['/objects', 'Name or condition', 'K-47', ['Pump']],
    ['/objects?type=Ticket', 'Name or condition', 'pump [rev', ['Pump']],
    ['/objects', 'Name or condition', '[draft]', ['Pump']],
    ['/objects?type=Ticket', 'Name or condition', '[name == Valve]', ['Valve']],
    ['/events', 'Object name', '[rev b] ', ['Escalated', 'CreateObject']],
    ['/deliveries', 'Address or URL', 'V[2', [endpoint.url]],
    ['/deliveries/destinations', 'Address or URL', 'V[2', [endpoint.url]],
    ['/users', 'Id, name or address', '[ops', ['u-17']],
    ['/subscriptions', 'User, type, object id or event', '471', ['Pump']],
    ['/audit?action=user.updated', 'Name or id', '[ops] z', ['Name set to [Ops] Zoë']],
    ['/audit?action=subscription.created', 'Name or id', 'zoë', ['Subscribed u-17']],
  ];
  for (const [path, field, text, rows] of searches) {
    await go(path);
    await admin.fill(field, text);
    await admin.field(field).press('Enter');
    await admin.page.waitForURL(/[?&](search|to)=/);
    await seeRows(admin, rows);
  }

  // In Auckland, these are the first and the last minute of 5 June.
  const [first, last] = ['2020-06-04T12:00:00Z', '2020-06-05T11:59:00Z'];
  await api.put('/v1/timers/nudge', { type: 'Ticket', after: '9h', raise: 'Waiting' });
  await api.put('/v1/timers/nudge', { type: 'Ticket', after: '8h', raise: 'Waiting' });
  const lists: [path: string, redate: string, time: string, row: string][] = [
    ['/events', `events SET saved_at = $1 WHERE object_id = 'other'`, first, 'Valve'],
    ['/deliveries', `deliveries SET created_at = $1 WHERE destination LIKE '%v[2]'`, last, endpoint.url],
    ['/audit', `audit_entries SET at = $1 WHERE action = 'timer.updated'`, last, 'Changed: after'],
  ];
  for (const [path, redate, time, row] of lists) {
    await tidings.database.query(`UPDATE ${redate}`, [time]);
    await go(path);
    await admin.click('Any time');
    for (const day of ['2020-06-04', '2020-06-05', '2020-06-06']) {
      await admin.fill('One day', day, admin.dialog);
      await (day === '2020-06-05' ? seeRows(admin, [row]) : admin.see('Nothing matches'));
    }
    await admin.fill('From', '2020-06-05', admin.dialog);
    await admin.see('From 2020-06-05 · Until 2020-06-06');
    await seeRows(admin, [row]);
  }
});

test('retrying and replaying take exactly the deliveries that are listed', async () => {
  const api = await newTenant(tidings);
  const { url } = await startEndpoint();
  await subscribe(api, 'erp', { channels: [url, `${url}2`].map((url) => ({ type: 'webhook', url })) });
  await publish(api, escalate('a'), escalate('b'));
  const settled = () =>
    eventually(async () => expect(await api.get('/v1/deliveries/summary')).toMatchObject({ pending: 0 }));
  const attempts = async () => new Map((await api.list('/v1/deliveries')).map(({ id, attempts }) => [id, attempts]));
  await settled();
  const all = await api.list('/v1/deliveries');
  const ids = all.map(({ id }) => id);
  const ofUrl = all.filter(({ to }) => to === url).map(({ id }) => id);
  await tidings.database.query(`UPDATE deliveries SET created_at = '2020-06-05T00:00Z' WHERE id = $1`, [ids[0]]);

  const [admin, go] = await enter(api);
  const oneUrl = `to=${encodeURIComponent(url)}&exactTo=yes`;
  const oneDay = 'since=2020-06-05&until=2020-06-05';
  const cases: [status: string, button: string, action: string, query: string, expected: string[]][] = [
    ['failed', 'Retry all failed', 'Retry all', 'reason=webhook_disabled', [ids[1]]],
    ['failed', 'Retry all failed', 'Retry all', oneUrl, ofUrl],
    ['failed', 'Retry all failed', 'Retry all', oneDay, [ids[0]]],
    ['sent', 'Replay calls', 'Replay', oneUrl, ofUrl],
    ['sent', 'Replay calls', 'Replay', oneDay, [ids[0]]],
  ];
  for (const [status, button, action, query, expected] of cases) {
    await tidings.database.query(
      `UPDATE deliveries SET status = $1, reason = CASE WHEN id = $2 AND $1 = 'failed' THEN 'webhook_disabled' END WHERE id = ANY($3)`,
      [status, ids[1], ids],
    );
    const before = await attempts();
    await go(`/deliveries?status=${status}&${query}`);
    await seeRows(
      admin,
      expected.map(() => url),
    );
    await admin.click(button);
    await Promise.all([admin.page.waitForResponse(/deliveries\/(retry|replay)$/), admin.confirm(action)]);
    await settled();
    expect([...(await attempts())].filter(([id, count]) => count > before.get(id)).map(([id]) => id)).toEqual(expected);
  }

  await go('/deliveries/destinations');
  await admin.click(url);
  await seeRows(admin, [url, url]);
});
