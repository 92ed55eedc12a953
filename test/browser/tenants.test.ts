import { OUTBOX_SQL, publishSql } from '../sources/application.js';
import { createDatabase, eventually, type TestDatabase, useTidings } from '../support/index.js';
import { within } from '../tenants/helpdesk.js';
import { PASSWORD, useBrowser, type Visitor } from './visitor.js';

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: 'dark' } as const;
/** An id may hold signs that mean something in a URL. */
const GLOBEX = 'globex/%2F?#';
const IN_GLOBEX = `/t/${encodeURIComponent(GLOBEX)}`;

let app: TestDatabase;
beforeAll(async () => {
  app = await createDatabase();
  await app.query(OUTBOX_SQL);
});
const tidings = useTidings(() => ({ env: { TIDINGS_TENANTS: 'on', TIDINGS_SOURCES: `app=${app.url}` } }));
const visit = useBrowser(tidings);
afterAll(() => app.drop());

const naming = (tenant: string) => ({ 'tidings-tenant': tenant });
const creation = (name: string) => ({ op: 'create', type: 'Document', attributes: { name } });
const publish = (tenant: string, name: string) =>
  tidings.admin.post('/v1/publish', { operations: [creation(name)] }, naming(tenant));
const pathOf = ({ page }: Visitor) => new URL(page.url()).pathname;
const textOf = ({ page }: Visitor) => page.getByRole('main').innerText();

async function switchTo(visitor: Visitor, name: string): Promise<void> {
  await visitor.page.getByRole('button', { name: /^Tenant:/ }).click();
  await visitor.dialog.getByRole('link', { name }).click();
  await visitor.page.getByRole('button', { name: `Tenant: ${name}` }).waitFor();
}

beforeAll(async () => {
  const { admin } = tidings;
  const everything = { type: 'Document', event: 'CreateObject', to: ['user:ann'], channels: [{ type: 'email' }] };
  await admin.put('/v1/shared-subscriptions/everywhere', everything);
  await admin.put('/v1/users/ann', { password: PASSWORD, email: 'ann@example.com' });
  for (const [id, name] of [
    ['acme', 'Acme'],
    [GLOBEX, 'Globex'],
  ] as const) {
    await admin.put(`/v1/tenants/${encodeURIComponent(id)}`, { name });
    await admin.post(
      '/v1/users',
      { items: ['ann', 'bob'].map((id) => ({ id, groups: [`${name} staff`] })) },
      naming(id),
    );
    await publish(id, `Plan of ${name}`);
  }
});

test('an admin sees all tenants, follows an item into its own, switches, and comes back', async () => {
  const admin = await (await visit()).signIn('admin');
  const { page } = admin;
  await admin.see('All tenants together.');
  await admin.open('Deliveries');
  await admin.see('In acme', admin.row('Plan of Acme'));
  await admin.open('Audit trail');
  await admin.see(`In ${GLOBEX}`, admin.row('Created the tenant'));
  await admin.open('Shared subscriptions');
  await admin.click('everywhere');
  await admin.see('holds in every tenant');
  await admin.open('Events');
  await admin.see('In acme', admin.row('Plan of Acme'));
  await admin.audit();

  await admin.row('Plan of Globex').getByRole('time').click();
  await admin.see('CreateObject on Plan of Globex');
  expect(pathOf(admin)).toMatch(new RegExp(`^${IN_GLOBEX}/events/\\d+$`));
  await switchTo(admin, 'Acme');
  await admin.see('Plan of Acme');
  expect(pathOf(admin)).toBe('/t/acme/events');
  expect(await textOf(admin)).not.toContain('Globex');
  await page.goBack();
  await admin.see('CreateObject on Plan of Globex');

  await switchTo(admin, 'All tenants');
  await admin.open('Objects');
  await admin.see('This page shows one tenant at a time.');
  await admin.audit();
  await admin.click('Acme acme');
  await admin.see('Plan of Acme');
  await admin.open('Shared subscriptions');
  await admin.see('No shared subscriptions of its own');
  const newSubscription = '/t/acme/subscriptions/new?type=Document&event=CreateObject';
  await admin.jumpTo(newSubscription);
  await admin.see('Choose what to watch, and whom to tell', admin.section('Preview'));
  expect(await admin.field('User').inputValue()).toBe('');
  await admin.open('My inbox');
  await admin.click('Become a member');
  // A laptop's window has room for all of an admin's pages.
  await page.setViewportSize({ width: 1280, height: 860 });
  const [lastPage, foot] = ['Profile', 'API reference'].map((name) => page.getByRole('link', { name }).boundingBox());
  expect((await lastPage)!.y + (await lastPage)!.height).toBeLessThanOrEqual((await foot)!.y);
  await admin.see('0 entries');
  await page.goto(newSubscription);
  await admin.see('1 of 1 recent event', admin.section('Preview'));
  expect(await admin.field('User').inputValue()).toBe('admin');
});

