import { attached, create, folder, inFolder, publish, subscribe } from '../core/operations.js';
import { startEndpoint } from '../delivery/endpoint.js';
import { quietNow } from '../delivery/scenario.js';
import { eventually, useTidings } from '../support/index.js';
import { PASSWORD, useBrowser } from './visitor.js';
import { connectPush } from './push-device.js';

const tidings = useTidings({ env: { TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' } });
const visit = useBrowser(tidings);

test('a folder is watched, a document in it is muted, and the log says why', async () => {
  const api = await tidings.user('ann', { roles: ['subscriber', 'publisher'] });
  await publish(
    tidings.admin,
    folder('wing', { attributes: { name: 'Wing' } }),
    create('rib', { name: 'Rib' }, inFolder('wing')),
    create('spar', { name: 'Spar' }, inFolder('wing')),
  );
  const admin = await (await visit()).signIn('admin', '/objects/Folder/wing');
  await admin.see('Spar', admin.section('History'));
  await admin.click('Watch');
  await admin.see('You watch it and all under it.');

  await admin.click('Rib', admin.section('Contents'));
  await admin.see('Any event on Folder Wing', admin.section('What you hear of it'));
  await admin.click('Ways to watch or mute');
  await admin.page.getByRole('menu').waitFor();
  await admin.audit();
  await admin.page.getByRole('menuitem', { name: 'Mute for a week' }).click();
  await admin.see('You have muted it and all under it until');

  const [muted, heard] = await publish(api, attached('rib'), attached('spar'));
  await admin.jumpTo(`/events/${muted.id}?why=admin`);
  await admin.see(/muted/, admin.section('Why not this user?'));

  await admin.open('My subscriptions');
  await admin.row('Any event on Folder Wing').waitFor();
  await admin.open('My inbox');
  await admin.see('1 entry, 1 unread.');
  await admin.page.getByRole('button', { name: /Spar: Attached/ }).click();
  await admin.page.waitForURL(`/events/${heard.id}`);
  await admin.page.getByRole('link', { name: 'My inbox', exact: true }).waitFor();
  expect(await tidings.admin.list('/v1/users/me/inbox')).toMatchObject([{ id: heard.id, read: true }]);

  await admin.open('My preferences');
  await admin.click('Unmute', admin.row('Rib'));
  await admin.row('Rib').waitFor({ state: 'detached' });
  expect(await tidings.admin.list('/v1/watches')).toMatchObject([{ objectId: 'wing', state: 'watching' }]);

  await tidings.admin.put('/v1/users/me/watches/Folder/wing', { state: 'muted' });
  await admin.jumpTo('/objects/Document/spar');
  await admin.see('It lies under Folder Wing, which you have muted.');
  await tidings.admin.put('/v1/users/me/watches/Folder/wing', { state: 'default' });
});

test('a shared subscription is previewed and made, and whoever it tells can find its entries and leave it', async () => {
  const api = await tidings.user('bo', { groups: ['support'], email: 'bo@example.com', password: PASSWORD });
  await subscribe(api, { type: 'Drawing', event: 'CreateObject' });
  await publish(tidings.admin, create('plan', { name: 'Plan' }, { type: 'Drawing' }));

  const admin = await (await visit()).signIn('admin', '/shared-subscriptions/new');
  await admin.choose('Type', 'Drawing');
  await admin.choose('Event', 'Any event');
  await admin.fill('Name', 'drawings');
  await admin.fill('Recipients', 'team:support');
  await admin.page.keyboard.press('Enter');
  admin.expectRefusals(422);
  await admin.click('Save');
  await admin.see(/^Must be user:<id>/, admin.section('Whom to tell'));
  await admin.field('Recipients').press('Backspace');
  await admin.fill('Recipients', 'group:support');
  await admin.page.keyboard.press('Enter');
  await admin.fill('Reason in words', 'Your team looks after it');
  await admin.see('1 of 1 recent event would have matched.');
  await admin.click('Remove this channel');
  await admin.click('Add email');
  await admin.field('When').selectOption('hold');
  await admin.field('Leave out what has been read in the inbox by then').check();
  await admin.fill('Done when', '[name == Final]');
  await admin.click('Add a button');
  await admin.fill('Action', 'review');
  await admin.fill('Words', 'Review');
  await admin.fill('Link', 'https://app.example.com/{objectId}');
  await admin.audit();
  await admin.click('Save');
  await admin.see('Email after 10m', admin.row('drawings'));
  expect(await tidings.admin.get('/v1/shared-subscriptions/drawings')).toMatchObject({
    event: '*',
    to: ['group:support'],
    channels: [{ type: 'email', hold: '10m', ifUnread: true }],
    doneWhen: '[name == Final]',
    actions: [{ name: 'review', label: 'Review', url: 'https://app.example.com/{objectId}' }],
  });

  const [event] = await publish(tidings.admin, attached('plan', { type: 'Drawing' }));
  await admin.jumpTo(`/events/${event.id}?why=bo`);
  await admin.see('Shared subscription “drawings” matches.');
  await admin.see('It waits for more events until', admin.row('bo@example.com'));
  await admin.see('1 unrelated subscription');

  const bo = await (await visit()).signIn('bo');
  await bo.see('Plan was created');
  await bo.field('Reason').selectOption('drawings');
  await bo.page.getByText('Plan was created').waitFor({ state: 'detached' });
  await bo.see('Your team looks after it');
  expect(await bo.page.getByRole('button', { name: 'Mark all as read' }).count()).toBe(0);
  await bo.open('My preferences');
  const reason = (name: string) => bo.page.getByRole('group', { name });
  await reason('Your team looks after it').getByLabel('Leave').check();
  await reason('Watches and own').getByLabel('Mail').selectOption('daily');
  await reason('Watches and own').getByLabel('Push').check();
  await bo.click('Save');
  await bo.see('Saved.');
  expect(await api.get('/v1/users/me/preferences')).toMatchObject({
    optOuts: ['drawings'],
    reasons: { subscribed: { channels: [{ digest: { every: 'day' } }, { type: 'push' }] } },
  });

  expect((await api.get('/v1/users/me')).timeZone).not.toBeNull();

  await connectPush(bo.page, api);
  await bo.field('Notify me on this device').click();
  await bo.page.getByText('This device', { exact: true }).waitFor();
  expect(await api.list('/v1/users/me/devices')).toHaveLength(1);
  await bo.audit();
  await bo.signOut();
  expect(await api.list('/v1/users/me/devices')).toEqual([]);
});

test("an admin sets a user's preferences, and sees what was posted and why mail waits or is withdrawn", async () => {
  const api = await tidings.user('cy', { email: 'cy@example.com' });
  await subscribe(api, { objectId: 'manual', channels: [{ type: 'preferred' }] });
  const room = await startEndpoint();
  const quietHours = quietNow();

  const admin = await (await visit()).signIn('admin', '/users/cy');
  await admin.click('Their preferences');
  await admin.field('Keep quiet hours').check();
  await admin.fill('From', quietHours.from);
  await admin.fill('Until', quietHours.to);
  await admin.field('Sunday').check();
  await admin.field('When').selectOption({ label: 'At once' });
  await admin.click('Add a chat');
  await admin.field('Service').selectOption('discord');
  await admin.fill('URL', room.url);
  await admin.click('Save');
  await admin.see('Saved.');
  await eventually(async () => expect(await admin.field('URL').inputValue()).toContain('****'));
  expect(await api.get('/v1/users/me/preferences')).toMatchObject({
    quietHours: { ...quietHours, days: ['sunday'] },
    channels: [{ type: 'email' }, { type: 'chat', format: 'discord' }],
  });

  await publish(tidings.admin, attached('manual'));
  await room.call();
  await admin.click('cy');
  await admin.click('Their deliveries');
  await admin.see('quiet hours', admin.row('cy@example.com'));
  await admin.see('Sent', admin.row('****'));
  await admin.row('****').getByRole('link').first().click();
  await admin.see('"title": "manual: Attached"', admin.section('What was sent'));
  await admin.audit();

  await api.patch('/v1/users/me/preferences', { mail: false });
  const [withdrawn] = await eventually(async () => {
    const found = await tidings.admin.list('/v1/deliveries?reason=mail_off');
    return found.length > 0 ? found : Promise.reject(new Error('The mail still waits.'));
  });
  await admin.jumpTo(`/deliveries/${withdrawn.id}`);
  await admin.see('The user has turned mail off.');

  // Quiet hours that were turned off are offered again, and preferences can be sent back as they were read.
  const { formerQuietHours } = await api.patch('/v1/users/me/preferences', { quietHours: null });
  await api.patch('/v1/users/me/preferences', { quietHours: null, formerQuietHours });
  await admin.page.goto('/users/cy/preferences');
  await admin.field('Keep quiet hours').check();
  expect(await admin.field('From').inputValue()).toBe(quietHours.from);
});
