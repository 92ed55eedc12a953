import type { Locator, Page } from 'playwright-core';
import { newSubscription } from '../../delivery/push-service.js';
import { eventually } from '../../support/index.js';
import { mention, MENTIONED, raise, setWatch, ticket, useSharing, watchPath } from '../../watching/tracker.js';
import { auditPage } from '../audit-page.js';
import { BELL, button, INBOX, part, PREFERENCES, see, seeEntries, seeUnread, Stage, watchButton } from './stage.js';

const MARKUP = '<img src=x onerror=alert(1)>';

const stage = new Stage();
const share = useSharing(stage.tidings);

const entry = (page: Page, index: number) => part(page, 'entry').nth(index);

async function act(page: Page, index: number, action: string): Promise<void> {
  await entry(page, index).hover();
  await button(entry(page, index), action).click();
}

test('the bell counts new entries as they come, opens the inbox, and works by keyboard', async () => {
  const ann = await stage.watcher();
  const page = await stage.show(ann, `${BELL}<button id="next">Next</button>`);
  await seeUnread(page, 0);
  await button(page, 'Notifications').press('Enter');
  await see(page, 'No notifications yet');

  await stage.comment(ann, 2);
  await seeUnread(page, 2);
  await seeEntries(page, 2);
  expect(await part(page, 'count').innerText()).toBe('2');

  await button(entry(page, 0), 'Remove').press('Enter');
  await seeUnread(page, 1);
  await page.locator('a:focus').waitFor();
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('Space');
  await seeUnread(page, 0);
  await page.keyboard.press('Escape');
  await page.locator('[aria-label=Notifications][aria-expanded=false]:focus').waitFor();

  await page.keyboard.press('Enter');
  await button(entry(page, 0), 'Remove').press('Tab');
  await page.locator('#next:focus').waitFor();
  await page.locator('[aria-expanded=false]').waitFor();

  await stage.comment(ann, 100);
  await see(part(page, 'count'), '99+');
});

test('entries show headline, actor, time and reason as text, and those of one object stand together', async () => {
  const ann = await stage.watcher();
  const bob = await stage.tidings.user(undefined, { name: `Bob ${MARKUP}`, roles: ['service'] });
  await share('mentioned', { ...MENTIONED, label: `Mentioned ${MARKUP}` });
  await stage.comment(ann, 4);
  const operations = [ticket('marked-up', { attributes: { name: MARKUP } }), mention('marked-up', ann.userId)];
  await bob.post('/v1/publish', { operations });
  await stage.publish(raise(ann.ticketId, 'Escalated'));
  const [newest, mentioned] = await ann.list('/v1/users/me/inbox');

  const page = await stage.show(ann, INBOX);
  await seeEntries(page, 4);
  const groups = part(page, 'group');
  expect(await part(groups.first(), 'headline').first().textContent()).toContain(newest.headline);
  expect(await part(groups.last(), 'headline').textContent()).toContain(mentioned.headline);
  expect(mentioned.headline).toContain(MARKUP);
  expect(await part(groups.last(), 'details').innerText()).toContain(`Bob ${MARKUP}`);
  expect(await part(groups.last(), 'reason').innerText()).toBe(`Mentioned ${MARKUP}`);
  expect(await groups.last().locator('time').getAttribute('datetime')).toBe(mentioned.savedAt);
  expect(await page.locator('img').count()).toBe(0);

  await button(page, 'Show 2 more').click();
  await seeEntries(page, 6);
});

test('an entry shows its summary with names, as text, and no actor that is not a person', async () => {
  const ann = await stage.watcher();
  const bob = await stage.tidings.user(undefined, { name: `Bob ${MARKUP}` });
  await share('mentioned', MENTIONED);
  await stage.publish(mention(ann.ticketId, bob.userId, { actor: 'source:app' }));

  const page = await stage.show(ann, INBOX);
  await seeEntries(page, 1);
  expect(await part(page, 'summary').innerText()).toBe(`Mentioned: Bob ${MARKUP}`);
  expect(await part(page, 'details').innerText()).not.toContain('source');
});

