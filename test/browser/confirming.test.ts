import { publish } from '../core/operations.js';
import { eventually, useTidings } from '../support/index.js';
import { newTenant, within } from '../tenants/helpdesk.js';
import { useBrowser } from './visitor.js';

const tidings = useTidings({ env: { TIDINGS_TENANTS: 'on' } });
const visit = useBrowser(tidings);

interface Removal {
  page: string;
  /** The row that holds the button, in a list. */
  row?: string;
  button: string;
  answer: string;
  /** Lists what goes and what stays, which the screen then calls by these words. */
  route: string;
  goes: string;
  stays?: string;
  /** What the screen says where nothing stays. */
  empty?: string;
}

test('confirming a removal removes what was asked about and no more, and the screen follows', async () => {
  const acme = within('acme', tidings.admin);
  for (const id of ['acme', 'globex']) await tidings.admin.put(`/v1/tenants/${id}`, {});
  for (const id of ['me', 'annika', 'boris', 'cyril']) await acme.put(`/v1/users/${id}`, {});
  const subscribe = (event: string) => acme.post('/v1/users/me/subscriptions', { type: 'Part', event });
  await subscribe('CreateObject');
  const { id } = await subscribe('Released');
  await publish(acme, { op: 'create', type: 'Part', attributes: { name: 'Impeller' } });
  for (const name of ['first-one', 'second-one']) {
    await acme.post('/v1/rules', { type: 'Part', event: 'DeleteObject', message: name });
    await acme.post('/v1/users/cyril/keys', { name });
    await acme.put(`/v1/timers/${name}`, { type: 'Part', after: '9d', raise: 'Superseded' });
    await acme.put(`/v1/shared-subscriptions/${name}`, { type: 'Part', event: 'Released', to: ['actor'] });
  }

  const DELETE = { button: 'Delete', answer: 'Delete' };
  const REVOKE = { button: 'Revoke', answer: 'Revoke' };
  const FIRST = { goes: 'first-one', stays: 'second-one' };
  const own = { page: '/t/acme/my-subscriptions', route: '/v1/users/me/subscriptions' };
  const members = { route: '/v1/users', stays: 'cyril' };
  const removals: Removal[] = [
    { ...DELETE, ...FIRST, page: '/t/acme/rules', row: FIRST.goes, route: '/v1/rules' },
    { ...REVOKE, ...FIRST, page: '/t/acme/users/cyril', row: FIRST.goes, route: '/v1/users/cyril/keys' },
    { ...DELETE, ...FIRST, page: '/t/acme/timers/named/first-one', route: '/v1/timers' },
    { ...DELETE, ...FIRST, page: '/t/acme/shared-subscriptions/named/first-one', route: '/v1/shared-subscriptions' },
    { ...DELETE, ...own, page: `${own.page}/${id}`, goes: 'Released', stays: 'CreateObject' },
    { ...own, button: 'Unsubscribe from all', answer: 'Unsubscribe', goes: 'CreateObject', empty: 'No subscriptions' },
    {
      ...{ page: '/t/acme/inbox', button: 'Clear inbox', answer: 'Clear' },
      ...{ route: '/v1/users/me/inbox', goes: 'Impeller', empty: '0 entries' },
    },
    {
      ...members,
      page: '/t/acme/users/annika',
      button: 'End the membership',
      answer: 'End the membership',
      goes: 'annika',
    },
    { ...members, page: '/t/acme/users/boris', button: 'Delete the user', answer: 'Delete', goes: 'boris' },
  ];

  const admin = await (await visit({ viewport: { width: 375, height: 740 } })).signIn('admin', '/t/acme/profile');
  const main = admin.page.getByRole('main');
  for (const { page, row, button, answer, route, goes, stays, empty } of removals) {
    const before = await acme.list(route);
    await admin.jumpTo(page);
    await admin.see(goes, main);
    await admin.click(button, row ? admin.row(row) : undefined);
    await admin.confirm(answer);
    await admin.see(stays ?? empty!, main);
    await eventually(async () => expect(await main.getByText(goes).count()).toBe(0));
    expect(await acme.list(route)).toEqual(before.filter((item) => !JSON.stringify(item).includes(goes)));
    if (!row) continue;
    // The keyboard goes on from where the row was.
    await admin.dialog.waitFor({ state: 'detached' });
    await admin.page.keyboard.press('Shift+Tab');
    expect(await main.locator(':focus').count()).toBe(1);
  }
});

test('the screen tells the truth after a last page is emptied, a row has gone already, or one leaves the tenant', async () => {
  const api = await newTenant(tidings);
  await api.put('/v1/users/me', {});
  // One more than a page holds.
  for (let count = 0; count < 26; count++)
    await api.post('/v1/rules', { type: 'Part', event: 'DeleteObject', message: `Rule ${count}.` });
  const admin = await (await visit()).signIn('admin', `/t/${api.tenant}/rules`);
  const rows = admin.page.locator('tbody tr');
  const seeRows = (count: number) => eventually(async () => expect(await rows.count()).toBe(count));
  await admin.click('Next');
  await seeRows(1);
  await admin.click('Delete');
  await admin.confirm('Delete');
  await seeRows(25);

  admin.expectRefusals(404);
  const [{ id, message }] = await api.list('/v1/rules');
  await admin.click('Delete', admin.row(message));
  await admin.see(message, admin.dialog);
  await api.delete(`/v1/rules/${id}`);
  await admin.confirm('Delete');
  await seeRows(24);

  await admin.jumpTo(`/t/${api.tenant}/users/admin`);
  await admin.click('End the membership');
  await admin.confirm('End the membership');
  await admin.page.getByRole('heading', { level: 1, name: 'Users' }).waitFor();
  await admin.open('My inbox');
  await admin.see('You are no member of');
});
