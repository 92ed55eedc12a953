import type { Page } from 'playwright-core';
import { eventually } from '../../support/index.js';
import { auditPage } from '../audit-page.js';
import { Application } from './application.js';
import { BELL, button, INBOX, part, PREFERENCES, see, seeEntries, seeUnread, Stage, watchButton } from './stage.js';

const OFFLINE = 'Notifications cannot be reached right now.';
const SIGNED_OUT = 'Sign in again to see your notifications.';
const UNAVAILABLE = 'Notifications are not available here.';
const EVERYTHING = BELL + INBOX + watchButton('1') + PREFERENCES;

const stage = new Stage();
const { application, tidings } = stage;

async function seeInEveryElement(page: Page, text: string): Promise<void> {
  for (const name of ['bell', 'inbox', 'watch', 'preferences']) await see(page.locator(`tidings-${name}`), text);
}

const setAttribute = (page: Page, name: string, value: string) =>
  page
    .locator('tidings-provider')
    .evaluate((provider, to) => provider.setAttribute(to.name, to.value), { name, value });

test('eight tabs share one stream, and another takes it over when its tab closes', async () => {
  const ann = await stage.watcher();
  const tabs = [await stage.show(ann, BELL + INBOX + watchButton(ann.ticketId))];
  while (tabs.length < 8) {
    const tab = await tabs[0]!.context().newPage();
    await tab.goto(tabs[0]!.url());
    await seeUnread(tab, 0);
    tabs.push(tab);
  }
  const seeInAll = (unread: number) => Promise.all(tabs.map((tab) => seeUnread(tab, unread)));
  await stage.expectStreams(1);
  await stage.comment(ann);
  await seeInAll(1);
  await seeEntries(tabs[2]!, 1);
  await button(tabs[2]!, 'Mark all as read').click();
  await seeInAll(0);
  await button(tabs[2]!, 'Watching').click();
  await button(tabs[5]!, 'Watch').click();
  await button(tabs[0]!, 'Watching').waitFor();

  const leader = stage.streams()[0]!.frame().page();
  await tabs.splice(tabs.indexOf(leader), 1)[0]!.close();
  await stage.comment(ann);
  await seeInAll(1);
  await stage.expectStreams(1);
});

test('a count that comes late, from a tab that no longer leads, is not taken', async () => {
  const ann = await stage.watcher();
  const slow = await stage.show(ann, BELL + watchButton(ann.ticketId));
  await seeUnread(slow, 0);
  await slow.evaluate(`{
    const { postMessage } = BroadcastChannel.prototype;
    const held = [];
    BroadcastChannel.prototype.postMessage = function (message) { held.push(postMessage.bind(this, message)); };
    window.release = () => { BroadcastChannel.prototype.postMessage = postMessage; held.forEach((post) => post()); };
  }`);
  await stage.comment(ann);
  await seeUnread(slow, 1);
  const other = await slow.context().newPage();
  await other.goto(slow.url());
  await seeUnread(other, 1);
  await stage.comment(ann);
  await seeUnread(other, 2);

  await slow.evaluate('release()');
  // The news of this click follows what was held.
  await button(slow, 'Watching').click();
  await button(other, 'Watch').waitFor();
  expect(await part(other, 'count').innerText()).toBe('2');
});

test('they say that the server is away, and catch up when it is back', async () => {
  const ann = await stage.watcher();
  await stage.comment(ann);
  const page = await stage.show(ann, EVERYTHING);
  await seeEntries(page, 1);
  await see(page, 'Quiet hours');

  await tidings.kill();
  await seeInEveryElement(page, OFFLINE);
  await seeEntries(page, 1);
  expect(await auditPage(page)).toEqual([]);

  await tidings.restart();
  await stage.comment(ann);
  await seeEntries(page, 2);
  await seeUnread(page, 2);
  await eventually(async () => (await part(page, 'error').count()) === 0);
  await stage.expectOneLine(`${tidings.url} does not answer`);
});

test('tokens are renewed as they expire, and nothing is missed', async () => {
  const ann = await stage.watcher();
  application.tokenLife = 3;
  const page = await stage.show(ann, BELL + INBOX);
  await stage.expectStreams(1);
  const [first] = stage.streams();
  await eventually(() => !stage.streams().includes(first!));
  application.tokenLife = 900;

  await stage.comment(ann);
  await seeUnread(page, 1);
  // The count can arrive before the entry, and only what is shown gets marked.
  await seeEntries(page, 1);
  await button(page, 'Mark all as read').click();
  await seeUnread(page, 0);
  expect(application.tokensMinted).toBeGreaterThan(1);
});