test('an open bell follows an amendment and a withdrawal', async () => {
  const ann = await stage.watcher();
  const named = (name: string) => mention(ann.ticketId, [], { key: 'c1', attributes: { name } });
  await stage.publish(named('Before'));
  const page = await stage.show(ann, BELL);
  await button(page, 'Notifications').click();
  await see(page, 'Before');
  await stage.publish(named('After'));
  await see(page, 'After');
  await seeEntries(page, 1);
  await stage.publish(raise(ann.ticketId, 'Commented', { op: 'withdraw', key: 'c1' }));
  await seeEntries(page, 0);
  await seeUnread(page, 0);
});

test('an entry stands under "To do", with buttons that the page can take over, until it is done', async () => {
  const ann = await stage.watcher();
  const actions = [{ name: 'take', label: `Take ${MARKUP}`, url: `${stage.application.url}/take/{objectId}` }];
  await share('assigned', { type: 'Ticket', event: '*', to: ['added:assignee'], doneWhen: '[level > 1]', actions });
  await stage.comment(ann);
  const page = await stage.show(ann, INBOX, { viewport: { width: 360, height: 640 } });
  await seeEntries(page, 1);
  expect(await button(page, 'To do').count()).toBe(0);
  await stage.publish(ticket('chore', { attributes: { assignee: ann.userId } }));
  await button(page, 'To do').click();
  await seeEntries(page, 1);
  expect(await auditPage(page)).toEqual([]);

  await page.evaluate(`addEventListener('tidings-action', (event) => {
    event.preventDefault();
    document.title = [event.detail.name, event.detail.entry.objectId, event.detail.url].join();
  })`);
  await page.getByRole('link', { name: actions[0]!.label }).click();
  expect(await page.title()).toBe(`take,chore,${stage.application.url}/take/chore`);
  expect(page.url()).not.toContain('/take/');
  await stage.publish(ticket('chore', { op: 'update', attributes: { level: 2 } }));
  await see(page, 'Nothing to do');
  await button(page, 'All').click();
  await part(page, 'done').waitFor();
  expect(await part(page, 'action-link').count()).toBe(0);
  // The tab follows the count, which comes apart from the entries.
  await button(page, 'To do').waitFor({ state: 'detached' });
});

test('two objects whose type and id read the same stand apart', async () => {
  const ann = await stage.tidings.user();
  const draft = { type: 'Ticket Draft' };
  await stage.publish(ticket('Draft 7'), ticket('7', draft));
  await setWatch(ann, 'Ticket/Draft%207', 'watching');
  await setWatch(ann, 'Ticket%20Draft/7', 'watching');
  await stage.publish(raise('Draft 7', 'Escalated'), raise('7', 'Escalated', draft));

  const page = await stage.show(ann, INBOX);
  await seeEntries(page, 2);
  expect(await part(page, 'group').count()).toBe(2);
});

test('a click marks read and follows the link, unless the page cancels tidings-open', async () => {
  const ann = await stage.watcher();
  await stage.comment(ann, 2);
  const page = await stage.show(ann, BELL + INBOX);
  const pageUrl = page.url();
  await page.evaluate(() => {
    const route = (event: Event) => {
      event.preventDefault();
      document.title = (event as CustomEvent).detail.objectId;
    };
    document.addEventListener('tidings-open', route, { once: true });
  });

  await entry(page, 0).getByRole('link').click();
  await seeUnread(page, 1);
  expect([page.url(), await page.title()]).toEqual([pageUrl, ann.ticketId]);

  await entry(page, 1).getByRole('link').click();
  await page.waitForURL(`${stage.application.url}/tickets/${ann.ticketId}`);
  await eventually(async () =>
    expect(await ann.get('/v1/users/me/inbox/count')).toEqual({ total: 2, unread: 0, open: 0 }),
  );
});

