import { startEndpoint } from '../delivery/endpoint.js';
import { eventually, useTidings } from '../support/index.js';
import { useBrowser } from './visitor.js';

/** Each page shows this somewhere. As markup it would open a dialog, or be refused with a console error. */
const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const AWKWARD_ID = `a/b %2F?#é${'x'.repeat(80)}`;

const tidings = useTidings({ env: { TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8', TIDINGS_RETRY_SCHEDULE: '1s' } });
const visit = useBrowser(tidings);

/** Paths, each with a text that shows it has loaded. */
let pages: [path: string, text: string][];

beforeAll(async () => {
  const { admin } = tidings;
  const endpoint = await startEndpoint((response) => void response.writeHead(500).end(MARKUP));
  const user = encodeURIComponent(AWKWARD_ID);
  await tidings.user(AWKWARD_ID, { name: MARKUP, email: 'ann@example.com', groups: [MARKUP] });
  await admin.put('/v1/users/admin', { email: 'admin@example.com' });
  const watch = {
    type: 'Document',
    event: 'Attached',
    filters: [{ category: 'ON_EVENT', name: 'Status', value: MARKUP }],
  };
  const subscription = await admin.post('/v1/users/me/subscriptions', {
    ...watch,
    filters: [
      ...watch.filters,
      { category: 'ON_PUBLISHER', condition: 'not [state == Void]' },
      { category: 'ON_PUBLISHER', condition: '[state is_in (Draft, Released)] or [title is_null]' },
    ],
    channels: [
      { type: 'email' },
      { type: 'email', to: 'weekly@example.com', digest: { every: 'week' } },
      endpoint.channel,
    ],
  });
  await admin.post(`/v1/users/${user}/subscriptions`, { ...watch, paused: true });
  const filters = [{ category: 'ON_PUBLISHER', condition: 'not [state == Void]' }];
  await admin.post('/v1/rules', { type: 'Part', event: 'DeleteObject', filters, message: MARKUP });
  await admin.put('/v1/shared-subscriptions/new', {
    type: 'Document',
    event: '*',
    to: ['user:admin', `group:${MARKUP}`],
    label: MARKUP,
  });
  await admin.put('/v1/timers/new', { type: 'Document', after: '9h', raise: 'Attached', data: { Status: MARKUP } });
  const document = { type: 'Document', objectId: AWKWARD_ID };
  const { events } = await admin.post('/v1/publish', {
    operations: [
      { op: 'create', ...document, attributes: { name: MARKUP, state: 'Draft', nested: { list: [1, MARKUP] } } },
      { op: 'create', type: 'Drawing', parent: document, readers: ['group:design'] },
      { op: 'raise', ...document, event: 'Attached', data: { Status: MARKUP }, actor: AWKWARD_ID },
      { op: 'update', ...document, attributes: { state: 'Released' } },
    ],
  });
  await admin.put(`/v1/users/me/watches/Document/${user}`, { state: 'watching' });
  await admin.put('/v1/users/me/watches/Part/p1', { state: 'muted', until: '2999-01-01T00:00:00Z' });
  await admin.patch('/v1/users/me/preferences', { quietHours: { from: '03:00', to: '03:01' } });
  const delivery = (status: string): Promise<string> =>
    eventually(async () => (await admin.list(`/v1/deliveries?status=${status}`))[0].id, 120_000);

  pages = [
    ['/', MARKUP],
    ['/events', MARKUP],
    ['/events?event=ModifyObject', 'State: Draft → Released'],
    [`/events/${events[2].id}?why=${user}`, 'It is paused.'],
    [`/events/${events[2].id}?reader=admin&language=fr`, 'A preview, made with'],
    ['/deliveries', MARKUP],
    [`/deliveries/${await delivery('captured')}`, MARKUP],
    [`/deliveries/${await delivery('failed')}`, MARKUP],
    ['/deliveries/destinations', MARKUP],
    ['/objects', MARKUP],
    ['/objects?type=Document', 'Changed'],
    [`/objects/Document/${user}`, 'Any event on Document'],
    ['/publish?type=Part&event=Released', 'EffectiveFrom'],
    ['/subscriptions', MARKUP],
    ['/subscriptions/new', 'What to watch'],
    [`/subscriptions/${subscription.id}`, '1 of 1 recent event'],
    ['/subscriptions/watches', MARKUP],
    ['/shared-subscriptions', MARKUP],
    ['/shared-subscriptions/named/new', 'would have matched.'],
    ['/timers', 'Attached on any Document'],
    ['/timers/named/new', 'Fires next'],
    ['/definitions/Drawing', 'From Document'],
    ['/users', MARKUP],
    [`/users/${user}`, 'API keys'],
    ['/rules', MARKUP],
    ['/rules/new', 'What to refuse'],
    ['/audit', MARKUP],
    ['/audit?action=rule.created', 'If the object meets not [state == Void]'],
    ['/inbox', MARKUP],
    ['/my-subscriptions', 'Unsubscribe from all'],
    ['/preferences', MARKUP],
    ['/profile', 'Time zone'],
    ['/rules/nowhere', 'There is no such page'],
  ];
});

test.each([
  ['in light on a desktop', { colorScheme: 'light' }],
  ['in dark on a phone', { colorScheme: 'dark', viewport: { width: 360, height: 740 } }],
] as const)('every page passes axe-core, fits the window and shows text as text, %s', async (_, options) => {
  const admin = await (await visit(options)).signIn('admin', '/rules/nowhere');
  const main = admin.page.getByRole('main');
  for (const [path, text] of pages) {
    await admin.jumpTo('/audit/between');
    await admin.see('There is no such page');
    await admin.jumpTo(path);
    await main.getByText(text).first().waitFor({ state: 'attached' });
    await admin.audit();
    expect(await main.locator('img, b:text("bold")').count()).toBe(0);
  }

  await admin.jumpTo('/users');
  await admin.click('New user');
  await admin.dialog.waitFor();
  await admin.audit();
});

test('the keyboard alone reaches a page, a row and a question, and Escape comes back', async () => {
  const admin = await (await visit()).signIn('admin', '/profile');
  const { page } = admin;
  async function tabTo(name: string): Promise<void> {
    const focused = () => page.evaluate(() => document.activeElement!.ariaLabel ?? document.activeElement!.textContent);
    for (let presses = 0; presses < 60 && (await focused()) !== name; presses++) await page.keyboard.press('Tab');
    expect(await focused()).toBe(name);
  }

  await tabTo('Rules');
  await page.keyboard.press('Enter');
  await page.locator('h1:focus', { hasText: 'Rules' }).waitFor();
  await admin.row(MARKUP).waitFor();
  await tabTo('Delete');
  await page.keyboard.press('Enter');
  await admin.dialog.locator(':focus', { hasText: 'Cancel' }).waitFor();
  await admin.audit();
  await page.keyboard.press('Escape');
  await page.locator('[aria-label=Delete]:focus').waitFor();
  expect(await tidings.admin.list('/v1/rules')).toHaveLength(1);
});

test('the built files are sent compressed, to be kept for good', async () => {
  const { body } = await tidings.anonymous.request('GET', '/');
  const { status, headers } = await tidings.anonymous.request('GET', /src="(\/assets\/[^"]+\.js)"/.exec(body)![1]!);
  expect(status).toBe(200);
  expect(headers).toMatchObject({ 'content-encoding': 'gzip', 'cache-control': expect.stringContaining('immutable') });
});
