// Plays the wishes of examples/tracker, as `npm run example` starts it. Each test has a ticket of its own.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import type { Browser, BrowserContextOptions, Locator } from 'playwright-core';
import { type Endpoint, startEndpoint } from '../delivery/endpoint.js';
import { projectRoot, RunningCommand } from '../support/cli.js';
import { Api, eventually, freePort, type Smtp, startSmtp, tempFolder } from '../support/index.js';
import { within } from '../tenants/helpdesk.js';
import { launchChromium } from './chromium.js';
import { connectPush } from './push-device.js';
import { Visitor } from './visitor.js';

const FOLDER = join(projectRoot, 'examples/tracker');

class Program extends RunningCommand {
  constructor(file: string, env: Record<string, string>, nodeArgs: string[] = []) {
    const args = [...nodeArgs, join(FOLDER, 'dist/examples/tracker', file)];
    super(spawn(process.execPath, args, { cwd: FOLDER, env: { PATH: process.env.PATH, ...env } }));
  }
}

/** Someone who uses the tracker. */
class Person extends Visitor {
  private readonly bell = this.page.locator('tidings-bell');
  readonly watchButton = this.page.locator('tidings-watch');

  override field(label: string): Locator {
    return this.page.getByLabel(label);
  }

  async comment(ticket: number, text: string): Promise<void> {
    await this.page.goto(`/tickets/${ticket}`);
    await this.fill('Add a comment', text);
    await this.click('Comment');
    await this.page.getByRole('article').getByRole('paragraph').getByText(text).waitFor();
  }

  async openBell(): Promise<void> {
    await this.click('Notifications', this.bell);
  }

  entry(headline: string): Locator {
    return this.bell.locator('[part~=entry]').filter({ hasText: headline });
  }

  seeUnread(count: number): Promise<void> {
    return eventually(async () =>
      expect(await this.bell.getByRole('status').first().textContent()).toBe(`${count} unread`),
    );
  }
}

const people: Person[] = [];
let example: Program, browser: Browser, smtp: Smtp, chat: Endpoint, admin: Api, installation: Api;
/** Slower than `browser`, but it shows notifications. */
let wholeBrowser: Browser | undefined;
let trackerUrl: string, databaseUrl: string, dataFolder: string;

beforeAll(async () => {
  [browser, smtp, chat] = await Promise.all([launchChromium(), startSmtp(), startEndpoint(() => 200)]);
  const [port, tidingsPort] = await Promise.all([freePort(), freePort()]);
  trackerUrl = `http://127.0.0.1:${port}`;
  installation = new Api(`http://127.0.0.1:${tidingsPort}`, randomUUID());
  admin = within('acme', installation);
  dataFolder = tempFolder();
  example = new Program('launcher/main.js', {
    PORT: `${port}`,
    TIDINGS_PORT: `${tidingsPort}`,
    TIDINGS_ADMIN_KEY: admin.token!,
    TIDINGS_WEBHOOK_ALLOW: '127.0.0.1/32',
    SMTP_URL: smtp.url,
    CHAT_URL: chat.url,
    TMPDIR: dataFolder,
  });
  databaseUrl = (await example.waitFor(/Its database is (\S+)\nOpen /))[1]!;
  // The sample activity ends with an escalation.
  await chat.call();
});
beforeEach(async () => {
  for (const login of ['ann', 'bob', 'chen', 'dana']) await admin.post(`/v1/users/${login}/inbox/read`, { all: true });
});
afterEach(async () => {
  const gone = people.splice(0);
  const troubles = gone.flatMap(({ troubles }) => troubles);
  await Promise.all(gone.map(({ page }) => page.context().close()));
  expect(troubles.filter((trouble) => !trouble.startsWith(`It asked for ${admin.url}/`))).toEqual([]);
});
afterAll(() => Promise.all([browser?.close(), wholeBrowser?.close(), example?.stop()]));