test('reading, unreading and removing reach another device, which can show only the unread', async () => {
  const ann = await stage.watcher();
  await stage.comment(ann, 3);
  const [desk, phone] = await Promise.all([stage.show(ann, INBOX), stage.show(ann, BELL + INBOX)]);
  await seeEntries(phone, 3);
  await button(phone, 'Unread').click();

  await act(desk, 0, 'Mark as read');
  await seeUnread(phone, 2);
  await seeEntries(phone, 2);
  await act(desk, 1, 'Remove');
  await seeEntries(phone, 1);
  await button(desk, 'Mark all as read').click();
  await see(phone, 'All caught up');
  await act(desk, 0, 'Mark as unread');
  await seeEntries(phone, 1);
  expect(await ann.get('/v1/users/me/inbox/count')).toEqual({ total: 2, unread: 1, open: 0 });
});

test('every way to unmute brings the watch back, and a mention that passes the mute keeps its reason', async () => {
  const ann = await stage.watcher();
  await share('mentioned', { ...MENTIONED, label: 'You were mentioned', overridesMute: true });
  await setWatch(ann, `Ticket/${ann.ticketId}`, 'muted');
  await stage.publish(mention(ann.ticketId, ann.userId));
  const page = await stage.show(ann, INBOX + watchButton(ann.ticketId) + PREFERENCES);
  const watch = page.locator('tidings-watch');
  await entry(page, 0).getByRole('img', { name: 'Muted' }).waitFor();
  expect(await part(entry(page, 0), 'reason').innerText()).toBe('You were mentioned');

  const ways = [
    () => act(page, 0, 'Unmute'),
    () => button(watch, 'Muted').click(),
    () => button(page.locator('tidings-preferences'), 'Unmute').click(),
  ];
  for (const unmute of ways) {
    await button(watch, 'Muted').waitFor();
    await unmute();
    await button(watch, 'Watching').waitFor();
    expect(await ann.get(watchPath(`Ticket/${ann.ticketId}`))).toMatchObject({ state: 'watching' });
    await act(page, 0, 'Mute');
  }
});

test('a double click, or Enter held down, acts once on every kind of button', async () => {
  const ann = await stage.watcher();
  await share('mentioned', MENTIONED);
  for (const id of ['twice-1', 'twice-2']) {
    await stage.publish(ticket(id), mention(id, ann.userId), mention(id, ann.userId));
    await setWatch(ann, `Ticket/${id}`, 'muted');
    await stage.tidings.admin.post(
      `/v1/users/${ann.userId}/devices`,
      newSubscription(`${stage.application.url}/${id}`).subscription,
    );
  }
  const page = await stage.show(ann, INBOX + watchButton(ann.ticketId) + PREFERENCES);
  const [inbox, settings] = [page.locator('tidings-inbox'), page.locator('tidings-preferences')];
  await page.evaluate(`window.writes = 0; const send = fetch;
    window.fetch = (url, init) => ((writes += (init?.method ?? 'GET') !== 'GET'), send(url, init))`);
  const expectWrites = async (count: number) => {
    await page.locator('[aria-busy=true]').waitFor({ state: 'detached' });
    await eventually(async () => expect(await page.evaluate('writes')).toBe(count));
  };

  const controls = [
    button(inbox, 'Mark as read'),
    button(inbox, 'Remove'),
    button(page.locator('tidings-watch'), 'Watching'),
    button(settings, 'Unmute'),
    button(settings, 'Remove'),
    button(settings, 'Leave'),
    settings.getByText('Watch automatically'),
  ];
  for (const [index, control] of controls.entries()) {
    await control.first().dblclick();
    await expectWrites(index + 1);
  }
  await button(inbox, 'Mark as unread').or(button(inbox, 'Mark as read')).first().focus();
  await page.keyboard.down('Enter');
  await page.keyboard.down('Enter');
  await expectWrites(controls.length + 1);
  await eventually(async () => {
    expect(await ann.get('/v1/users/me/inbox/count')).toMatchObject({ total: 3, unread: 2 });
    expect(await ann.get('/v1/users/me/preferences')).toMatchObject({ optOuts: ['mentioned'], autoWatch: false });
    expect(await ann.list('/v1/users/me/devices')).toHaveLength(1);
    expect(await ann.list('/v1/users/me/watches')).toMatchObject([{ state: 'muted' }]);
  });
});

