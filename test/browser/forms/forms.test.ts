import type { Locator, Request } from 'playwright-core';
import { onPublisher, publish } from '../../core/operations.js';
import { startEndpoint } from '../../delivery/endpoint.js';
import { newSubscription } from '../../delivery/push-service.js';
import { Api, eventually, useTidings } from '../../support/index.js';
import { within } from '../../tenants/helpdesk.js';
import { PASSWORD, useBrowser, type Visitor } from '../visitor.js';
import * as forms from './table.js';
import { type FormRow, STORED } from './table.js';

const tidings = useTidings({ env: { TIDINGS_TENANTS: 'on', TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' } });
const visit = useBrowser(tidings);
const IN_ACME = '/t/acme';
const DIGEST = { type: 'email', digest: { every: 'day', at: '17:30' }, ifUnread: true, locale: 'fr' };
const QUIET_HOURS = { from: '21:15', to: '06:45', days: ['sunday'] };
const SHARED = {
  type: 'Part',
  event: 'Released',
  to: ['group:Design', 'group:design'],
  label: { en: 'To review', fr: 'À relire' },
  filters: [{ category: 'ON_EVENT', name: 'Revision', value: 'B' }],
  channels: [DIGEST],
  doneWhen: '[state == Released]',
  actions: [{ name: 'review', label: STORED, url: 'https://app.example.com/{objectId}' }],
  overridesMute: true,
  expiresAt: '2020-01-01T10:00:30.500Z',
};
const TIMER = {
  type: 'Part',
  when: '[mass > 9]',
  after: '7d',
  every: STORED,
  times: 3,
  raise: 'Superseded',
  data: { Reason: 'Old' },
};

let acme: Api;
let subscription: FormRow;
let editors: FormRow[];

beforeAll(async () => {
  const brand = { fromName: STORED, color: '#0a66c2' };
  await tidings.admin.put('/v1/tenants/acme', {
    name: 'Acme',
    brand,
    links: { Part: 'https://example.com/{objectId}' },
  });
  acme = within('acme', tidings.admin);
  await acme.put('/v1/users/me', {});
  await acme.put('/v1/users/ann', { name: STORED, email: 'ann@example.com', timeZone: 'Asia/Calcutta', locale: 'fr' });
  await acme.put('/v1/users/bo', { name: 'Bo Berg', groups: [STORED], domains: ['INDEX'], password: PASSWORD });
  await acme.put('/v1/users/cy', {});
  await acme.put(forms.SHARED.route, SHARED);
  await acme.put(forms.TIMER.route, TIMER);

  const webhook = { ...(await startEndpoint(() => 410)).channel, headers: { Authorization: 'secret' } };
  const channels = [DIGEST, { type: 'push', hold: STORED }, webhook];
  const reasons = { review: { channels: [DIGEST, webhook] } };
  await acme.patch(forms.PREFERENCES.route, { channels, reasons, quietHours: QUIET_HOURS, autoWatch: false });
  const { id } = await acme.post('/v1/users/ann/subscriptions', {
    ...{ type: 'Part', event: 'CreateObject', channels, expiresAt: '2100-01-01T10:00:30.500Z' },
    filters: onPublisher('[name is_in (Bolt, bolt, "a, b")]'),
  });
  subscription = forms.subscriptionForm(id);
  await publish(acme, { op: 'create', type: 'Part', objectId: 'p1', attributes: { name: 'Bolt' } });
  for (const { route } of [subscription, forms.PREFERENCES])
    await eventually(async () => expect((await acme.get(route)).channels[2].disabledAt).toBeDefined());

  const ofUsers = [forms.profileForm('ann'), forms.accessForm('bo'), forms.PREFERENCES];
  editors = [subscription, forms.SHARED, forms.TIMER, ...ofUsers, forms.tenantForm('acme')];
});

const apiOf = (row: FormRow): Api => (row.isOfInstallation ? tidings.admin : acme);
const isWrite = (request: Request): boolean =>
  request.method() !== 'GET' && !/preview|explain|auth/.test(request.url());
const signIn = async (): Promise<Visitor> => (await visit()).signIn('admin', `${IN_ACME}/rules`);

async function read(row: FormRow): Promise<any> {
  return { ...(await apiOf(row).get(row.route)), etag: undefined };
}

/** A form on the screen. */
class OpenForm {
  readonly scope: Locator;
  readonly button: Locator;
  /** The fields that are marked as faulty, and the refusal under them. */
  readonly faults: Locator;

  private constructor(
    private readonly visitor: Visitor,
    private readonly row: FormRow,
  ) {
    const main = visitor.page.getByRole('main');
    this.scope = row.opener ? visitor.dialog : row.section ? visitor.section(row.section) : main;
    this.button = this.scope.getByRole('button', { name: row.button, exact: true });
    this.faults = this.scope
      .locator('form')
      .locator('[aria-invalid=true], [data-invalid], [role=alert]')
      .filter({ hasNotText: 'Enable it again' });
  }

  static async open(visitor: Visitor, row: FormRow): Promise<OpenForm> {
    const base = row.isOfInstallation ? '' : IN_ACME;
    if (visitor.page.url().includes(IN_ACME) === !row.isOfInstallation) {
      // By way of a page with no form, so that this one starts afresh.
      await visitor.jumpTo(`${base}/nowhere`);
      await visitor.see('There is no such page');
      await visitor.jumpTo(base + row.page);
    } else await visitor.page.goto(base + row.page);
    if (row.opener) await visitor.click(row.opener);
    return new OpenForm(visitor, row);
  }

  async fill(text: string): Promise<void> {
    await this.row.prepare?.(this.visitor);
    await this.visitor.fill(this.row.field, text, this.scope);
    // A list of suggestions may cover the button.
    await this.visitor.field(this.row.field, this.scope).blur();
  }

  /** Gives the status of the write that `press` leads to. */
  async save(press = () => this.button.click()): Promise<number> {
    const { page } = this.visitor;
    const [answer] = await Promise.all([page.waitForResponse((answer) => isWrite(answer.request())), press()]);
    await page.locator('button[data-loading]').waitFor({ state: 'detached' });
    return answer.status();
  }

  /** Waits for the field to be marked as faulty, and described by the cause. */
  async expectFault(label: string, cause: string): Promise<void> {
    const field = this.visitor.field(label, this.scope).and(this.scope.locator('[aria-invalid=true], [data-invalid]'));
    await field.waitFor();
    const ids = (await field.getAttribute('aria-describedby'))!.split(' ');
    const texts = await this.scope.locator(ids.map((id) => `[id="${id}"]`).join()).allInnerTexts();
    expect(texts.join(' ')).toContain(cause);
  }
}

/** Names the form in a failure. */
async function forEach<Row extends { name: string }>(rows: Row[], check: (row: Row) => Promise<void>): Promise<void> {
  for (const row of rows) {
    await check(row).catch((cause: Error) => {
      throw new Error(`In the form "${row.name}": ${cause.message}`, { cause });
    });
  }
}

test('saving a form unchanged changes nothing, and changing one field changes no other', async () => {
  const admin = await signIn();
  await forEach(editors, async (row) => {
    const [before, audit] = [await read(row), await tidings.admin.list('/v1/audit')];
    await (await OpenForm.open(admin, row)).button.click();
    const note = admin.page.getByRole('status').filter({ hasText: 'There was nothing to save.' });
    await note.getByRole('button').dispatchEvent('click');
    await note.waitFor({ state: 'detached' });
    expect([await read(row), await tidings.admin.list('/v1/audit')]).toEqual([before, audit]);

    const form = await OpenForm.open(admin, row);
    await form.fill('12m');
    expect(await form.save()).toBe(200);
    expect(await read(row)).toEqual(JSON.parse(JSON.stringify(before).replaceAll(`"${STORED}"`, '"12m"')));
  });
});

test('a choice that is changed and changed back loses nothing, and a webhook is enabled only on request', async () => {
  const admin = await signIn();
  await forEach([subscription, forms.SHARED, forms.PREFERENCES], async (row) => {
    const before = await read(row);
    const form = await OpenForm.open(admin, row);
    for (const timing of ['hour', '', 'week']) await admin.field('When').selectOption(timing);
    before.channels[0].digest.every = 'week';
    if (row === forms.PREFERENCES) {
      for (const isOn of [false, true]) await admin.field('Keep quiet hours').setChecked(isOn);
      const reason = admin.page.getByRole('group', { name: SHARED.label.fr });
      for (const timing of ['never', 'daily']) await reason.getByLabel('Mail').selectOption(timing);
      await reason.getByLabel('Push').check();
      // On a phone, a reason's choices go under its title.
      await admin.page.setViewportSize({ width: 375, height: 740 });
      const topOf = async (label: string) => (await reason.getByLabel(label).boundingBox())!.y;
      await eventually(async () => expect(await topOf('Leave')).toBeLessThan((await topOf('Mail')) - 10));
      before.reasons.review.channels.push({ type: 'push' });
    }
    if (row !== forms.SHARED) {
      await admin.field('Enable it again').check();
      Object.assign(before.channels[2], { disabledAt: undefined, disabledReason: undefined });
    }
    expect(await form.save()).toBe(200);
    expect(await read(row)).toEqual(before);
  });
});

test('"is one of" keeps every value', async () => {
  const admin = await signIn();
  await forEach([forms.NEW_RULE, forms.NEW_SUBSCRIPTION, forms.NEW_SHARED], async (row) => {
    const form = await OpenForm.open(admin, row);
    await form.fill('one-of');
    if (row !== forms.NEW_RULE) await admin.click('Filter on the object');
    await admin.field('Operator').selectOption('is_in');
    await admin.field('Values').pressSequentially('Nut,nut,NUT\n');
    for (const operator of ['is_null', '==', 'is_in']) await admin.field('Operator').selectOption(operator);
    await admin.fill('Values', 'unconfirmed');
    expect(await form.save()).toBe(201);
    expect(JSON.stringify(await read(row))).toContain('Nut, nut, NUT, unconfirmed)]');
  });
});

test('a form shows what someone else has changed or deleted meanwhile, and does not undo it', async () => {
  const admin = await signIn();
  admin.expectRefusals(404, 412);
  const theirs = new Map<FormRow, object>([
    [forms.SHARED, { ...SHARED, paused: true }],
    [forms.TIMER, { ...TIMER, times: 9 }],
  ]);
  await forEach([...theirs.keys()], async (row) => {
    const form = await OpenForm.open(admin, row);
    await form.fill('13m');
    await acme.put(row.route, theirs.get(row));
    const changed = await read(row);
    expect(await form.save()).toBe(412);
    await admin.see('Someone has changed it since you opened it');
    expect(await read(row)).toEqual(changed);
    await admin.click('Keep mine');
    expect(await form.save()).toBe(200);
    expect(JSON.stringify(await read(row))).toContain('"13m"');
  });

  const deletions = [
    { ...forms.profileForm('gone1'), noun: 'user' },
    { ...forms.passwordForm('gone2', PASSWORD), noun: 'user' },
    { ...forms.accessForm('gone3'), noun: 'member', end: '/v1/tenants/acme/members/gone3' },
    { ...forms.tenantForm('gone4'), noun: 'tenant' },
  ];
  await forEach<FormRow & { noun: string; end?: string }>(deletions, async (row) => {
    await apiOf(row).put(row.route, {});
    const form = await OpenForm.open(admin, row);
    await form.fill(PASSWORD);
    await tidings.admin.delete(row.end ?? row.route);
    expect(await form.save()).toBe(412);
    await admin.see(`This ${row.noun} no longer exists.`);
    expect(await apiOf(row).request('GET', row.route)).toMatchObject({ status: 404 });
  });
});

test('a form trims what is typed, outlasts its login, and does one thing however often it is pressed', async () => {
  const admin = await signIn();
  const { page } = admin;
  admin.expectRefusals(401, 404, 502);
  let mishap: 'login ends' | 'answer is lost' | undefined;
  const writes: string[] = [];
  await page.route('**/v1/**', async (route) => {
    const request = route.request();
    if (!isWrite(request)) return route.continue();
    if (mishap === 'answer is lost') return route.fetch().then(() => route.fulfill({ status: 502 }));
    if (mishap === 'login ends')
      await new Api(tidings.url).post('/v1/auth/logout', undefined, {
        authorization: request.headers().authorization!,
      });
    else if (request.method() !== 'DELETE') writes.push(request.url());
    return route.continue();
  });

  const { PUBLISH, NEW_SUBSCRIPTION, NEW_SHARED, NEW_TIMER, NEW_RULE, NEW_USER, NEW_MEMBER, NEW_KEY } = forms;
  const makers = [PUBLISH, NEW_SUBSCRIPTION, NEW_SHARED, NEW_TIMER, NEW_RULE, NEW_USER, NEW_MEMBER, NEW_KEY];
  let minutes = 20;
  const password = forms.passwordForm('cy', ` ${PASSWORD} `);
  await forEach([...makers, ...editors, password, forms.NEW_TENANT], async (row) => {
    const text = `${minutes++}m`;
    if (row === NEW_MEMBER) await tidings.admin.put(`/v1/users/${text}`, {});
    const form = await OpenForm.open(admin, row);
    await form.fill(` ${row === password ? PASSWORD : text} `);

    mishap = 'login ends';
    await form.button.click();
    await admin.see('Sign in to Tidings');
    expect(await page.locator('form:visible').count()).toBe(1);
    await admin.fill('User', 'admin ');
    await admin.fill('Password', PASSWORD, page.locator('form:visible'));
    await admin.click('Sign in');
    await admin.see('Your login had ended', form.scope);

    mishap = 'answer is lost';
    await form.button.click();
    await admin.see('answered 502', form.scope);

    mishap = undefined;
    const status = await form.save(async () => {
      await form.button.dblclick();
      if (row.question) await admin.dialog.getByRole('button', { name: row.question }).dblclick();
    });
    expect(status).toBeLessThan(300);
    expect(writes.splice(0)).toHaveLength(1);
    // Spaces are part of a password.
    if (row === password)
      return void (await tidings.anonymous.post('/v1/auth/login', { userId: 'cy', password: ` ${PASSWORD} ` }));
    const stored = await read(row);
    const holdsText = (item: object): boolean => JSON.stringify(item).includes(`"${text}"`);
    expect((stored.items ?? [stored]).filter(holdsText)).toHaveLength(1);
    if (row === NEW_KEY) await admin.confirm('Done');
  });
});

test('what was typed before a login ended is not there for another user', async () => {
  const admin = await (await visit()).signIn('admin', `${IN_ACME}/profile`);
  admin.expectRefusals(401);
  await admin.fill('Name', 'A draft');
  await new Api(tidings.url, (await admin.page.evaluate(() => localStorage.getItem('tidings.token')))!).post(
    '/v1/auth/logout',
  );
  await admin.page.evaluate(() => dispatchEvent(new Event('visibilitychange')));
  await admin.fill('User', 'bo');
  await admin.fill('Password', PASSWORD);
  await admin.click('Sign in');
  expect(await admin.field('Name').inputValue()).toBe('Bo Berg');
  expect(await admin.page.content()).not.toContain('A draft');

  for (const zone of ['Asia/Kolkata', 'Europe/Kyiv']) {
    await admin.fill('Time zone', zone.split('/')[1]!);
    await admin.page.getByRole('option', { name: zone }).click();
  }
  await admin.click('Save');
  await admin.see('Saved.');
  expect(await acme.get('/v1/users/bo')).toMatchObject({ timeZone: 'Europe/Kyiv' });
});

test('the second click of a double click does nothing, even after the answer, and unmuting brings a watch back', async () => {
  const admin = await signIn();
  const { mouse } = admin.page;
  const watch = '/v1/users/me/watches/Part/p1';
  const writes: string[] = [];
  admin.page.on('request', (request) => isWrite(request) && writes.push(request.method()));
  async function doubleClickSlowly(button: Locator, outcome: Locator, state?: 'detached'): Promise<void> {
    await button.click();
    await outcome.waitFor({ state });
    await mouse.down({ clickCount: 2 });
    await mouse.up({ clickCount: 2 });
  }
  const button = (name: string): Locator => admin.page.getByRole('button', { name, exact: true }).first();

  await admin.jumpTo(`${IN_ACME}/objects/Part/p1`);
  await doubleClickSlowly(button('Watch'), button('Watching'));
  await admin.click('Ways to watch or mute');
  await admin.page.getByRole('menuitem', { name: 'Mute', exact: true }).click();
  await doubleClickSlowly(button('Unmute'), button('Watching'));

  await acme.put(watch, { state: 'muted' });
  const { url } = await startEndpoint();
  for (const name of ['Phone', 'Tablet'])
    await acme.post('/v1/users/me/devices', { ...newSubscription(`${url}/${name}`).subscription, name });
  await admin.jumpTo(`${IN_ACME}/preferences`);
  await doubleClickSlowly(button('Unmute'), button('Unmute'), 'detached');
  const devices = admin.section('Devices').getByRole('button', { name: 'Remove' });
  await doubleClickSlowly(devices.first(), devices.nth(1), 'detached');

  await admin.open('Rules');
  expect(writes).toEqual(['PUT', 'PUT', 'PUT', 'PUT', 'DELETE']);
  expect(await acme.get(watch)).toMatchObject({ state: 'watching' });
});

test('a refusal gives its cause at its field, until the field is corrected', async () => {
  const admin = await signIn();
  admin.expectRefusals(404, 422);
  const NAME = '"bolt" is the name of an object. Its id is "p1".';
  const faults: [FormRow, label: string, text: string, cause: string][] = [
    [forms.PUBLISH, 'Object', 'bolt', NAME],
    [forms.PUBLISH, 'Successor ObjRef', '{', 'not valid JSON'],
    [forms.PUBLISH, 'Successor ObjRef', '{"type": 1}', 'ust be'],
    [forms.NEW_SUBSCRIPTION, 'Object', 'bolt', NAME],
    [forms.NEW_SUBSCRIPTION, 'User', 'Bo Berg', 'There is no user'],
    [forms.NEW_SUBSCRIPTION, 'Expires', '2020-01-01T10:00', 'Must be in the future'],
    [forms.NEW_SHARED, 'Object', 'bolt', NAME],
    [forms.NEW_SHARED, 'Recipients', 'user:Bo Berg', 'Theirs is "bo"'],
    [forms.SHARED, 'Expires', '2021-01-01T10:00', 'Must be in the future'],
    [subscription, 'Wait', 'soon', 'Must be'],
    [forms.NEW_RULE, 'Message', 'n'.repeat(5000), 'longer than'],
    [forms.TIMER, 'Repeat every', 'often', 'Must be'],
    [forms.NEW_TIMER, 'Data', '{"Reason": 1}', 'Reason: '],
    [forms.PREFERENCES, 'Until', QUIET_HOURS.from, 'Must differ'],
    [forms.profileForm('ann'), 'Email address', 'ann', 'Must be'],
    [forms.accessForm('bo'), 'Groups', 'n'.repeat(2000), 'longer than'],
    [forms.passwordForm('ann', PASSWORD), 'The same again', `${PASSWORD} `, 'differ'],
    [forms.NEW_USER, 'User id', 'bo', 'is taken'],
    [forms.NEW_MEMBER, 'User id', 'Bo Berg', 'There is no user'],
    [forms.NEW_KEY, 'Name', 'n'.repeat(2000), 'longer than'],
    [forms.NEW_TENANT, 'Tenant id', 'acme', 'is taken'],
    [forms.tenantForm('acme'), 'Colour', 'blue', 'Must be'],
  ];
  const rows = faults.map(([row, label, text, cause]) => ({ row, name: `${row.name}: ${label}`, label, text, cause }));
  await forEach(rows, async ({ row, label, text, cause }) => {
    const before = await read(row);
    const form = await OpenForm.open(admin, row);
    await form.fill(row.name === 'password' ? PASSWORD : '59m');
    await admin.fill(label, text, form.scope);
    await admin.field(label, form.scope).blur();
    await form.button.click();
    await form.expectFault(label, cause);
    expect(await read(row)).toEqual(before);

    await admin.fill(label, '', form.scope);
    // In a list, this removes the last value.
    if (['Recipients', 'Groups'].includes(label)) await admin.field(label, form.scope).press('Backspace');
    await eventually(async () => expect(await form.faults.count()).toBe(0));
  });

  const form = await OpenForm.open(admin, forms.tenantForm('acme'));
  await admin.fill('Name', 'n'.repeat(2000));
  await admin.fill('Colour', 'blue');
  await form.button.click();
  await form.expectFault('Name', 'longer than');
  await admin.fill('Name', 'Acme Ltd');
  await form.scope.getByText('longer than').first().waitFor({ state: 'detached' });
  await form.expectFault('Colour', 'Must be');
});