async function visitAs(login: string, path = '/', options?: BrowserContextOptions, using = browser): Promise<Person> {
  const context = await using.newContext({ baseURL: trackerUrl, locale: 'en-GB', timezoneId: 'UTC', ...options });
  context.setDefaultTimeout(45_000);
  await context.addCookies([{ name: 'tracker_user', value: login, url: trackerUrl }]);
  const person = new Person(await context.newPage(), trackerUrl);
  people.push(person);
  await person.page.goto(path);
  return person;
}

const unreadOf = async (login: string) =>
  (await admin.list(`/v1/users/${login}/inbox?unread=true`)).map(({ headline, reason }) => `${headline} (${reason})`);
const mailsAbout = (login: string, words: string) =>
  smtp.mailsTo(`${login}@example.com`).filter(({ text }) => text!.includes(words));

/** Spares the test the five minutes for which mail is held. */
const shortenHold = (login: string) =>
  admin.patch(`/v1/users/${login}/preferences`, { channels: [{ type: 'email', hold: '1s', ifUnread: true }] });

/** The state of the mail about the newest entry in someone's inbox. */
async function latestMailOf(login: string): Promise<{ status: string; reason: string | null }> {
  const [entry] = (await admin.get(`/v1/users/${login}/inbox`)).items;
  return (await admin.list(`/v1/deliveries?userId=${login}&eventId=${entry.id}`))[0];
}

test('watching a project tells of its tickets, except a muted one, where only a mention gets through', async () => {
  const [dana, bob] = await Promise.all([visitAs('dana', '/projects/3'), visitAs('bob')]);
  await dana.click('Watch');
  await eventually(async () => (await admin.get('/v1/users/dana/watches/Project/3')).state === 'watching');
  await dana.click('Labels print upside down');
  await dana.see('You are watching Warehouse');
  await dana.click('More options');
  await dana.watchButton.getByRole('menuitemradio', { name: 'Mute' }).click();
  await eventually(async () => (await admin.get('/v1/users/dana/watches/Ticket/7')).state === 'muted');

  await bob.comment(7, 'The driver is old, say @dana.berg, @dana-lee, @danaé and josé@dana.');
  await bob.comment(8, 'Shelves need labels first.');
  await bob.comment(7, 'Which dock was it, @Dana?');
  await eventually(async () =>
    expect(await unreadOf('dana')).toEqual([
      'New comment on Labels print upside down (mention)',
      'New comment on Count stock by shelf (subscribed)',
    ]),
  );
  await dana.seeUnread(2);
  const comments = await admin.list('/v1/events?type=Ticket&objectId=7&event=Commented');
  expect(comments.map(({ data }) => data.Mentioned)).toContainEqual(['dana.berg', 'dana-lee', 'danaé']);
});

test('the bell counts news of a watched ticket as it comes, and an entry leads to the ticket', async () => {
  const [chen, bob] = await Promise.all([visitAs('chen', '/tickets/3'), visitAs('bob')]);
  await chen.click('Watch');
  await eventually(async () => (await admin.get('/v1/users/chen/watches/Ticket/3')).state === 'watching');
  await chen.page.goto('/projects/2');
  await chen.seeUnread(0);

  await bob.comment(3, 'The carrier has an API for <b>dates</b>.');
  await chen.seeUnread(1);
  await chen.openBell();
  const entry = chen.entry('New comment on Show delivery dates in the basket');
  await chen.see('Bob Lindqvist', entry);
  await entry.getByRole('link').click();
  await chen.see('The carrier has an API for <b>dates</b>.');
  await chen.seeUnread(0);
});

test('the assignee and the reporter are told, but not of their own changes', async () => {
  const bob = await visitAs('bob', '/projects/2');
  await bob.page.getByText('New ticket').click();
  await bob.fill('Title', 'Dark mode flickers');
  await bob.field('Assignee').selectOption('Chen Wei');
  await bob.click('Create ticket');
  await bob.see('reported this');

  const chen = await visitAs('chen', bob.page.url());
  await chen.field('State').selectOption('Closed');
  await chen.click('Save');
  await bob.seeUnread(1);
  expect(await unreadOf('bob')).toEqual(['Dark mode flickers was changed (involved)']);
  expect(await unreadOf('chen')).toEqual(['Dark mode flickers was created (involved)']);
});

