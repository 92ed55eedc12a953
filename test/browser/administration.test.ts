import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Route } from 'playwright-core';
import { Webhook } from 'standardwebhooks';
import { startEndpoint } from '../delivery/endpoint.js';
import { EMAIL, watch } from '../delivery/scenario.js';
import { Api, eventually, startSmtp, tempFolder, useTidings } from '../support/index.js';
import { useBrowser, type Visitor } from './visitor.js';

const definitions = tempFolder({ 'INDEX.event': readFileSync('event-defs/INDEX.event') });
const tidings = useTidings(async () => ({
  env: {
    SMTP_URL: (await startSmtp({ refuseRecipient: () => '550 5.1.1 No such user' })).url,
    TIDINGS_EVENT_DEFS: definitions,
    TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8',
    TIDINGS_RETRY_SCHEDULE: '1s',
  },
}));
const visit = useBrowser(tidings);

const signIn = async (path: string): Promise<Visitor> => (await visit()).signIn('admin', path);
const publish = async (...operations: object[]) => (await tidings.admin.post('/v1/publish', { operations })).events;
const release = (objectId: string, mass: number) => ({
  op: 'raise',
  type: 'Part',
  objectId,
  event: 'Released',
  data: { Revision: 'A' },
  attributes: { mass },
});

test('failed deliveries are retried: one, those selected, and all', async () => {
  let status = 500;
  const endpoint = await startEndpoint(() => status);
  const erp = await tidings.user('erp');
  await erp.post('/v1/users/me/subscriptions', { type: 'Folder', event: 'CreateObject', channels: [endpoint.channel] });
  await publish(...[1, 2, 3].map(() => ({ op: 'create', type: 'Folder' })));
  const counts = (expected: object) =>
    eventually(async () => expect(await tidings.admin.get('/v1/deliveries/summary')).toMatchObject(expected), 120_000);
  await counts({ failed: 3 });
  status = 204;

  const admin = await signIn('/');
  await admin.see('3 can be retried, older ones included');
  await admin.click('See the failures');
  await admin.page.getByRole('heading', { level: 1, name: 'Deliveries' }).waitFor();
  await admin.page.getByRole('link', { name: endpoint.url }).first().click();
  await admin.see('HTTP 500', admin.section('Attempts'));
  await admin.click('Retry');
  await admin.see('HTTP 204', admin.section('Attempts'));
  await counts({ failed: 2, sent: 1 });

  await admin.page.goBack();
  await admin.page
    .getByRole('checkbox', { name: /^Select the delivery/ })
    .first()
    .check();
  await admin.click('Retry 1 selected');
  await counts({ failed: 1, sent: 2 });
  await admin.click('Retry all failed');
  await admin.confirm('Retry all');
  await counts({ failed: 0, sent: 3 });
  await admin.open('Overview');
  await admin.see('Nothing to retry');
});

test('a dead mailbox is shown as set aside, and is cleared', async () => {
  const dead = await watch(tidings, [EMAIL]);
  for (let bounces = 0; bounces < 2; bounces++)
    await dead.latest({ status: 'failed' }, `&eventId=${await dead.raise()}`);

  const admin = await signIn('/deliveries/destinations');
  const setAside = admin.section('Addresses set aside');
  await admin.see('No such user', setAside);
  await admin.audit();
  await admin.click(`Clear ${dead.email}`);
  await setAside.waitFor({ state: 'detached' });
  await admin.see('Failing', admin.row(dead.email));
  expect(await tidings.admin.list('/v1/set-aside-addresses')).toEqual([]);
});

test('a filter is edited as text, previewed and saved, and the log explains it', async () => {
  const carla = await tidings.user('carla');
  const untouched = { category: 'ON_EVENT', name: 'Revision', value: 'A' };
  const { id } = await carla.post('/v1/users/me/subscriptions', {
    type: 'Part',
    event: 'Released',
    filters: [untouched, { category: 'ON_PUBLISHER', name: 'Heavy', value: '[mass > 1]' }],
  });
  await publish(release('rib', 2), release('spar', 40));
  const path = `/v1/subscriptions/${id}`;

  const admin = await signIn(`/subscriptions/${id}`);
  const filter = admin.page.getByRole('group', { name: 'Heavy' });
  await admin.see('2 of 2 recent events would have matched.');
  await filter.getByText('Text', { exact: true }).click();
  expect(await admin.field('Condition').inputValue()).toBe('[mass > 1]');
  await admin.fill('Condition', '[mass > 1] and [mass < lots]');
  await admin.see('mass is declared as Double');
  expect(await filter.locator('mark').textContent()).toBe('[mass < lots]');
  await admin.fill('Condition', '[mass > 10] adn [mass < 99]');
  await admin.see('Syntax error');
  expect(await filter.locator('mark').textContent()).toBe('adn');
  await admin.see('Mend the filters');
  await admin.fill('Condition', '[mass > 10] and [mass < 99]');
  await admin.see('1 of 2 recent events would have matched.');
  await filter.getByText('Builder').click();
  await admin.field('Value', filter).last().fill('50');

  const endpoint = await startEndpoint();
  await admin.click('Add a webhook');
  await admin.fill('URL', endpoint.url);
  await admin.click('Save');
  await admin.see(/^whsec_/, admin.dialog);
  await admin.confirm('Done');
  expect(await carla.get(path)).toMatchObject({
    filters: [untouched, { category: 'ON_PUBLISHER', name: 'Heavy', condition: '[mass > 10] and [mass < 50]' }],
    channels: [endpoint.channel],
  });
  await admin.click('Released on any Part', admin.row('carla'));
  expect(await admin.field('Value', filter).last().inputValue()).toBe('50');

  await admin.open('Events');
  await admin.row('spar').waitFor();
  await publish(release('bolt', 0.1));
  await admin.click('Released', admin.row('bolt'));
  await admin.choose('User', 'carla');
  await admin.see('[mass > 10] does not hold: mass is 0.1.');

  await admin.open('Subscriptions');
  await admin.click('Pause', admin.row('carla'));
  await admin.see('Paused', admin.row('carla'));
  await admin.click('Delete', admin.row('carla'));
  await admin.confirm('Cancel');
  expect(await carla.get(path)).toMatchObject({ paused: true });
  await admin.click('Delete', admin.row('carla'));
  await admin.confirm('Delete');
  await admin.row('carla').waitFor({ state: 'detached' });
});