test('a fixed token that expires takes the entries off the page, until there is a new one', async () => {
  const ann = await stage.watcher();
  await stage.comment(ann);
  const mint = async (expiresIn: number) =>
    (await tidings.admin.post(`/v1/users/${ann.userId}/tokens`, { expiresIn })).token;
  const provider = `<tidings-provider url="${tidings.url}" token="${await mint(900)}">${EVERYTHING}</tidings-provider>`;
  const page = await stage.visit(application.publish(provider));
  await seeEntries(page, 1);

  await setAttribute(page, 'token', await mint(1));
  await seeInEveryElement(page, SIGNED_OUT);
  await seeEntries(page, 0);

  await setAttribute(page, 'token', await mint(900));
  await seeEntries(page, 1);
  await stage.expectOneLine('The token was refused');
});

test("after a change of user the earlier one's entries go, even if the new token cannot be had", async () => {
  const [ann, bob] = [await stage.watcher(), await stage.watcher()];
  await stage.comment(ann);
  await stage.comment(bob, 2);
  const page = await stage.show(ann, INBOX);
  await seeEntries(page, 1);

  application.tokenFailure = 500;
  await setAttribute(page, 'token-url', `/token/${bob.userId}`);
  await see(page, OFFLINE);
  await seeEntries(page, 0);
  application.tokenFailure = undefined;
  await seeEntries(page, 2);
  await stage.expectOneLine('answered 500');
});

test('a tab that is shown again follows a change of user, and a sign-out', async () => {
  const [ann, bob] = [await stage.watcher(), await stage.watcher()];
  await stage.comment(ann);
  await stage.comment(bob, 2);
  application.signedIn = ann.userId;
  const provider = `<tidings-provider url="${tidings.url}" token-url="/token/me">${BELL + INBOX + watchButton(ann.ticketId)}</tidings-provider>`;
  const page = await stage.visit(application.publish(provider));
  await seeEntries(page, 1);
  await button(page, 'Watching').waitFor();

  // Every tab of a headless browser counts as shown, so the browser's events are played.
  application.signedIn = bob.userId;
  await page.evaluate(`document.dispatchEvent(new Event('visibilitychange'))`);
  await seeEntries(page, 2);
  await button(page, 'Watch').waitFor();
  await stage.comment(bob);
  await seeUnread(page, 3);

  application.tokenFailure = 401;
  await page.evaluate(`dispatchEvent(new Event('focus'))`);
  await see(page, SIGNED_OUT);
  await seeEntries(page, 0);
  await stage.expectOneLine('answered 401');
});

test('Try again connects once the user has signed in', async () => {
  const ann = await stage.watcher();
  application.tokenFailure = 401;
  const page = await stage.show(ann, INBOX);
  await see(page, SIGNED_OUT);
  application.tokenFailure = undefined;
  await button(page, 'Try again').click();
  await see(page, 'No notifications yet');
  await stage.expectOneLine(`The token-url /token/${ann.userId} answered 401.`);
});

test('a refused origin is told from a server that is away', async () => {
  const stranger = new Application(() => tidings);
  await stranger.start();
  try {
    const page = await stage.visit(stranger.publish(stage.provider(await stage.watcher(), EVERYTHING)));
    await seeInEveryElement(page, UNAVAILABLE);
    await stage.expectOneLine(`Add ${stranger.url} to TIDINGS_CORS_ORIGINS.`);
  } finally {
    await stranger.stop();
  }
});

test('an unknown type disables its buttons, and leaves the other elements working', async () => {
  const ann = await stage.watcher();
  const page = await stage.show(ann, BELL + watchButton('1', 'Tiket') + watchButton('2', 'Tiket'));
  for (const id of [1, 2]) await see(page.locator(`[object-id="${id}"]`), UNAVAILABLE);
  expect(await button(page, 'Watch').first().isDisabled()).toBe(true);
  await stage.comment(ann);
  await seeUnread(page, 1);
  await stage.expectOneLine('Did you mean "Ticket"?');
});

test.each([
  ['no provider', () => EVERYTHING, UNAVAILABLE, 'inside a <tidings-provider>'],
  ['no token', () => `<tidings-provider url="${tidings.url}"></tidings-provider>${EVERYTHING}`, SIGNED_OUT, 'no token'],
  ['a bad url', () => `<tidings-provider url="x" token="y">${EVERYTHING}</tidings-provider>`, UNAVAILABLE, 'look like'],
])('a page with %s gets a plain state and one line', async (_, body, state, line) => {
  const page = await stage.visit(application.publish(body()));
  await seeInEveryElement(page, state);
  await stage.expectOneLine(line);
});

test('a page may load the file twice, and removing the provider ends its stream', async () => {
  const again = `<script type="module" src="${tidings.url}/elements.js?again"></script>`;
  const page = await stage.show(await stage.watcher(), BELL + again);
  await stage.expectStreams(1);
  await page.locator('tidings-provider').evaluate((provider) => provider.remove());
  await stage.expectStreams(0);
});
