import type { Page } from 'playwright-core';
import { type Api, eventually } from '../../support/index.js';
import {
  inProject,
  mention,
  MENTIONED,
  project,
  setWatch,
  ticket,
  useSharing,
  watchPath,
} from '../../watching/tracker.js';
import { auditPage } from '../audit-page.js';
import { button, part, PREFERENCES, see, Stage, watchButton } from './stage.js';

const PREFERENCES_PATH = '/v1/users/me/preferences';

const stage = new Stage();
const share = useSharing(stage.tidings);

const expectStored = (user: Api, path: string, fields: object) =>
  eventually(async () => expect(await user.get(path)).toMatchObject(fields));

describe('the watch button', () => {
  test('toggles, and mutes from its menu by keyboard', async () => {
    const ann = await stage.watcher();
    const path = watchPath(`Ticket/${ann.ticketId}`);
    const page = await stage.show(ann, watchButton(ann.ticketId));

    await button(page, 'Watching').click();
    await expectStored(ann, path, { state: 'default' });
    await button(page, 'Watch').click();
    await expectStored(ann, path, { state: 'watching' });

    await button(page, 'More options').press('Enter');
    await page.locator('[aria-label=Watch][aria-checked=true]:focus').waitFor();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await button(page, 'Muted').waitFor();
    await page.locator('[aria-label="More options"]:focus').waitFor();
    await expectStored(ann, path, { state: 'muted' });
  });

  test('says why the user hears of the object anyway, and follows its attributes', async () => {
    const ann = await stage.watcher();
    await share('assignee', { type: 'Ticket', event: '*', to: ['attribute:assignee'], label: 'You are assigned' });
    await stage.publish(
      project('pumps', { attributes: { name: 'Pumps' } }),
      ticket('a/b #1', { ...inProject('pumps'), attributes: { assignee: ann.userId } }),
    );
    const page = await stage.show(ann, watchButton('a/b #1') + watchButton('pumps', 'Project'));
    const [onTicket, onProject] = [page.locator('[type=Ticket]'), page.locator('[type=Project]')];

    await see(onTicket, 'You are assigned');
    await button(onProject, 'Watch').click();
    await see(onTicket, 'You are watching Pumps');
    await button(onProject, 'More options').click();
    await onProject.getByRole('menuitemradio', { name: 'Mute' }).click();
    await see(onTicket, 'You have muted Pumps');

    await onTicket.evaluate((element, id) => element.setAttribute('object-id', id), ann.ticketId);
    await button(onTicket, 'Watching').waitFor();
  });

  test('turns to Watching when an event makes the user follow', async () => {
    const ann = await stage.watcher();
    await share('mentioned', { ...MENTIONED, follow: true });
    await stage.publish(ticket('followed'));
    const page = await stage.show(ann, watchButton('followed'));
    await page.locator('.toggle:enabled').waitFor();
    await stage.expectStreams(1);
    await stage.publish(mention('followed', ann.userId));
    await button(page, 'Watching').waitFor();
  });

  test('takes a change back if it is lost', async () => {
    const ann = await stage.watcher();
    const page = await stage.show(ann, watchButton(ann.ticketId));
    await page.route('**/watches/**', (route) =>
      route.request().method() === 'PUT' ? route.abort() : route.fallback(),
    );
    await button(page, 'Watching').click();
    await see(page, 'The change was not saved.');
    await button(page, 'Watching').waitFor();
    await stage.expectOneLine('does not answer');
  });
});