test('mail goes only for what is still unread', async () => {
  const [chen, bob] = await Promise.all([visitAs('chen'), visitAs('bob')]);
  await bob.comment(2, 'Seen in the bell.');
  await chen.seeUnread(1);
  await chen.openBell();
  await chen.click('Mark all as read', chen.dialog);
  await chen.seeUnread(0);
  await bob.comment(2, 'Missed in the bell.');
  await chen.seeUnread(1);
  expect(smtp.mailsTo('chen@example.com')).toEqual([]);

  await shortenHold('chen');
  await eventually(() => expect(mailsAbout('chen', 'Missed in the bell.')).toHaveLength(1));
  expect(mailsAbout('chen', 'Missed in the bell.')[0]!.html).toContain(`${trackerUrl}/tickets/2`);
  expect(mailsAbout('chen', 'Seen in the bell.')).toEqual([]);
});

test('quiet hours hold mail back, while an escalation reaches the support team and its chat room', async () => {
  const [dana, bob] = await Promise.all([visitAs('dana', '/settings'), visitAs('bob')]);
  const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString().slice(11, 16);
  const night = { from: inHours(-1), to: inHours(2) };
  const seeSaved = (quietHours: object) =>
    eventually(async () => expect(await admin.get('/v1/users/dana/preferences')).toMatchObject({ quietHours }));
  await dana.field('Hold email and push during quiet hours').check();
  await seeSaved({ from: '22:00' });
  await dana.field('From').fill(night.from);
  await seeSaved({ from: night.from });
  await dana.field('Until').fill(night.to);
  await seeSaved(night);
  await shortenHold('dana');

  await bob.comment(6, 'No hurry, @dana.');
  await dana.seeUnread(1);
  await eventually(async () => expect(await latestMailOf('dana')).toMatchObject({ reason: 'quiet_hours' }));

  await bob.click('Escalate to Support');
  const headline = 'Order history is slow offline was escalated';
  expect((await chat.call(2)).body).toContain(headline);
  await eventually(() => expect(mailsAbout('dana', headline)).toHaveLength(1));
  expect(await unreadOf('dana')).toContain(`${headline} (escalation)`);
  expect(mailsAbout('dana', 'No hurry')).toEqual([]);
});

test('a private ticket reaches only those whom it is shared with, and no ticket the other organisation', async () => {
  const [ann, bob] = await Promise.all([visitAs('ann'), visitAs('bob')]);
  await bob.comment(10, 'They are in the wild, @ann and @eve.');
  await bob.field('Share with').selectOption('Ann Okafor');
  await bob.click('Share');
  await ann.seeUnread(1);
  await ann.openBell();
  await ann.see('Guests: Ann Okafor was added', ann.entry('Discount codes can be guessed was changed'));
  await bob.click('Stop sharing with Ann Okafor');
  await ann.seeUnread(0);
  const ofEve = await within('globex', installation).list('/v1/users/eve/inbox');
  expect(ofEve.map(({ headline }) => headline)).toEqual(['New comment on Routes ignore ferries']);
});

