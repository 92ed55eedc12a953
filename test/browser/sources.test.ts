import { drained, escalate, OUTBOX_SQL, publishSql, TIDINGS_EVENT_DEFS } from '../sources/application.js';
import { createDatabase, freePort, type TestDatabase, useTidings } from '../support/index.js';
import { useBrowser } from './visitor.js';

const MARKUP = '<img src=x onerror=alert(1)>';

let app: TestDatabase;
beforeAll(async () => {
  app = await createDatabase();
  await app.query(`${OUTBOX_SQL}; CREATE TABLE notes (id int PRIMARY KEY, owner text);
    SELECT tidings_outbox.capture('notes', 'Note', readers => ARRAY['user:{owner}']); ALTER TABLE notes DROP owner`);
});
const tidings = useTidings(async () => {
  const closed = `postgres://tidings:hunter2@127.0.0.1:${await freePort()}/gone`;
  return { env: { TIDINGS_EVENT_DEFS, TIDINGS_SOURCES: `app=${app.url},gone=${closed}` } };
});
const visit = useBrowser(tidings);
afterAll(() => app.drop());

test('an admin sees why a source is away, and retries and drops what was set aside', async () => {
  const rule = await tidings.admin.post('/v1/rules', { type: 'Ticket', event: 'Escalated', message: 'Not today.' });
  await app.query(`${publishSql(escalate('17'))}; ${publishSql({ ...escalate(MARKUP), type: 'Tikcet' })}`);
  await drained(tidings.admin, 'app');

  const admin = await (await visit()).signIn('admin', '/profile');
  const { page } = admin;
  await admin.open('Sources');
  await admin.see(/reading/i, admin.row('PostgreSQL outbox').first());
  await admin.see(/"owner" of public.notes was dropped/, admin.row('PostgreSQL outbox').first());
  await admin.see(/^Since .*ECONNREFUSED.*Check that it is running/, admin.row('gone'));
  expect(await page.content()).not.toContain('hunter2');

  const [vetoed, misspelt] = [admin.row('Not today.'), admin.row('Did you mean "Ticket"?')];
  await misspelt.getByText('Payload').click();
  await admin.see(MARKUP, misspelt);
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 360, height: 740 });
  await admin.audit();
  await page.emulateMedia({ colorScheme: 'light' });
  await page.setViewportSize({ width: 1280, height: 900 });
  await admin.audit();

  await admin.click('Drop', misspelt);
  await admin.confirm('Drop');
  await misspelt.waitFor({ state: 'detached' });

  await admin.click('Retry', vetoed);
  await admin.see(/It was refused again.*Not today/);
  await tidings.admin.delete(`/v1/rules/${rule.id}`);
  await admin.click('Retry', vetoed);
  await admin.section('Set aside from app').waitFor({ state: 'detached' });
  expect(await tidings.admin.list('/v1/events')).toMatchObject([{ event: 'Escalated', objectId: '17' }]);

  // A source is no user, so it has no page to link to.
  await admin.open('Events');
  await admin.see('source:app', admin.row('Escalated'));
  expect(await page.getByRole('link', { name: 'source:app' }).count()).toBe(0);
});
