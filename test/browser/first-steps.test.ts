import { eventually, useTidings } from '../support/index.js';
import { PASSWORD, useBrowser, type Visitor } from './visitor.js';

const tidings = useTidings();
const visit = useBrowser(tidings);

test('an empty installation leads from signing in to the first mail', async () => {
  const admin = await visit();
  const { page } = admin;
  admin.expectRefusals(401);
  await page.goto('/');
  await admin.field('User').waitFor();
  await admin.audit();
  await page.keyboard.type('admin');
  await page.keyboard.press('Tab');
  await page.keyboard.type('not the password\n');
  await page.getByRole('alert').waitFor();
  await admin.fill('Password', PASSWORD);
  await page.getByRole('alert').waitFor({ state: 'detached' });
  await page.keyboard.press('Enter');

  await admin.see('Mail is only captured');
  await admin.audit();
  await admin.click('Make a subscription');
  await admin.fill('Address', 'first@example.com');
  await admin.click('Subscribe');
  await admin.click('Publish a test event');
  await admin.fill('name String', 'Wing spar');
  await admin.click('Publish');
  await admin.see('Captured', admin.row('first@example.com'));
  await admin.click('first@example.com');

  const frame = page.getByTitle('The mail');
  await frame.contentFrame().getByRole('heading', { name: 'Wing spar' }).waitFor();
  expect(await frame.getAttribute('sandbox')).not.toContain('allow-scripts');
  await tidings.admin.delete('/v1/users/admin/subscriptions?all=true');
});

test('the reference scenario, by clicking', async () => {
  const api = await tidings.user('ann', { roles: ['subscriber', 'publisher'], password: PASSWORD });
  const ann = await (await visit()).signIn('ann');
  const { page } = ann;

  await startSubscription(ann, 'CreateObject');
  await subscribe(ann, 'CreateObject on any Document');
  await startSubscription(ann, 'Attaching');
  await ann.click('Filter on the object');
  await ann.field('Operator').selectOption({ label: 'is like' });
  await ann.fill('Value', 'Document*');
  await subscribe(ann, '[name is_like Document*]');

  await createDocument(ann, 'Document-1');
  await findDocument(ann, 'Document-1');
  await ann.click('Ways to watch or mute');
  await page.getByRole('menuitem', { name: 'Choose events, filters or channels…' }).click();
  await ann.choose('Event', 'Attached');
  await ann.click('Filter on the data');
  await ann.fill('Value', 'Succeeded');
  await subscribe(ann, '[Status == Succeeded]');

  await ann.signOut();
  await ann.signIn('ann');
  await createDocument(ann, 'Document-2');
  await ann.open('My inbox');
  await ann.see('2 entries, 2 unread.');

  await startEvent(ann, 'Document-2', 'Attaching');
  await publish(ann, 'Published Attaching to 1 inbox.');
  await startEvent(ann, 'Document-1', 'Attached');
  await ann.fill('Status String', 'Failed');
  await publish(ann, 'Published Attached to 0 inboxes.');
  await ann.fill('Status String', 'Succeeded');
  await publish(ann, 'Published Attached to 1 inbox.');
  await ann.open('My inbox');
  await ann.see('4 entries, 4 unread.');
  await eventually(async () =>
    expect(await page.locator('[part=headline] bdi').allTextContents()).toEqual([
      'Document-1: Attached',
      'Document-1 was created',
      'Document-2: Attaching',
      'Document-2 was created',
    ]),
  );

  for (const name of ['Document-1', 'Document-2']) {
    await startEvent(ann, name, 'DeleteObject');
    await ann.click('Publish');
    await ann.confirm('Delete');
  }
  await eventually(async () => expect(await api.list('/v1/objects?where=[name is_like Document*]')).toEqual([]));
  await ann.open('My inbox');
  await ann.click('Clear inbox');
  await ann.confirm('Clear');
  await ann.see('No notifications yet');
  await ann.open('My subscriptions');
  await ann.click('Unsubscribe from all');
  await ann.confirm('Unsubscribe');
  await ann.see('No subscriptions yet');
});