test('editing or deleting a comment corrects the bell and the waiting mail', async () => {
  const [chen, bob] = await Promise.all([visitAs('chen'), visitAs('bob')]);
  await admin.patch('/v1/users/chen/preferences', { channels: [{ type: 'email', hold: '1h' }] });
  const edit = async (button: string, text = 'Unused') => {
    const comment = bob.page.getByRole('article').last();
    await comment.getByText('Edit', { exact: true }).click();
    await comment.getByLabel('New text').fill(text);
    await Promise.all([bob.page.waitForEvent('load'), bob.click(button, comment)]);
  };
  await chen.openBell();
  await bob.comment(8, 'A rash word.');
  await chen.see('A rash word.', chen.dialog);
  await edit('Delete');
  await chen.seeUnread(0);
  await bob.comment(8, 'It is aisle 5.');
  await chen.see('It is aisle 5.', chen.dialog);
  await edit('Change', 'It is aisle 6.');
  await chen.see('It is aisle 6.', chen.dialog);
  expect(await chen.dialog.textContent()).not.toMatch(/rash|aisle 5/);

  await shortenHold('chen');
  await eventually(() => expect(mailsAbout('chen', 'It is aisle 6.')).toHaveLength(1));
  expect([...mailsAbout('chen', 'rash'), ...mailsAbout('chen', 'aisle 5')]).toEqual([]);
});

test('a review request stands under "To do", with a button, until anyone has reviewed', async () => {
  const [chen, dana, bob] = await Promise.all([
    visitAs('chen', '/tickets/5'),
    visitAs('dana'),
    visitAs('bob', '/tickets/1'),
  ]);
  for (const name of ['Chen Wei', 'Dana Moreau']) {
    await bob.field('Reviewer').selectOption(name);
    await Promise.all([bob.page.waitForEvent('load'), bob.click('Ask for a review')]);
  }
  await dana.seeUnread(1);
  await dana.openBell();
  await dana.dialog.getByText('To do').click();
  await dana.entry('Blank checkout page').getByRole('link', { name: 'Review', exact: true }).click();
  await chen.seeUnread(1);
  await dana.click('Mark as reviewed');
  await chen.seeUnread(0);
  expect(await admin.get('/v1/users/chen/inbox/count')).toMatchObject({ open: 0 });
});

test('a ticket that waits will be nudged, and one with a due date announced the day before', async () => {
  const bob = await visitAs('bob', '/tickets/7');
  await bob.fill('Due', '2099-03-02');
  await bob.field('Assignee').selectOption('Nobody');
  await bob.click('Save');
  const dueOf = async (timer: string) =>
    (await admin.list(`/v1/timers/${timer}/due`)).find(({ objectId }) => objectId === '7');
  await eventually(async () => expect(await dueOf('due-soon')).toMatchObject({ dueAt: '2099-03-01T00:00:00.000Z' }));
  expect(Date.parse((await dueOf('nudge')).dueAt) - Date.now()).toBeGreaterThan(47 * 3_600_000);
});

test('someone who wants mentions at once and on their device, and what they watch daily, gets that', async () => {
  wholeBrowser = await launchChromium({ withNotifications: true });
  const eve = await visitAs('eve', '/settings', { timezoneId: 'Asia/Tokyo' }, wholeBrowser);
  const farid = await visitAs('farid');
  const globex = within('globex', installation);
  const device = await connectPush(eve.page, globex);
  const row = (name: string) => eve.page.getByRole('group', { name, exact: true });
  await row('You were mentioned').getByLabel('Email').selectOption('Right away');
  await row('You were mentioned').getByLabel('Push').check();
  await row('What you watch').getByLabel('Email').selectOption('Daily');
  await eve.field('Notify me on this device').click();
  await eve.see('This device', eve.page.locator('[part=item]'));
  await eve.page.goto('/projects/4');
  await eve.click('Watch');
  await eventually(async () => (await globex.get('/v1/users/eve/watches/Project/4')).state === 'watching');

  await farid.page.getByText('New ticket').click();
  await farid.fill('Title', 'Vans idle');
  await farid.click('Create ticket');
  await farid.see('reported this');
  await farid.comment(Number(farid.page.url().split('/').at(-1)), 'Is it the heater, @EVE?');

  await device.deliver((await device.push()).payload);
  const body = 'Farid Novak · Text: Is it the heater, @EVE? · Mentioned: Eve Haddad';
  await eventually(async () =>
    expect(await device.shown()).toMatchObject([{ title: 'New comment on Vans idle', body }]),
  );
  expect(await device.click()).toBe(farid.page.url());
  await eventually(() => expect(mailsAbout('eve', 'Mentioned: Eve Haddad')).toHaveLength(1));
  const created = (await globex.list('/v1/users/eve/inbox?event=CreateObject'))[0];
  const waiting = await globex.list(`/v1/deliveries?userId=eve&eventId=${created.id}`);
  expect(waiting).toMatchObject([
    { channel: 'email', status: 'pending', nextAttemptAt: expect.stringContaining('T00:00:00') },
  ]);
  expect(device.pushes).toHaveLength(1);
});

