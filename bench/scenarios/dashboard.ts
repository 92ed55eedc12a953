import assert from 'node:assert/strict';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { alternate, figure, milliseconds, type Result } from '../harness/rounds.js';

const EVENTS = 1_000_000;
const OBJECTS = 50_000;
const DAYS = 20;
const PAGE = 100;

function seedLog(database: Database): Promise<unknown> {
  return database.query(
    `INSERT INTO events (raised_at, saved_at, type, object_id, event, actor, data, attributes, recipients)
     SELECT at, at, 'Document', 'o' || n % ${OBJECTS}, 'Changed', 'admin', '{}', json_build_object('name', 'N' || n), '{}'
     FROM generate_series(1, ${EVENTS}) n, LATERAL (SELECT now() - interval '${DAYS} days' * (1 - n::float8 / ${EVENTS}) AS at) saved`,
  );
}

/** The requests behind the dashboard's heaviest pages. */
export async function dashboard(lab: Laboratory): Promise<Result[]> {
  const server = await lab.server(await lab.database(seedLog));
  const search = (query: string, found: number) => () =>
    milliseconds(async () => {
      const { items } = await server.asAdmin<{ items: object[] }>('GET', `/v1/events?${query}`);
      assert.equal(items.length, found);
    });
  const times = await alternate({
    'The newest page of the log': search('', PAGE),
    'The events of one object': search('objectId=o77', EVENTS / OBJECTS),
    'A page from 15 days ago': search(`until=${new Date(Date.now() - 15 * 86_400_000).toISOString()}`, PAGE),
    'A search by type that finds nothing': search('type=Part', 0),
    'The overview of a month': () => milliseconds(() => server.asAdmin('GET', '/v1/overview?range=month')),
  });
  return Object.entries(times).map(([load, ms]) => ({
    load,
    product: `${figure(ms)} ms`,
    baseline: '',
    ratio: '',
    goal: '',
  }));
}
