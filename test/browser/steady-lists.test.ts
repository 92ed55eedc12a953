import { publish } from '../core/operations.js';
import { type Endpoint, startEndpoint } from '../delivery/endpoint.js';
import { drained, OUTBOX_SQL, publishSql } from '../sources/application.js';
import { createDatabase, eventually, type TestDatabase, useTidings } from '../support/index.js';
import { useBrowser, type Visitor } from './visitor.js';

const HELD = 'A list has changed.';
const LONGEST_REFRESH_MS = 15_000;

let app: TestDatabase;
beforeAll(async () => {
  app = await createDatabase();
  await app.query(OUTBOX_SQL);
});
const tidings = useTidings(() => ({
  env: { TIDINGS_SOURCES: `app=${app.url}`, TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8', TIDINGS_RETRY_SCHEDULE: '1s' },
}));
const visit = useBrowser(tidings);
afterAll(() => app.drop());

let endpoint: Endpoint;
let status: number | Promise<number> = 500;
let made = 0;

/** Gives each list a row: an event, its failed delivery, a timer's run and an item that is set aside. */
async function addRows(): Promise<void> {
  const part = { op: 'create', type: 'Part', objectId: `part-${++made}` };
  await app.query(`${publishSql(part)}; ${publishSql({ ...part, type: `Unknown${made}` })}`);
  await drained(tidings.admin, 'app');
  await eventually(async () => (await tidings.admin.get('/v1/deliveries/summary')).failed === made);
}

beforeAll(async () => {
  endpoint = await startEndpoint(() => status);
  const erp = await tidings.user('erp');
  await erp.post('/v1/users/me/subscriptions', { type: 'Part', event: 'CreateObject', channels: [endpoint.channel] });
  await tidings.admin.put('/v1/timers/stale', {
    type: 'Part',
    after: '7d',
    raise: 'Superseded',
    data: { Reason: 'Old' },
  });
  await addRows();
});

async function pointAtRow(path: string, section?: string) {
  const admin: Visitor = await visit();
  await admin.page.clock.install();
  await admin.signIn('admin', path);
  const rows = (section ? admin.section(section) : admin.page.getByRole('main')).locator('tbody tr');
  await rows.last().hover();
  return { admin, rows };
}

test.each([
  ['/', 'Latest failures'],
  ['/events', undefined],
  ['/deliveries', undefined],
  ['/timers/named/stale', 'What will fire'],
  ['/sources', 'Set aside from app'],
])('the list on %s stays put under the pointer, and follows once it has left', async (path, section) => {
  const { admin, rows } = await pointAtRow(path, section);
  const [count, place] = [await rows.count(), await rows.last().boundingBox()];
  const aimedAt = await rows.last().elementHandle();
  await addRows();
  await admin.page.clock.runFor(LONGEST_REFRESH_MS);
  await admin.see(HELD);
  expect([await rows.count(), await aimedAt.boundingBox()]).toEqual([count, place]);

  await admin.page.mouse.move(0, 0);
  await rows.nth(count).waitFor();
  await admin.page.getByText(HELD).waitFor({ state: 'detached' });
});

test.each([
  ['the deliveries', () => '/deliveries', undefined, [500, 204]],
  // This page refreshes only while a delivery is pending.
  ["an event's page", (eventId: string) => `/events/${eventId}`, 'Deliveries', [500]],
])(
  'rows of %s that gain or lose a line keep their heights, and show what has become of them',
  async (_, pathOf, section, answers) => {
    let reply!: (answer: number) => void;
    status = new Promise((resolve) => (reply = resolve));
    await publish(tidings.admin, { op: 'create', type: 'Part', objectId: `part-${++made}` });
    const [{ id }] = await tidings.admin.list(`/v1/events?type=Part&objectId=part-${made}`);
    const { admin, rows } = await pointAtRow(pathOf(id), section);
    const places = () => rows.evaluateAll((all) => all.map((row) => row.getBoundingClientRect().bottom));
    const before = await places();

    for (const answer of answers) {
      const shown = answer === 500 ? 'Failed' : 'Sent';
      reply((status = answer));
      if (answer === 204) await tidings.admin.post('/v1/deliveries/retry', { all: true });
      await eventually(
        async () => (await tidings.admin.list(`/v1/deliveries?eventId=${id}`))[0].status === shown.toLowerCase(),
      );
      await admin.page.clock.runFor(LONGEST_REFRESH_MS);
      await admin.see(shown, rows.first());
      const shifts = (await places()).map((bottom, place) => Math.abs(bottom - before[place]!));
      expect(Math.max(...shifts)).toBeLessThanOrEqual(1);
    }
  },
);

test("the user's own change shows under the pointer", async () => {
  await tidings.admin.post('/v1/rules', { type: 'Part', event: 'CreateObject', message: 'Not today.' });
  await app.query(publishSql({ op: 'create', type: 'Part', objectId: 'vetoed' }));
  await drained(tidings.admin, 'app');
  const { admin } = await pointAtRow('/sources', 'Set aside from app');
  const [rule] = await tidings.admin.list('/v1/rules');
  await tidings.admin.delete(`/v1/rules/${rule.id}`);
  await admin.click('Retry', admin.row('Not today.'));
  await admin.row('Not today.').waitFor({ state: 'detached' });
});
