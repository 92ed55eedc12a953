import type { Browser, Page } from 'playwright-core';
import { createWatcher } from '../live/watchers.js';
import { eventually, useTidings } from '../support/index.js';
import { launchChromium } from './chromium.js';

const tidings = useTidings();
const FEED = 'subscription { feed { node { objectId } } }';

let browser: Browser;
let page: Page;
let complaints: string[];

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

async function openExplorer(dashboardToken?: string): Promise<void> {
  page = await browser.newPage();
  complaints = [];
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await page.route(
    ({ origin }) => origin !== tidings.url,
    (route) => (complaints.push(`Asked for ${route.request().url()}`), route.abort()),
  );
  if (dashboardToken) await page.addInitScript(`localStorage.setItem('tidings.token', '${dashboardToken}')`);
  await page.goto(`${tidings.url}/graphql`);
  await page.locator('.graphiql-query-editor .CodeMirror').waitFor();
}

afterEach(async () => {
  await page.close();
  expect(complaints).toEqual([]);
});

async function replaceText(editor: string, text: string): Promise<void> {
  await page.locator(`${editor} .CodeMirror:visible`).click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
}

async function run(query?: string): Promise<void> {
  if (query) await replaceText('.graphiql-query-editor', query);
  await page.locator('.graphiql-execute-button').click();
}

const resultShows = (text: string) => page.locator('.result-window').getByText(text).first().waitFor();

test("it loads nothing from elsewhere, uses the dashboard's login and shows the schema", async () => {
  await openExplorer((await tidings.user('ann')).token);
  await run();
  await resultShows('"ann"');
  await page.setViewportSize({ width: 375, height: 740 });
  for (const pane of ['.graphiql-query-editor', '.result-window'])
    expect((await page.locator(pane).boundingBox())!.width).toBeGreaterThan(200);
  await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
  expect((await page.locator('.graphiql-plugin').boundingBox())!.width).toBeGreaterThan(280);
  await page.getByRole('link', { name: 'Mutation', exact: true }).click();
  await page.getByText('Saves and publishes operations in one call.').waitFor();
});

test('it asks for a credential, and takes one as a header', async () => {
  await openExplorer();
  await run();
  await resultShows('unauthenticated');
  await run(FEED);
  await resultShows('The credential was refused');
  await page.getByRole('button', { name: 'Headers' }).click();
  await replaceText('.graphiql-editor-tool', `{"Authorization": "Bearer ${tidings.adminKey}"}`);
  await run('{ viewer { id } }');
  await resultShows('"admin"');
});

test('it follows a subscription until that is ended', async () => {
  const ann = await createWatcher(tidings);
  await openExplorer(ann.token);
  await run(FEED);
  for (const objectId of ['first', 'second']) {
    await tidings.admin.post('/v1/publish', ann.news([objectId]));
    await resultShows(`"${objectId}"`);
  }
  await tidings.admin.put(`/v1/users/${ann.userId}`, { active: false });
  await resultShows('unauthenticated');
});

test("a browser's own EventSource opens a stream with a ticket", async () => {
  const ann = await createWatcher(tidings);
  const { ticket } = await ann.post('/v1/auth/tickets');
  await openExplorer();
  await page.evaluate(`window.heard = [];
    new EventSource('/v1/users/me/feed/stream?ticket=${ticket}').onmessage = ({ data }) => heard.push(JSON.parse(data))`);
  await tidings.admin.post('/v1/publish', ann.news(['d1']));
  await eventually(async () => expect(await page.evaluate('heard')).toMatchObject([{ objectId: 'd1' }]));
});
