import { join } from 'node:path';
import { briefly, drained } from '../sources/application.js';
import { Api, createDatabase, eventually, useTidings } from '../support/index.js';
import { countOf, naming } from '../tenants/removal.js';
import { fixturesFolder, hasTenants, KEEP_ALL, readFixture, releases } from './releases.js';

describe.each(releases().filter(hasTenants))('a database of release %s with tenants', (release) => {
  const told = JSON.parse(readFixture(release, 'tenants/answers.json'));
  // No worker yet, so that what was pending is still pending.
  const tidings = useTidings(async () => {
    const database = await createDatabase();
    await database.query(readFixture(release, 'tenants/database.sql'));
    const env = { ...KEEP_ALL, TIDINGS_EVENT_DEFS: join(fixturesFolder, release, 'event-defs') };
    return { role: 'api', database, env };
  });
  afterAll(() => tidings.database.drop());

  test.each(['acme', 'bolt'])('gives every answer that it gave then in %s', async (tenant) => {
    const answers = {};
    for (const path of Object.keys(told.answers[tenant])) answers[path] = await naming(tenant, tidings.admin).get(path);
    expect(answers).toMatchObject(told.answers[tenant]);
  });

  test('keeps a key to the tenant that it was made in', async () => {
    const bob = new Api(tidings.url, told.key);
    expect(await bob.get('/v1/users/me/inbox')).toMatchObject(told.answers.acme['/v1/users/bob/inbox']);
    expect(await naming('bolt', bob).request('GET', '/v1/users/me/inbox')).toMatchObject({ status: 403 });
  });

  test('publishes what waited in the outbox, fires the timer that fell due, and finishes the removals', async () => {
    const application = await createDatabase();
    await application.query(readFixture(release, 'tenants/application.sql'));
    const { admin, database } = tidings;
    const leftOver = async () => [
      await countOf(database, `events WHERE actor = 'leaver'`),
      await countOf(database, `events WHERE object_id = 'p3'`),
      await countOf(database, `objects WHERE object_id = 'p1'`),
    ];
    expect(await leftOver()).toEqual([1, 2, 4]);
    await tidings.restart({ TIDINGS_SOURCES: `app=${application.url}` });
    await tidings.restartAs('all');

    await drained(admin, 'app');
    const publishedIn = async (tenant: string) => {
      const [latest] = told.answers[tenant]['/v1/events'].items;
      const events = await naming(tenant, admin).list('/v1/events');
      return briefly(events.filter(({ id }) => Number(id) > Number(latest.id))).sort();
    };
    await eventually(async () => {
      expect(await publishedIn('acme')).toEqual(['Attached 1', 'ModifyObject 2', 'Superseded late']);
      expect(await publishedIn('bolt')).toEqual(['CreateObject 4', 'CreateObject 5', 'DeleteObject 3']);
      expect(await leftOver()).toEqual([0, 1, 3]);
    });
    await tidings.stop();
    await application.drop();
  });
});
