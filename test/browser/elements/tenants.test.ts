import type { Page } from 'playwright-core';
import * as client from '../../../src/client/index.js';
import { unique } from '../../core/operations.js';
import { eventually } from '../../support/index.js';
import { BELL, button, INBOX, see, seeEntries, seeUnread, Stage, watchButton } from './stage.js';

const UNAVAILABLE = 'Notifications are not available here.';

const stage = new Stage({ TIDINGS_TENANTS: 'on' });
const { application, tidings } = stage;
const admin = () => new client.Tidings({ url: tidings.url, token: tidings.adminKey });

const comment = (tenant: string) =>
  admin()
    .tenant(tenant)
    .publish([{ op: 'raise', type: 'Ticket', objectId: '17', event: 'Commented', data: { Mentioned: [] } }]);

/** In every tenant, the same user watches a ticket with the same id, and has one entry. */
async function newTenant(): Promise<string> {
  const id = unique();
  await admin().putTenant(id);
  const tenant = admin().tenant(id);
  await tenant.user('ann').put({});
  await tenant.publish([{ op: 'create', type: 'Ticket', objectId: '17', attributes: { name: `Leak at ${id}` } }]);
  await tenant.user('ann').setWatch('Ticket', '17', { state: 'watching' });
  await comment(id);
  return id;
}

const tokenUrl = (tenant: string) => `/token/ann?tenant=${tenant}`;
const pageWith = (credential: string) =>
  application.publish(
    `<tidings-provider url="${tidings.url}" ${credential}>${BELL + INBOX + watchButton('17')}</tidings-provider>`,
  );
const pageOf = (tenant: string) => pageWith(`token-url="${tokenUrl(tenant)}"`);

async function newTab(beside: Page, url: string): Promise<Page> {
  const tab = await beside.context().newPage();
  await tab.goto(url);
  return tab;
}

test("one user's tabs share a stream and their news only within a tenant", async () => {
  const [acme, globex] = [await newTenant(), await newTenant()];
  const first = await stage.visit(pageOf(acme));
  const [second, other] = [await newTab(first, pageOf(acme)), await newTab(first, pageOf(globex))];
  for (const tab of [first, second, other]) await seeUnread(tab, 1);
  await stage.expectStreams(2);

  await comment(acme);
  for (const tab of [first, second]) await seeUnread(tab, 2);
  await seeUnread(other, 1);
  await button(other, 'Mark all as read').click();
  await seeUnread(other, 0);
  await comment(globex);
  await seeUnread(other, 1);
  for (const tab of [first, second]) await seeUnread(tab, 2);
});

test("after a change of tenant the earlier one's entries go, even while the new ones cannot be read", async () => {
  const [acme, globex] = [await newTenant(), await newTenant()];
  const page = await stage.visit(pageOf(acme));
  await see(page, `Leak at ${acme}`);

  let reads = 0;
  await page.route(/\/inbox\?/, () => void reads++);
  await page.locator('tidings-provider').evaluate((one, url) => one.setAttribute('token-url', url), tokenUrl(globex));
  await eventually(() => reads > 0);
  await seeEntries(page, 0);
});

test('a token that is renewed for another tenant moves the whole page there', async () => {
  const [acme, globex] = [await newTenant(), await newTenant()];
  application.tokenLife = 2;
  const page = await stage.visit(pageOf(acme));
  await see(page, `Leak at ${acme}`);
  application.tokenLife = 900;
  await page.route(/\/token\//, (route) => route.continue({ url: application.url + tokenUrl(globex) }));

  await see(page, `Leak at ${globex}`);
  await seeEntries(page, 1);
  await comment(globex);
  await seeUnread(page, 2);
});

test.each([
  ['an inactive tenant', (id: string) => admin().putTenant(id, { active: false }), UNAVAILABLE, 'is not active'],
  // The page may ask before or after the tenant's tokens have been removed, or both.
  [
    'a deleted tenant',
    (id: string) => admin().deleteTenant(id),
    /not available here|Sign in again/,
    /no tenant|refused/,
  ],
  ['an ended membership', (id: string) => admin().endMembership(id, 'ann'), 'Sign in again', 'was refused'],
])('%s takes the entries off the page, which then stops asking', async (_, close, state, line) => {
  const acme = await newTenant();
  const { token } = await admin()
    .tenant(acme)
    .request('POST /v1/users/{user}/tokens', { path: { user: 'ann' }, body: {} });
  const page = await stage.visit(application.url);
  await page.clock.install();
  await page.goto(pageWith(`token="${token}"`));
  await seeEntries(page, 1);
  await stage.expectStreams(1);

  await close(acme);
  for (const name of ['bell', 'inbox', 'watch']) await see(page.locator(`tidings-${name}`), state);
  await seeEntries(page, 0);
  await eventually(() => stage.lines.length > 0);

  const asked: string[] = [];
  page.on('request', (request) => asked.push(new URL(request.url()).pathname));
  await page.clock.runFor(20_000);
  await page.evaluate(() => fetch('/last'));
  expect(asked).toEqual(['/last']);
  const lines = stage.lines.splice(0);
  expect(lines).toEqual([...new Set(lines)].map(() => expect.stringMatching(line)));
});