test('the log pages on the server, and a reload keeps the page and the search', async () => {
  await publish(
    ...Array.from({ length: 26 }, (_, index) => ({
      op: 'raise',
      type: 'Drawing',
      objectId: `sheet-${index}`,
      event: 'Attaching',
    })),
  );
  const admin = await signIn('/events');
  // The URL changes before the list does, and Next does nothing while the list is loading.
  await Promise.all([admin.page.waitForResponse(/\/v1\/events\?.*type=Drawing/), admin.choose('Type', 'Drawing')]);
  await admin.page.locator('[aria-busy=false]').waitFor();
  await admin.click('Next');
  await admin.row('sheet-0').waitFor();
  await admin.page.reload();
  await admin.see('Page 2');
  await admin.row('sheet-0').waitFor();
  expect(await admin.page.locator('tbody tr').count()).toBe(1);

  admin.expectRefusals(500);
  await admin.page.route('**/v1/rules*', (route) => route.fulfill({ status: 500 }));
  await admin.open('Rules');
  await admin.see('This could not be loaded');
  await admin.page.unrouteAll();
  await admin.click('Try again');
  await admin.see('No rules yet');
});

test('a rule refuses a test event, which keeps what was typed', async () => {
  const admin = await signIn('/rules/new');
  await admin.choose('Type', 'Part');
  await admin.choose('Event', 'CreateObject');
  await admin.fill('Message', 'Nothing that heavy flies.');
  await admin.click('Filter on the object');
  await admin.choose('Attribute', 'mass');
  await admin.field('Operator').selectOption({ label: 'is above' });
  await admin.fill('Value', '1000');
  await admin.click('Make the rule');
  await admin.row('[mass > 1000]').waitFor();

  admin.expectRefusals(409, 422);
  await admin.jumpTo('/publish?type=Part&event=CreateObject&objectId=anvil');
  await admin.fill('mass Double', 'heavy');
  await admin.click('Publish');
  await admin.field('mass Double').and(admin.page.locator('[aria-invalid=true]')).waitFor();
  await admin.fill('mass Double', '2000');
  await admin.click('Publish');
  await admin.see('Nothing that heavy flies.');
  await admin.fill('mass Double', '20.5');
  await admin.click('Publish');
  await admin.click('anvil');
  expect((await tidings.admin.get('/v1/objects/Part/anvil')).attributes).toEqual({ mass: 20.5 });

  await admin.click('Watch');
  await admin.see('admin', admin.section('Subscribers'));
});

test('a user is made, given a group and a key, and deleted', async () => {
  const admin = await signIn('/users');
  admin.expectRefusals(404);
  await admin.click('New user');
  await admin.fill('User id', 'admin', admin.dialog);
  await admin.click('Make the user', admin.dialog);
  await admin.see('The id "admin" is taken.');
  await admin.fill('User id', 'dmitri', admin.dialog);
  await admin.confirm('Make the user');

  await admin.page.getByRole('checkbox', { name: 'Publisher' }).check();
  await admin.fill('Groups', 'design');
  await admin.page.keyboard.press('Enter');
  await admin.click('Save', admin.section('Access'));
  await admin.see('Saved.');
  await admin.click('New key');
  await admin.fill('Name', 'laptop', admin.dialog);
  await admin.click('Make the key', admin.dialog);
  const dmitri = new Api(tidings.url, (await admin.dialog.locator('code').textContent())!);
  await admin.confirm('Done');
  expect(await dmitri.get('/v1/users/me')).toMatchObject({
    id: 'dmitri',
    roles: ['subscriber', 'publisher'],
    groups: ['design'],
  });

  await admin.click('Revoke', admin.row('laptop'));
  await admin.confirm('Revoke');
  await admin.see('The key is revoked.');
  expect((await dmitri.request('GET', '/v1/users/me')).status).toBe(401);
  await admin.click('Delete the user');
  await admin.confirm('Delete');
  await admin.see('The user is deleted.');
  expect((await tidings.admin.request('GET', '/v1/users/dmitri')).status).toBe(404);
});

