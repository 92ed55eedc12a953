import { join } from 'node:path';
import { createDatabase, useTidings } from '../support/index.js';
import { fixturesFolder, KEEP_ALL, readFixture } from './releases.js';

const parent = { type: 'Folder', objectId: 'open' };

/** By document: where it stood at each of its deletions. Each had an event before them, while it was public. */
const DELETIONS = {
  public: [{ parent }],
  closed: [{ parent, ownReaders: ['user:insider'] }],
  'in-a-folder-that-was-opened-again': [{ parent, inheritedReaders: [['user:insider']] }],
  'closed-and-then-public': [{ parent, ownReaders: ['user:insider'] }, { parent }],
};

const tidings = useTidings(async () => {
  const database = await createDatabase();
  await database.query(readFixture('0.1.0', 'database.sql'));
  await database.query(`INSERT INTO public.objects (type, object_id, attributes) VALUES ('Folder', 'open', '{}')`);
  const record = (objectId: string, event: string, placement: object) =>
    database.query(
      `INSERT INTO public.events (raised_at, saved_at, type, object_id, event, actor, data, attributes, placement, recipients)
       SELECT at, at, 'Document', $1, $2, 'admin', '{}', '{}', $3, '{}'
       FROM (SELECT max(saved_at) + interval '1 second' AS at FROM public.events) next`,
      [objectId, event, placement],
    );
  for (const [objectId, placements] of Object.entries(DELETIONS)) {
    await record(objectId, 'CreateObject', { parent });
    for (const placement of placements) await record(objectId, 'DeleteObject', placement);
  }
  const env = { ...KEEP_ALL, TIDINGS_EVENT_DEFS: join(fixturesFolder, '0.1.0', 'event-defs') };
  return { role: 'api', database, env };
});
afterAll(() => tidings.database.drop());

async function previewedFor(userId: string): Promise<string[]> {
  const user = await tidings.user(userId);
  const subscription = { type: 'Document', event: 'CreateObject' };
  const { items } = await user.post('/v1/users/me/subscriptions/preview', subscription);
  return items.map(({ objectId }) => objectId).filter((objectId) => objectId in DELETIONS);
}

test('the events of an object that release 0.1.0 deleted stay closed to whoever could not read it then', async () => {
  expect(await previewedFor('outsider')).toEqual(['public']);
  expect(await previewedFor('insider')).toEqual(Object.keys(DELETIONS).reverse());
});