test('whoever is assigned a ticket starts watching it, unless they untick "Watch automatically"', async () => {
  const [dana, bob] = await Promise.all([visitAs('dana', '/settings'), visitAs('bob', '/tickets/8')]);
  await dana.field('Watch automatically').uncheck();
  await dana.see('Saved');
  await admin.put('/v1/users/dana/watches/Project/3', { state: 'default' });
  const stateOf = async (login: string) => (await admin.get(`/v1/users/${login}/watches/Ticket/8`)).state;
  for (const name of ['Dana Moreau', 'Ann Okafor']) {
    await bob.field('Assignee').selectOption(name);
    await Promise.all([bob.page.waitForEvent('load'), bob.click('Save')]);
  }
  await eventually(async () => expect(await stateOf('ann')).toBe('watching'));
  expect(await stateOf('dana')).toBe('default');
  await dana.openBell();
  await dana.see('Assignee: (none) → Dana Moreau', dana.entry('Count stock by shelf was changed'));
});

test('the preview finds no fault with the recipients of its shared subscriptions', async () => {
  const all = await installation.list('/v1/shared-subscriptions');
  expect(all).toHaveLength(4);
  for (const { type, event, to } of all)
    expect((await admin.post('/v1/shared-subscriptions/preview', { type, event, to })).warnings).toEqual([]);
});

test('whoever comments on a ticket starts watching it', async () => {
  await admin.put('/v1/users/chen/watches/Ticket/11', { state: 'default' });
  const chen = await visitAs('chen');
  await chen.comment(11, 'I have seen this too.');
  await eventually(async () => expect((await admin.get('/v1/users/chen/watches/Ticket/11')).state).toBe('watching'));
  expect(await unreadOf('chen')).toEqual([]);
});

test('the tracker starts while Tidings is down, and sets its notifications up when Tidings is back', async () => {
  await installation.delete('/v1/timers/due-soon');
  const port = await freePort();
  const tracker = new Program('src/main.js', {
    PORT: '0',
    DATABASE_URL: databaseUrl,
    TIDINGS_URL: `http://127.0.0.1:${port}`,
    TIDINGS_TOKEN: admin.token!,
    TRACKER_URL: trackerUrl,
  });
  const relay = createServer((socket) =>
    pipeline(socket, connect(Number(new URL(admin.url).port), '127.0.0.1'), socket, () => undefined),
  );
  try {
    const [, url] = await tracker.waitFor(/listening on (\S+)\n/);
    expect((await fetch(`${url}/tickets/1`)).status).toBe(200);
    relay.listen(port, '127.0.0.1');
    await eventually(() => installation.get('/v1/timers/due-soon'));
  } finally {
    await tracker.stop();
    relay.close();
  }
});

test('a page that is loaded while Tidings is down has its layout, and connects when Tidings is up', async () => {
  const bob = await visitAs('bob', '/projects/1');
  const [bell, watch] = [bob.page.locator('tidings-bell'), bob.watchButton.locator('[part~=button]')];
  const layout = () => Promise.all([bell, watch, bob.page.locator('.tickets')].map((one) => one.boundingBox()));
  await bob.seeUnread(0);
  const whileUp = await layout();

  bob.expectRefusals(500, 503);
  await bob.page.route(`${admin.url}/**`, (route) => route.fulfill({ status: 503 }));
  await bob.page.route('/tidings-token', (route) => route.fulfill({ status: 500 }));
  await bob.page.reload();
  await bob.see('Notifications cannot be reached right now.', bob.watchButton);
  expect(await layout()).toEqual(whileUp);
  await bob.page.unrouteAll();
  await bob.seeUnread(0);
  await watch.and(bob.page.locator(':enabled')).waitFor();
});