test("the installation's subscriptions and timers are previewed in a tenant, and objects go by their names", async () => {
  const [installation, acme] = [tidings.admin, within('acme', tidings.admin)];
  const timer = { type: 'Part', after: '9d', raise: 'Superseded' };
  await installation.put('/v1/timers/stale', timer);
  await within('default', installation).put('/v1/timers/stale', timer);
  const parent = { type: 'Folder', objectId: 'f1' };
  await acme.post('/v1/publish', {
    operations: [
      { op: 'create', ...parent, attributes: { name: 'Pumps' } },
      { op: 'create', type: 'Part', objectId: 'p1', attributes: { name: 'Impeller' }, parent },
    ],
  });
  await acme.post('/v1/users/ann/subscriptions', { ...parent, event: 'DeleteObject', channels: [{ type: 'push' }] });

  const admin = await (await visit(PHONE)).signIn('admin', '/shared-subscriptions/named/everywhere');
  const preview = admin.section('Preview');
  await admin.see('It would have told 1 user: ann (1).', preview);
  await admin.see('Plan of Acme', preview);
  await admin.fill('In the tenant', 'Globex');
  await admin.page.getByRole('option', { name: GLOBEX }).click();
  await admin.see('Plan of Globex', preview);
  expect(await preview.innerText()).not.toContain('Acme');
  await admin.audit();

  await admin.jumpTo('/audit');
  await admin.see('DeleteObject on Folder Pumps');
  await admin.jumpTo('/timers/named/stale');
  await admin.choose('In the tenant', 'default');
  await admin.see('This tenant has one of its own');
  await admin.choose('In the tenant', 'acme');
  await admin.see('Impeller', admin.section('What will fire'));
  await admin.audit();
  await admin.click('Impeller');
  await admin.see('Pumps', admin.section('Details'));
  await admin.click('stale', admin.section('Timers'));
  await admin.see('holds in every tenant');

  await acme.post('/v1/publish', {
    operations: [
      { op: 'delete', type: 'Part', objectId: 'p1' },
      { op: 'delete', ...parent },
    ],
  });
  await admin.jumpTo('/deliveries?channel=push');
  await admin.click('The devices of ann');
  await admin.see('Push to the devices of ann');
  const [entry] = await acme.list('/v1/users/ann/inbox');
  await acme.post('/v1/users/ann/inbox/read', { ids: [entry.id] });
});

test('an admin finds, makes, changes and deletes a tenant, and reuses its id', async () => {
  await Promise.all([...Array(25).keys()].map((n) => tidings.admin.put(`/v1/tenants/shop-${n + 10}`, {})));
  const admin = await (await visit(PHONE)).signIn('admin', '/t/acme/tenants');
  admin.expectRefusals(404, 409, 422);
  await admin.click('Next');
  await admin.row('shop-34').waitFor();
  await admin.fill('Id or name', 'GLOB');
  await admin.row('Globex').waitFor();
  await admin.audit();

  const make = async (id: string) => {
    await admin.fill('Tenant id', id, admin.dialog);
    await admin.click('Make the tenant', admin.dialog);
  };
  await admin.click('New tenant');
  await make('acme');
  await admin.see('The id "acme" is taken.');
  await make('initech');
  await admin.fill('Colour', 'blue');
  await admin.fill('Name', 'Initech');
  await admin.choose('Add a link', 'Document');
  await admin.fill('Document', 'https://initech.example.com/{objectId}');
  await admin.click('Save');
  await admin.see('Must be a colour');
  await admin.audit();
  await admin.fill('Colour', '#123456');
  await admin.page.getByRole('switch').uncheck({ force: true });
  await admin.click('Save');
  await admin.confirm('Deactivate');
  await admin.see('Saved.');
  expect(await tidings.admin.get('/v1/tenants/initech')).toMatchObject({
    name: 'Initech',
    active: false,
    brand: { color: '#123456' },
    links: { Document: 'https://initech.example.com/{objectId}' },
  });

  await admin.click('Open the tenant');
  await admin.see('This tenant is inactive');
  await admin.page.goBack();

  await admin.click('Delete the tenant');
  expect(await admin.dialog.getByRole('button', { name: 'Delete' }).isDisabled()).toBe(true);
  await admin.fill('Type its id to confirm', 'initech', admin.dialog);
  await admin.confirm('Delete');
  await admin.click('New tenant');
  await make('initech');
  await admin.field('Reuse the id', admin.dialog).check();
  await admin.audit();
  await admin.confirm('Make the tenant');
  expect(await tidings.admin.get('/v1/tenants/initech')).toMatchObject({ name: null, active: true });
});