test('a subscriber has four pages and a live inbox', async () => {
  const api = await tidings.user('bo', { password: PASSWORD });
  await api.post('/v1/users/me/subscriptions', { type: 'Part', event: 'CreateObject' });
  const bo = await (await visit()).signIn('bo');
  const { page } = bo;
  await bo.see('No notifications yet');
  expect(await page.getByRole('navigation').getByRole('link').allInnerTexts()).toEqual([
    'My inbox',
    'My subscriptions',
    'My preferences',
    'Profile',
  ]);

  await tidings.admin.post('/v1/publish', {
    operations: ['Rib', 'Spar'].map((name) => ({ op: 'create', type: 'Part', attributes: { name } })),
  });
  await page.getByRole('link', { name: 'My inbox 2 unread' }).waitFor();
  const entry = (name: string) => page.getByRole('listitem').filter({ hasText: name });
  await entry('Rib').getByRole('button', { name: /Rib/ }).click();
  await bo.see('Attributes', bo.dialog);
  await bo.confirm('Close');
  await bo.see('2 entries, 1 unread.');
  await entry('Spar').hover();
  await bo.click('Remove', entry('Spar'));
  await bo.see('1 entry, 0 unread.');

  await bo.open('Profile');
  await bo.field('Language').selectOption({ label: 'French' });
  await bo.fill('Time zone', 'Paris');
  await page.getByRole('option', { name: 'Europe/Paris' }).click();
  await bo.click('Save');
  await bo.see('Saved.');
  expect(await api.get('/v1/users/me')).toMatchObject({ locale: 'fr', timeZone: 'Europe/Paris' });
  await bo.fill('Current password', PASSWORD);
  await bo.fill('New password', 'a better password');
  await bo.fill('The same again', 'a better password');
  await bo.click('Change the password');
  await bo.see('The password is changed.');
  await tidings.anonymous.post('/v1/auth/login', { userId: 'bo', password: 'a better password' });

  await bo.jumpTo('/users');
  await bo.see('Your roles do not open this page');
  bo.expectRefusals(401);
  await tidings.admin.put('/v1/users/bo', { active: false });
  await bo.jumpTo('/my-subscriptions');
  await bo.see('Sign in to Tidings');
});

async function startSubscription(visitor: Visitor, event: string): Promise<void> {
  await visitor.open('My subscriptions');
  await visitor.click('New subscription');
  await visitor.choose('Type', 'Document');
  await visitor.choose('Event', event);
}

async function subscribe(visitor: Visitor, listedAs: string): Promise<void> {
  await visitor.click('Subscribe');
  await visitor.row(listedAs).waitFor();
}

async function createDocument(visitor: Visitor, name: string): Promise<void> {
  await visitor.open('Publish');
  await visitor.choose('Type', 'Document');
  await visitor.choose('Event', 'CreateObject');
  await visitor.fill('name String', name);
  await publish(visitor, 'Published CreateObject to 1 inbox.');
}

async function findDocument(visitor: Visitor, name: string): Promise<void> {
  await visitor.open('Objects');
  await visitor.fill('Name or condition', `[name == ${name}]`);
  await visitor.click('Search');
  await visitor.click(name, visitor.page.getByRole('table'));
}

async function startEvent(visitor: Visitor, name: string, event: string): Promise<void> {
  await findDocument(visitor, name);
  await visitor.click('Publish an event');
  await visitor.choose('Event', event);
}

async function publish(visitor: Visitor, outcome: string): Promise<void> {
  await visitor.click('Publish');
  const notice = visitor.page.getByRole('status').filter({ hasText: outcome });
  await visitor.click('Close', notice);
  await notice.waitFor({ state: 'detached' });
}

test('an object that is not stored is found by its name, shown as JSON, and subscribed to for two events', async () => {
  const raise = { op: 'raise', type: 'Part', objectId: 'p-7', event: 'Superseded', attributes: { name: 'Old hinge' } };
  await tidings.admin.post('/v1/publish', { operations: [raise] });
  const admin = await (await visit()).signIn('admin', '/objects?search=hinge');
  admin.expectRefusals(404);
  await admin.click('Old hinge', admin.section('Known from their events'));
  await admin.page.getByRole('heading', { level: 1, name: 'Old hinge' }).waitFor();
  await admin.click('Superseded');
  await admin.click('View as JSON');
  await admin.see('"objectId": "p-7"', admin.dialog);
  await admin.confirm('Close');

  await admin.jumpTo('/my-subscriptions/new?type=Part&objectId=p-7&event=Released');
  await admin.choose('Event', 'Superseded');
  await subscribe(admin, 'Released on Part p-7');
  await admin.row('Superseded on Part p-7').waitFor();
});

test('the form warns of a watch on an object that is stored under another type', async () => {
  await tidings.admin.post('/v1/publish', { operations: [{ op: 'create', type: 'Drawing', objectId: 'spar' }] });
  const admin = await (
    await visit()
  ).signIn('admin', '/my-subscriptions/new?type=Document&objectId=spar&event=Attached');
  await admin.see('subscribe with the type Drawing', admin.page.getByRole('alert'));
});

test('an event is raised with a key and withdrawn', async () => {
  const form = '/publish?type=Document&event=Attached&objectId=keyed';
  await tidings.admin.post('/v1/publish', { operations: [{ op: 'create', type: 'Document', objectId: 'keyed' }] });
  const admin = await (await visit()).signIn('admin', form);
  await admin.fill('Key', 'first');
  await admin.fill('Status String', 'Succeeded');
  await admin.click('Publish');
  await admin.see('first', admin.section('Details'));
  const { pathname } = new URL(admin.page.url());

  await admin.jumpTo(form);
  await admin.fill('Key', 'first');
  await admin.field('Withdraw the event that has this key').check();
  await admin.click('Withdraw');
  await admin.confirm('Withdraw');
  await admin.see('Any event with that key is withdrawn.');
  await admin.jumpTo(pathname);
  await admin.see('The event was withdrawn, and its data removed.');
});