test.each([
  ['the pointer', false],
  ['a finger', true],
])('the list stays put under %s when entries arrive', async (_, isMobile) => {
  const ann = await stage.watcher();
  await share('mentioned', MENTIONED);
  const mentionIn = (id: string) => stage.publish(ticket(id + ann.userId), mention(id + ann.userId, ann.userId));
  await stage.comment(ann);
  await mentionIn('newer');
  const page = await stage.show(ann, BELL, { isMobile, hasTouch: isMobile });
  await button(page, 'Notifications').click();
  await seeEntries(page, 2);
  const watched = part(page, 'entry').filter({ hasText: 'Pump leaks' });
  await (isMobile ? watched.waitFor() : watched.hover());
  const before = await watched.boundingBox();

  await mentionIn('newest');
  await stage.comment(ann);
  await seeUnread(page, 4);
  await button(page, 'Show new').waitFor();
  expect([await part(page, 'entry').count(), await watched.boundingBox()]).toEqual([2, before]);
  if (isMobile) {
    await button(page, 'Mark all as read').tap();
    await seeUnread(page, 2);
  }
  await (isMobile ? button(page, 'Show new').tap() : page.mouse.move(0, 0));
  await seeEntries(page, 4);
  expect(await button(page, 'Show new').count()).toBe(0);
});

test('the link of a folded group reads all of it', async () => {
  const ann = await stage.watcher();
  await share('mentioned', MENTIONED);
  await stage.publish(ticket('apart'), mention('apart', ann.userId));
  await stage.comment(ann, 5);
  const page = await stage.show(ann, INBOX);
  await entry(page, 0).getByRole('link').click();
  await page.waitForURL(`**/tickets/${ann.ticketId}`);
  await eventually(async () =>
    expect(await ann.list('/v1/users/me/inbox?unread=true')).toMatchObject([{ objectId: 'apart' }]),
  );
});

test('the list is one stop for Tab, and the arrow keys reach all of it', async () => {
  const ann = await stage.watcher();
  const actions = [{ name: 'take', label: 'Take', url: `${stage.application.url}/take` }];
  await share('mentioned', { ...MENTIONED, actions });
  await stage.comment(ann, 4);
  await stage.publish(ticket('keys'), mention('keys', ann.userId));
  const page = await stage.show(ann, '<tidings-bell><a slot="footer" href="/settings">Settings</a></tidings-bell>');
  await button(page, 'Notifications').press('Enter');
  await seeEntries(page, 4);
  await button(page, 'Mark all as read').focus();

  const headline = (index: number) => part(entry(page, index), 'headline');
  const steps: [string, Locator][] = [
    ['Tab', headline(0)],
    ['ArrowRight', page.getByRole('link', { name: 'Take' })],
    ['ArrowRight', button(entry(page, 0), 'Mark as read')],
    ['ArrowDown', headline(1)],
    ['Tab', page.getByRole('link', { name: 'Settings' })],
    ['Shift+Tab', headline(1)],
    ['End', button(page, 'Show 1 more')],
    ['Enter', headline(4)],
    ['ArrowUp', headline(3)],
    ['Home', headline(0)],
    ['Shift+Tab', button(page, 'Mark all as read')],
  ];
  for (const [key, focused] of steps) {
    await page.keyboard.press(key);
    await focused.and(page.locator(':focus')).waitFor();
  }
});