test("a subscriber chooses among their own tenants, and two tabs follow two tenants' inboxes", async () => {
  const ann = await (await visit(PHONE)).signIn('ann');
  await ann.page.getByRole('link', { name: 'Globex' }).getByText('1 unread').waitFor();
  expect(await textOf(ann)).not.toContain('default');
  await ann.audit();
  await ann.click('Acme acme 1 unread');
  await ann.see('Plan of Acme');
  const other = await ann.page.context().newPage();
  await other.goto(`${IN_GLOBEX}/inbox`);
  await ann.see('Plan of Globex', other);

  await publish(GLOBEX, 'News of Globex');
  await ann.see('News of Globex', other);
  await publish('acme', 'News of Acme');
  await ann.see('News of Acme');
  expect(await ann.page.getByText('of Globex').count()).toBe(0);
  expect(await other.getByText('of Acme').count()).toBe(0);
  await ann.audit();

  ann.expectRefusals(404);
  await ann.page.goto('/t/default/inbox');
  await ann.see('This tenant is not open to you');

  // The other tab follows a sign-out, and shows the next user nothing of the last.
  await ann.click('Sign out');
  await ann.see('Sign in to Tidings', other);
  await tidings.admin.put('/v1/users/bob', { password: PASSWORD });
  await ann.signIn('bob', '/t/acme/inbox');
  await ann.see('0 entries', other);
  expect(await other.getByText('of Globex').count()).toBe(0);
});

test("a customer's key works in its tenant, and is offered nothing of the installation", async () => {
  await tidings.admin.put('/v1/users/portal', { roles: ['service'] });
  const { key } = await tidings.admin.post('/v1/users/portal/keys', { name: 'Customer' }, naming('acme'));
  const customer = await visit();
  await customer.page.addInitScript((key) => localStorage.setItem('tidings.token', key), key);
  await customer.page.goto('/users/ann');
  await customer.see('Acme staff');
  expect(pathOf(customer)).toBe('/t/acme/users/ann');
  expect(await customer.page.locator('body').innerText()).not.toMatch(/Tenants|Delete|membership|Password|Domains/);
  await customer.fill('Groups', 'support');
  await customer.page.keyboard.press('Enter');
  await customer.click('Save');
  await customer.see('Saved.');
  expect((await tidings.admin.get('/v1/users/ann', undefined, naming('acme'))).groups).toContain('support');
  await customer.open('Deliveries');
  await customer.click('Destinations');
  await customer.see('ann@example.com');
  await customer.open('Profile');
  await customer.see('In acme', customer.row('Customer'));
});

test('an admin ends a membership, gives it back, and erases a user from every tenant', async () => {
  const tenantsOfBob = async () => (await tidings.admin.list('/v1/users/bob/tenants')).map(({ id }) => id);
  await tidings.admin.post('/v1/publish', { operations: [{ ...creation('Memo'), actor: 'bob' }] }, naming(GLOBEX));
  const admin = await (await visit()).signIn('admin', '/t/acme/users');
  await admin.see('Acme staff', admin.row('bob'));
  await admin.click('bob');
  await admin.click('End the membership');
  await admin.confirm('End the membership');
  await admin.row('ann').waitFor();
  expect(await tenantsOfBob()).toEqual([GLOBEX]);

  await admin.click('New user');
  await admin.fill('User id', 'bob', admin.dialog);
  await admin.click('Make the user', admin.dialog);
  await admin.see('The id "bob" is taken.');
  await admin.confirm('Cancel');
  await admin.click('Add a member');
  await admin.fill('User id', 'bob', admin.dialog);
  await admin.confirm('Add the member');
  expect(await tenantsOfBob()).toEqual(['acme', GLOBEX]);

  await admin.click('Delete the user');
  await admin.see('Delete bob from every tenant?');
  await admin.field('Also erase who they were', admin.dialog).check();
  await admin.audit();
  await admin.confirm('Erase');
  await admin.see('The user is erased.');
  expect((await tidings.admin.request('GET', '/v1/users/bob')).status).toBe(404);
  expect(await tidings.admin.list('/v1/events?search=Memo')).toMatchObject([{ actor: 'erased', tenant: GLOBEX }]);
});

test('an admin erases an object, and the one with its id in another tenant stays', async () => {
  const operations = [{ ...creation('Twin'), objectId: 'twin' }];
  for (const tenant of ['acme', GLOBEX]) await tidings.admin.post('/v1/publish', { operations }, naming(tenant));
  const admin = await (await visit()).signIn('admin', '/t/acme/publish?type=Document&event=DeleteObject&objectId=twin');
  await admin.field('Erase it, with its history').check();
  await admin.audit();
  await admin.click('Publish');
  await admin.confirm('Erase');
  await admin.see('The object is erased.');
  expect(await tidings.admin.list('/v1/events?objectId=twin')).toMatchObject([{ tenant: GLOBEX }]);
});

test('an item of a source that named no tenant is retried in a chosen one', async () => {
  await app.query(publishSql(creation('Stray')));
  await eventually(async () => expect(await tidings.admin.list('/v1/sources/app/rejected')).toHaveLength(1));
  const admin = await (await visit()).signIn('admin', '/sources');
  await admin.click('Retry');
  await admin.fill('Find a tenant', 'acm', admin.dialog);
  await admin.audit();
  await admin.confirm('Acme acme');
  await admin.see('The item is published.');
  expect(await tidings.admin.list('/v1/events?search=Stray')).toMatchObject([{ tenant: 'acme' }]);
  await admin.open('Events');
  await admin.see('source:app', admin.row('Stray'));
  expect(await admin.row('Stray').getByRole('link', { name: 'source:app' }).count()).toBe(0);
});
