import fc from 'fast-check';
import { eventually, useTidings } from '../support/index.js';

const tidings = useTidings({ role: 'api' });
const query = (sql: string, values?: unknown[]) => tidings.database.query(sql, values);
const NOW = Date.now();
const hoursAgo = (hours: number) => new Date(NOW - hours * 3_600_000).toISOString();

// Forty days of events. Every 997th is saved days out of order, and the ids jump as they do after a restore.
beforeAll(() =>
  query(`
    INSERT INTO events (tenant_key, id, raised_at, saved_at, type, object_id, event, actor, data, attributes, recipients)
    SELECT 1, n + (n / 9000) * 1000000, at, at, (ARRAY['Part', 'Document', 'Drawing', 'Gone'])[1 + n % 7 % 4], 'o' || n % 50,
      (ARRAY['CreateObject', 'ModifyObject', 'DeleteObject'])[1 + n % 3], 'u' || n % 11, '{}', '{}', '{}'
    FROM generate_series(1, 15000) n, LATERAL (
      SELECT now() - interval '40 days' * (1 - n / 15000.0) - (n % 997 = 0)::int * interval '9 days' AS at
    ) saved;
    SELECT setval('events_id_seq', max(id)) FROM events; ANALYZE events`),
);

const time = fc.integer({ min: -1, max: 1000 }).map(hoursAgo);
const searches = fc.sample(
  fc
    .record(
      {
        type: fc.constantFrom('Part', 'Document', 'Folder'),
        event: fc.constantFrom('CreateObject', 'DeleteObject'),
        actor: fc.constantFrom('u3', 'nobody'),
        since: time,
        until: time,
      },
      { requiredKeys: [] },
    )
    .chain((all) => fc.subarray(Object.entries(all), { maxLength: Math.min(3, Object.keys(all).length) })),
  { seed: 5, numRuns: 60 },
);

async function expectExactAnswers(): Promise<void> {
  const events = await query('SELECT id, type, event, actor, saved_at FROM events ORDER BY id DESC');
  for (const criteria of searches) {
    const { type, event, actor, since, until } = Object.fromEntries(criteria);
    const wanted = events
      .filter((row) => !type || row.type === type || (type === 'Document' && row.type === 'Drawing'))
      .filter((row) => (!event || row.event === event) && (!actor || row.actor === actor))
      .filter((row) => (!since || row.saved_at >= new Date(since)) && (!until || row.saved_at < new Date(until)));
    const path = `/v1/events?limit=20&${new URLSearchParams(criteria)}`;
    const first = await tidings.admin.get(path);
    const second = first.nextCursor ? await tidings.admin.get(`${path}&cursor=${first.nextCursor}`) : { items: [] };
    const found = [...first.items, ...second.items];
    expect([path, found.map(({ id }) => id)]).toEqual([path, wanted.slice(0, 40).map(({ id }) => id)]);
  }
  for (const range of ['hour', 'day', 'month']) {
    const { activity } = await tidings.admin.get(`/v1/overview?range=${range}&timeZone=Asia/Kathmandu`);
    const starts: Date[] = activity.map(({ start }) => new Date(start));
    const countIn = (start: Date, nth: number) =>
      events.filter(({ saved_at }) => saved_at >= start && !(saved_at >= starts[nth + 1]!)).length;
    expect(activity.map((period) => period.events)).toEqual(starts.map(countIn));
  }
}

test('searches and the overview are exact before a worker has counted the log', expectExactAnswers);

test('they are exact once it has', async () => {
  await tidings.restartAs('all');
  await eventually(async () =>
    expect((await query('SELECT sum(events) FROM event_counts'))[0].sum).toMatch(/^1\d{4}$/),
  );
  await expectExactAnswers();
});

test('they are exact after a purge, and while the indexes are missing', async () => {
  await tidings.restart({ TIDINGS_KEEP_EVENTS: '20d' });
  await eventually(() => expect(tidings.output()).toContain('"kind":"events","removed"'));
  for (const index of ['events_by_kind', 'events_by_actor']) await query(`DROP INDEX ${index}`);
  await expectExactAnswers();
  expect(await query(`SELECT FROM event_counts WHERE quarter < now() - interval '21 days'`)).toEqual([]);
});