test('scrolling reads more, to the end', async () => {
  const ann = await stage.watcher();
  await share('mentioned', MENTIONED);
  const ids = Array.from({ length: 70 }, (_, index) => `long-${index}`);
  await stage.publish(...ids.flatMap((id) => [ticket(id), mention(id, ann.userId)]));
  const page = await stage.show(ann, BELL);
  await button(page, 'Notifications').click();
  for (const shown of [30, 60]) {
    await seeEntries(page, shown);
    await part(page, 'entry')
      .last()
      .evaluate((last) => last.scrollIntoView());
  }
  await seeEntries(page, 70);
  expect(await button(page, 'Show older').count()).toBe(0);
});

test("the words and the headlines follow the page's lang", async () => {
  const ann = await stage.watcher();
  await stage.publish({ ...ticket(ann.ticketId), op: 'update', attributes: { level: 2 } });
  const page = await stage.visit(stage.application.publish(stage.provider(ann, INBOX), { lang: 'fr-CA' }));
  const headlineIn = async (locale: string) => (await ann.list(`/v1/users/me/inbox?locale=${locale}`))[0].headline;
  expect(await headlineIn('fr')).not.toBe(await headlineIn('de'));

  await button(page, 'Tout marquer comme lu').waitFor();
  await see(page, await headlineIn('fr'));
  const languages = [
    ['de', 'Ungelesen', 'de'],
    ['not a language', 'Unread', 'en'],
    ['ja', 'Unread', 'en'],
  ] as const;
  for (const [lang, word, locale] of languages) {
    await page.evaluate((lang) => (document.documentElement.lang = lang), lang);
    await button(page, word).waitFor();
    await see(page, await headlineIn(locale));
  }
});

test('a page themes the elements with custom properties and ::part, through the bell', async () => {
  const ann = await stage.watcher();
  await stage.comment(ann);
  const theme = ':root { --tidings-accent: rgb(1, 2, 3) } tidings-bell::part(headline) { color: rgb(4, 5, 6) }';
  stage.application.files.set('/theme.css', theme);
  const page = await stage.show(ann, `<link rel="stylesheet" href="/theme.css">${BELL}`);
  await button(page, 'Notifications').click();
  expect(await part(page, 'count').evaluate((count) => getComputedStyle(count).backgroundColor)).toBe('rgb(1, 2, 3)');
  expect(await part(page, 'headline').evaluate((link) => getComputedStyle(link).color)).toBe('rgb(4, 5, 6)');
});

test.each([
  ['light', 1100, 'rgb(255, 255, 255)'],
  ['dark', 320, 'rgb(20, 24, 31)'],
] as const)('all pass axe and fit the window when %s and %d wide', async (colorScheme, width, background) => {
  const ann = await stage.watcher();
  await ann.patch('/v1/users/me/preferences', { quietHours: { from: '22:00', to: '07:00', days: ['sunday'] } });
  await stage.comment(ann, 5);
  const elements = watchButton(ann.ticketId) + BELL + INBOX + PREFERENCES;
  const page = await stage.show(ann, elements, { colorScheme, viewport: { width, height: 700 } });
  await act(page, 1, 'Mark as read');
  // A long count grows over the bell, and not out of the window.
  const overhang = await part(page, 'count').evaluate((count: HTMLElement) => {
    const { right } = count.getBoundingClientRect();
    count.style.minWidth = '40px';
    return count.getBoundingClientRect().right - right;
  });
  expect(overhang).toBe(0);
  expect(await auditPage(page)).toEqual([]);

  for (const [opener, popup] of [
    ['Notifications', 'panel'],
    ['More options', 'menu'],
  ] as const) {
    await button(page, opener).click();
    expect(await auditPage(page)).toEqual([]);
    const box = (await part(page, popup).boundingBox())!;
    expect(box.x).toBeGreaterThanOrEqual(0);
    expect(box.x + box.width).toBeLessThanOrEqual(width);
    expect(await part(page, popup).evaluate((shown) => getComputedStyle(shown).backgroundColor)).toBe(background);
    await page.keyboard.press('Escape');
  }
});