describe('the preferences', () => {
  const choose = (page: Page, name: string) => page.getByRole('radio', { name }).check();
  const row = (page: Page, name: string) => page.getByRole('group', { name, exact: true });
  const zoneOf = (page: Page) => page.getByRole('combobox', { name: 'Time zone' });

  test('set when mail goes, and keep the other channels', async () => {
    const ann = await stage.watcher();
    const { channels } = await ann.patch(PREFERENCES_PATH, {
      channels: [
        { type: 'email', hold: '1h', locale: 'de' },
        { type: 'chat', format: 'slack', url: `${stage.application.url}/room` },
      ],
    });
    const page = await stage.show(ann, PREFERENCES);
    await page.getByRole('radio', { name: 'Custom', checked: true }).waitFor();

    const timings = {
      'Only if unread': { hold: '5m', ifUnread: true },
      Daily: { digest: expect.objectContaining({ every: 'day' }), ifUnread: true },
      'Right away': {},
    };
    for (const [name, timing] of Object.entries(timings)) {
      await choose(page, name);
      const expected = [{ type: 'email', locale: 'de', ...timing }, channels[1]];
      await eventually(async () => expect((await ann.get(PREFERENCES_PATH)).channels).toEqual(expected));
    }
    await choose(page, 'Never');
    await expectStored(ann, PREFERENCES_PATH, { mail: false });
    await see(part(page, 'status'), 'Saved');
  });

  test("set quiet hours, in the device's time zone if the user has none", async () => {
    const ann = await stage.watcher();
    const page = await stage.show(ann, PREFERENCES, { timezoneId: 'Europe/Paris' });
    const beQuiet = page.getByRole('checkbox', { name: 'quiet hours' });

    await beQuiet.check();
    await page.getByLabel('From').fill('21:30');
    await button(page, 'Sun').click();
    await expectStored(ann, PREFERENCES_PATH, { quietHours: { from: '21:30', to: '07:00', days: ['sunday'] } });
    await expectStored(ann, '/v1/users/me', { timeZone: 'Europe/Paris', email: 'ann@example.com' });

    await zoneOf(page).pressSequentially('Kolkata');
    await expectStored(ann, '/v1/users/me', { timeZone: 'Asia/Kolkata' });
    await zoneOf(page).selectOption({ label: 'Kyiv, Europe' });
    await expectStored(ann, '/v1/users/me', { timeZone: 'Europe/Kyiv' });
    await beQuiet.uncheck();
    await expectStored(ann, PREFERENCES_PATH, { quietHours: null });
    await page.reload();
    await beQuiet.check();
    await expectStored(ann, PREFERENCES_PATH, { quietHours: { from: '21:30', days: ['sunday'] } });
  });

  test('save a typed quiet hour once it is complete, and say why one is refused until it is corrected', async () => {
    const ann = await stage.watcher();
    await ann.patch(PREFERENCES_PATH, { quietHours: { from: '22:00', to: '07:00' } });
    const page = await stage.show(ann, PREFERENCES, { locale: 'en-GB' });
    const sent: unknown[] = [];
    page.on('request', (request) => request.method() === 'PATCH' && sent.push(request.postDataJSON()));

    await page.getByLabel('From').pressSequentially('0915');
    await page.keyboard.press('Enter');
    await see(part(page, 'status'), 'Saved');
    expect(sent).toEqual([{ quietHours: { from: expect.stringMatching(/^(09|21):15$/), to: '07:00' } }]);

    await page.getByLabel('From').fill('07:00');
    await see(page.getByRole('region', { name: 'Quiet hours' }), 'The two times must differ.');
    await page.getByLabel('From').fill((await ann.get(PREFERENCES_PATH)).quietHours.from);
    await part(page, 'refusal').waitFor({ state: 'detached' });
  });

  test("set each reason apart, with a digest in the browser's time zone", async () => {
    const ann = await stage.watcher();
    await share('mentioned', { ...MENTIONED, label: { en: 'Mentions', fr: 'Citations' } });
    await share('security', { ...MENTIONED, label: 'Security', required: true, channels: [{ type: 'push' }] });
    const page = await stage.show(ann, PREFERENCES, { timezoneId: 'Europe/Paris' });

    await row(page, 'Mentions').getByLabel('Email').selectOption('Right away');
    await row(page, 'Mentions').getByLabel('Push').check();
    await row(page, 'What you watch').getByLabel('Email').selectOption('Daily');
    await expectStored(ann, PREFERENCES_PATH, {
      reasons: {
        mentioned: { channels: [{ type: 'email' }, { type: 'push' }] },
        subscribed: { channels: [{ type: 'email', digest: { every: 'day' } }] },
      },
    });
    await expectStored(ann, '/v1/users/me', { timeZone: 'Europe/Paris' });
    expect(await zoneOf(page).inputValue()).toBe('Europe/Paris');
    expect(await row(page, 'Security').locator('select:enabled, input:enabled, button').count()).toBe(0);

    await button(row(page, 'Mentions'), 'Use the default').click();
    await eventually(async () => expect(await row(page, 'Mentions').getByLabel('Email').inputValue()).toBe('unread'));
    await button(row(page, 'Mentions'), 'Leave').click();
    await expectStored(ann, PREFERENCES_PATH, { optOuts: ['mentioned'] });
    await button(page, 'Rejoin').click();
    await expectStored(ann, PREFERENCES_PATH, { optOuts: [] });

    await page.reload();
    await row(page, 'Mentions').waitFor();
    await stage.tidings.admin.delete('/v1/shared-subscriptions/mentioned');
    await row(page, 'Mentions').getByLabel('Email').selectOption('Never');
    await see(part(page, 'refusal'), 'There is no shared subscription "mentioned"');
    await stage.expectOneLine('no shared subscription');
  });

  test('show stopped mail and an unconfirmed address, each with a way out', async () => {
    const ann = await stage.watcher();
    await share('mentioned', MENTIONED);
    await ann.put('/v1/users/me', { email: `${ann.userId}@example.com` });
    await ann.patch(PREFERENCES_PATH, { mailOptOuts: ['mentioned'] });
    await setWatch(ann, `Ticket/${ann.ticketId}`, 'watching', { channels: [{ type: 'preferred', optedOut: true }] });
    await stage.tidings.database.query(`UPDATE addresses SET asked_at = now() - interval '2 days' WHERE address = $1`, [
      `${ann.userId}@example.com`,
    ]);
    const page = await stage.show(ann, PREFERENCES);

    await button(row(page, 'mentioned'), 'Resume email').click();
    await button(part(page, 'item').filter({ hasText: 'Pump leaks' }), 'Resume email').click();
    await eventually(async () => {
      expect((await ann.get(PREFERENCES_PATH)).mailOptOuts).toBeUndefined();
      expect(await ann.list('/v1/users/me/subscriptions?mailStopped=true')).toEqual([]);
    });

    await see(page, 'Not confirmed');
    await button(page, 'Send again').click();
    await button(page, 'Send again').waitFor({ state: 'detached' });
    expect(await stage.tidings.admin.list(`/v1/deliveries?userId=${ann.userId}`)).toMatchObject([
      { kind: 'notice' },
      { kind: 'notice' },
    ]);
  });

  test("show what a mail's link has stopped, on pages that follow a dark browser", async () => {
    const ann = await stage.watcher();
    await ann.patch(PREFERENCES_PATH, { channels: [{ type: 'email' }] });
    await stage.comment(ann);
    const { mail } = await eventually(async () => {
      const [{ id }] = await stage.tidings.admin.list(`/v1/deliveries?userId=${ann.userId}&status=captured`);
      return stage.tidings.admin.get(`/v1/deliveries/${id}`);
    });
    const page = await stage.visit(stage.tidings.url + /\/unsubscribe\/\S+/.exec(mail.text)![0], {
      colorScheme: 'dark',
    });
    const expectDark = async () => {
      expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(13, 17, 23)');
      expect(await auditPage(page)).toEqual([]);
    };
    await expectDark();
    await button(page, 'Unsubscribe').click();
    await see(page, 'You are unsubscribed');
    await expectDark();
    await page.goto(`${stage.tidings.url}/confirm/broken`);
    await expectDark();

    const settings = await stage.show(ann, PREFERENCES);
    await button(part(settings, 'item').filter({ hasText: 'Pump leaks' }), 'Resume email').click();
    await eventually(async () => expect(await ann.list('/v1/users/me/subscriptions?mailStopped=true')).toEqual([]));
  });

  test('show that a complaint has stopped mail, and undo it', async () => {
    const ann = await stage.watcher();
    await stage.tidings.database.query(
      'UPDATE addresses SET complained_at = now() WHERE user_key = (SELECT key FROM users WHERE id = $1)',
      [ann.userId],
    );
    const page = await stage.show(ann, PREFERENCES);
    await button(part(page, 'item').filter({ hasText: 'marked as spam' }), 'Resume email').click();
    await expectStored(ann, '/v1/users/me/addresses', { items: [{ complainedAt: null }] });
  });

  test('list watches and mutes, and end them', async () => {
    const ann = await stage.watcher();
    const ids = Array.from({ length: 21 }, (_, index) => `noisy-${index}`);
    await stage.publish(...ids.map((id) => ticket(id)));
    for (const id of ids) await setWatch(ann, `Ticket/${id}`, 'muted');
    const page = await stage.show(ann, PREFERENCES + watchButton(ann.ticketId));

    await see(page.getByRole('region', { name: 'Watching' }), 'Pump leaks');
    await button(page, 'Unwatch').click();
    await see(page, 'You are not watching anything.');
    await button(page, 'Watch').waitFor();

    await button(page, 'Show more').click();
    await eventually(async () => (await button(page, 'Unmute').count()) === 21);
    await button(part(page, 'item').filter({ hasText: 'noisy-7' }), 'Unmute').click();
    await expectStored(ann, watchPath('Ticket/noisy-7'), { state: 'default' });

    await page.getByRole('checkbox', { name: 'Watch automatically' }).uncheck();
    await expectStored(ann, PREFERENCES_PATH, { autoWatch: false });
  });
});