test('nothing is lost if the tracker dies just after its commit', async () => {
  const ann = await visitAs('ann');
  const env = {
    PORT: '0',
    DATABASE_URL: databaseUrl,
    TIDINGS_URL: admin.url,
    TIDINGS_TOKEN: admin.token!,
    TRACKER_URL: trackerUrl,
  };
  const dieAfter = async (path: string, fields: Record<string, string>) => {
    const tracker = new Program('src/main.js', env, ['--import', join(__dirname, 'die-after-commit.js')]);
    const [, url] = await tracker.waitFor(/listening on (\S+)\n/);
    const form = { method: 'POST', headers: { cookie: 'tracker_user=bob' }, body: new URLSearchParams(fields) };
    await expect(fetch(url + path, form)).rejects.toThrow('fetch failed');
    await tracker.result;
    expect(tracker.child.signalCode).toBe('SIGKILL');
  };
  await Promise.all([dieAfter('/tickets/4', { state: 'open' }), dieAfter('/tickets/4/comments', { text: 'Again.' })]);

  await ann.seeUnread(2);
  expect((await unreadOf('ann')).sort()).toEqual([
    'Invoices round tax twice was changed (involved)',
    'New comment on Invoices round tax twice (involved)',
  ]);
});

test('switching user switches the inbox, and the pages suit a phone in the dark', async () => {
  const person = await visitAs('ann', '/', { colorScheme: 'dark', viewport: { width: 375, height: 700 } });
  const other = new Person(await person.page.context().newPage(), trackerUrl);
  await other.page.goto('/');
  await other.openBell();
  await other.entry('Search ignores accents').first().waitFor();
  await person.page.bringToFront();
  await person.field('Signed in as').selectOption('Bob Lindqvist (Acme)');
  await Promise.all([person.page.waitForEvent('load'), person.click('Switch user', person.page.getByRole('banner'))]);
  await person.openBell();
  await person.see('Your ticket', person.entry('New comment on Sign in with a passkey'));
  // Every tab of a headless browser counts as shown, so the browser's event is played.
  await other.page.evaluate(`document.dispatchEvent(new Event('visibilitychange'))`);
  await other.see('Your ticket', other.entry('New comment on Sign in with a passkey'));
  for (const path of ['/projects/1', '/tickets/1', '/settings']) {
    await person.page.goto(path);
    await person.audit();
  }
  const header = person.page.getByRole('banner');
  const bell = (await header.getByRole('button', { name: 'Notifications' }).boundingBox())!;
  const switcher = (await header.getByRole('button', { name: 'Switch user' }).boundingBox())!;
  expect(bell.x).toBeGreaterThan(switcher.x + switcher.width);
  const lostWidth = await person.field('Signed in as').evaluate((picker: HTMLElement) => {
    const { offsetWidth } = picker;
    picker.style.minWidth = 'max-content';
    return picker.offsetWidth - offsetWidth;
  });
  expect(lostWidth).toBe(0);
  const reason = person.page.getByRole('group', { name: 'Your ticket' });
  const [leave, mail] = await Promise.all([
    reason.getByText('Leave').boundingBox(),
    reason.getByLabel('Email').boundingBox(),
  ]);
  expect(leave!.y).toBeLessThan(mail!.y);
});

test('Ctrl+C stops everything and removes the data', async () => {
  expect(readdirSync(dataFolder)).not.toEqual([]);
  expect(await example.signal('SIGINT')).toMatchObject({ status: 0, stderr: '' });
  expect(readdirSync(dataFolder)).toEqual([]);
});