test('a reload shows errors by file and line, then the new type, then its orphans', async () => {
  const file = join(definitions, 'HELP.event');
  const admin = await signIn('/definitions');
  admin.expectRefusals(422);
  writeFileSync(file, '<Package Name="HELP">\n<Class Name="Ticket" Extends="Documnt"/>\n</Package>');
  await admin.click('Reload the files');
  await admin.see(/HELP\.event:2:\d+/);
  writeFileSync(file, '<Package Name="HELP"><Class Name="Ticket" Extends="Document"/></Package>');
  await admin.click('Reload the files');
  await admin.click('Ticket');
  await admin.see('From Document', admin.section('Events'));

  await tidings.admin.post('/v1/users/me/subscriptions', { type: 'Ticket', event: 'Attached' });
  rmSync(file);
  await admin.click('Reload the files');
  await admin.see('There is no type "Ticket"');
  await admin.open('Overview');
  await admin.click('See the orphans');
  await admin.click('Attached on any Ticket');
  await admin.see('It can match nothing');
});

test('what is confirmed again after a lost answer is done once', async () => {
  const endpoint = await startEndpoint();
  const ann = await watch(tidings, [endpoint.channel]);
  await ann.raise();
  const { id } = await ann.latest({ status: 'sent' });
  const admin = await signIn('/rules');
  admin.expectRefusals(502);
  for (const [path, button, answer, action, done] of [
    [`/deliveries/${id}`, 'Send again', undefined, 'deliveries.replayed', 'Sending it again.'],
    [`/deliveries?userId=${ann.api.userId}`, 'Replay calls', 'Replay', 'deliveries.replayed', 'Repeating 1 call.'],
    [`/subscriptions/${ann.subscription.id}`, 'Rotate the secret', 'Make a new secret', 'webhook.rotated', 'whsec_'],
  ] as const) {
    const timesDone = async () => (await tidings.admin.list(`/v1/audit?action=${action}`)).length;
    const before = await timesDone();
    const press = async () => {
      await admin.click(button);
      if (answer) await admin.click(answer, admin.dialog);
    };
    const lose = (route: Route) => route.fetch().then(() => route.fulfill({ status: 502 }));
    await admin.page.route(/\/(replay|rotate-secret)$/, lose, { times: 1 });
    await admin.jumpTo(path);
    await press();
    const failure = admin.page.getByRole('alert').filter({ hasText: 'answered 502' });
    await failure.getByRole('button').click();
    await failure.waitFor({ state: 'detached' });
    await ann.latest({ status: 'sent' });
    await press();
    await admin.see(done);
    expect(await timesDone()).toBe(before + 1);
  }

  const secret = await admin.dialog.getByText('whsec_').innerText();
  await admin.page.goto('/audit?action=deliveries.replayed');
  await admin.row(ann.api.userId).waitFor();
  expect(await admin.page.getByRole('main').innerText()).not.toMatch(/idempotency/i);
  await ann.raise();
  const { body, headers } = await endpoint.call(4);
  for (const signer of [secret, ann.subscription.channels[0].secret]) {
    expect(new Webhook(signer).verify(body, headers)).toMatchObject({
      subject: ann.objectId,
    });
  }
});

test('a page that is loaded afresh opens at its top', async () => {
  const admin = await (await visit({ viewport: { width: 375, height: 400 } })).signIn('admin', '/profile');
  await admin.section('API keys').scrollIntoViewIfNeeded();
  await admin.page.goto('/timers/new');
  await admin.section('When').waitFor();
  expect(await admin.page.evaluate('scrollY')).toBe(0);
});

test('a webhook is given a header, and its call is sent again', async () => {
  const endpoint = await startEndpoint();
  const ann = await watch(tidings, [endpoint.channel]);
  await ann.raise();
  const { id } = await ann.latest({ status: 'sent' });
  const admin = await (await visit()).signIn('admin', `/subscriptions/${ann.subscription.id}`);
  await admin.click('Add a header');
  await admin.fill('Header name', 'X-Key');
  await admin.fill('Header value', 'opensesame');
  await admin.click('Save');
  await eventually(
    async () => (await ann.api.get(`/v1/subscriptions/${ann.subscription.id}`)).channels[0].headers !== undefined,
  );

  await admin.jumpTo(`/deliveries/${id}`);
  await admin.click('Send again');
  expect((await endpoint.call(2)).headers['x-key']).toBe('opensesame');
  await ann.latest({ status: 'sent', attempts: 2 });
  await admin.jumpTo(`/deliveries?userId=${ann.api.userId}`);
  await admin.click('Replay calls');
  await admin.confirm('Replay');
  await endpoint.call(3);
});
