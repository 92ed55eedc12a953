import pg from 'pg';
import { createDatabase, eventually, queryOnce } from '../support/index.js';
import { describeSource, openClient, OUTBOX_SQL, publishSql } from './application.js';
import { useApplication } from './use-application.js';

const { app, tidings, eventsOf, published, object, rejected, warnings } = useApplication(`
  CREATE TABLE cards (id int PRIMARY KEY, name text, due timestamptz, rank bigint, price numeric, ratio numeric,
    body text, extra json, tags text[], blob bytea, owner text DEFAULT 'ann');
  SELECT tidings_outbox.capture('cards', 'Card', columns => '{name,due,rank,price,ratio,body,extra,tags,blob}', readers => ARRAY['user:{owner}']);
  CREATE TABLE people (login text PRIMARY KEY DEFERRABLE, email text, full_name text);
  SELECT tidings_outbox.capture_users('people', id => 'login', email => 'email', name => 'full_name')`);

let id = 0;
const insert = (column: string, value: string) =>
  `INSERT INTO cards (id, name, ${column}) VALUES (${++id}, 'Card', ${value})`;

describe('a value', () => {
  afterEach(async () => {
    expect(await rejected()).toEqual([]);
    await eventsOf('TRUNCATE cards');
    expect(await warnings()).toEqual([]);
  });

  test.each([
    ['due', `'infinity'`],
    ['due', `'0044-03-15 BC'`],
    ['rank', '2 ^ 40'],
    ['price', `'NaN'`],
    ['extra', `'{"a": "\\u0000"}'`],
    ['extra', `'"\\ud800"'`],
    ['extra', `(repeat('[', 5000) || repeat(']', 5000))::json`],
  ])('of %s that cannot be had is left out, and the status says so: %s', async (column, value) => {
    const [{ attributes }] = await eventsOf(insert(column, value));
    expect(attributes).toEqual({ name: 'Card' });
    expect(await warnings()).toEqual([expect.stringContaining(`Card "${id}": A value is left out. "${column}"`)]);
  });

  test.each(['price', 'ratio'])('of %s keeps every digit, and is still ordered as a number', async (column) => {
    const user = await tidings.user('ann');
    const filters = [{ category: 'ON_PUBLISHER', condition: `[${column} > 9]` }];
    await user.post('/v1/users/me/subscriptions', { type: 'Card', event: 'ModifyObject', filters });
    const set = (value: string) => `UPDATE cards SET ${column} = ${value}`;
    const events = await eventsOf(
      insert(column, '1234567890.123456789'),
      set('1234567890.123456788'),
      set('1.50000000000000000000'),
      set('1e1500'),
    );
    expect(events.map(({ attributes }) => attributes[column])).toEqual([
      '1234567890.123456789',
      '1234567890.123456788',
      1.5,
      '1'.padEnd(1501, '0'),
    ]);
    expect(await user.list(`/v1/users/me/inbox?objectId=${id}&type=Card`)).toMatchObject([
      { id: events[3].id },
      { id: events[1].id },
    ]);
  });

  test.each([
    ['body', `repeat('😀"', 6000000)`, /^(😀")+😀?…$/u],
    ['body', `repeat(chr(1), 100000)`, /…$/],
    ['extra', `json_build_object('a', repeat('x', 300000))`, /^{"a" : "x+…$/],
    ['blob', `convert_to(repeat('x', 300000), 'UTF8')`, /^\\x(78)+7?…$/],
    ['tags', `array_fill('tag'::text, '{500000}')`, /^(tag,)+t?a?g?…$/],
  ])('of %s that is too long is cut, and leaves room for the data of events: %s', async (column, value, shape) => {
    const raise = {
      op: 'raise',
      type: 'Card',
      objectId: String(id + 1),
      event: 'Mentioned',
      attributes: { note: 'x'.repeat(100_000) },
    };
    const [{ attributes }, raised] = await eventsOf(insert(column, value), publishSql(raise));
    expect([attributes.name, String(attributes[column]), raised.event]).toEqual([
      'Card',
      expect.stringMatching(shape),
      'Mentioned',
    ]);
    const [changed] = await eventsOf(`UPDATE cards SET name = 'A longer name', owner = 'bob'`);
    expect(changed.data.Changed).toEqual(['name']);
    expect(await object(`Card/${id}`)).toMatchObject({ readers: ['user:bob'] });
  });
});

test('a byte that is no character stops nothing, and keeps ids apart', async () => {
  const name = `${new URL(app.url).pathname.slice(1)}_win`;
  await app.query(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'WIN1252' LOCALE 'C'`);
  const url = Object.assign(new URL(app.url), { pathname: `/${name}` }).href;
  await queryOnce(
    url,
    `${OUTBOX_SQL}; CREATE TABLE notes (id text PRIMARY KEY, name text, body text);
    SELECT tidings_outbox.capture('notes', 'Note', columns => '{name,body}', everyone => true);
    INSERT INTO notes VALUES ('odd', 'Café €', 'a' || chr(129)), ('id' || chr(129), '', ''), ('plain', 'Œuvre', NULL)`,
  );
  await tidings.restart({ TIDINGS_SOURCES: `app=${app.url},win=${url}` });
  await eventually(async () =>
    expect(await describeSource(tidings.admin, 'win')).toMatchObject({ pending: 0, rejected: 1 }),
  );
  expect((await object('Note/odd')).attributes).toEqual({ name: 'Café €', body: 'a\uFFFD' });
  expect((await object('Note/plain')).attributes).toEqual({ name: 'Œuvre' });
  await tidings.restart({ TIDINGS_SOURCES: `app=${app.url}` });
  await app.query(`DROP DATABASE ${name} WITH (FORCE)`);
  await eventsOf();
});

describe('captured users', () => {
  const user = (login: string) => tidings.admin.get(`/v1/users/${login}`);
  const add = (login: string, email = `${login}@example.com`) => `INSERT INTO people VALUES ('${login}', '${email}')`;
  const remove = (login: string) => `DELETE FROM people WHERE login = '${login}'`;

  test('are made, changed and deactivated if they are plain subscribers', async () => {
    await eventsOf(`INSERT INTO people VALUES ('kim', ' kim@example.com\t', 'Kim'), ('admin', 'thief@example.com', NULL),
      ('max', '', repeat('M', 300))`);
    expect(await user('kim')).toMatchObject({
      email: 'kim@example.com',
      name: 'Kim',
      roles: ['subscriber'],
      active: true,
    });
    expect(await tidings.admin.list('/v1/users/kim/addresses')).toMatchObject([{ confirmedAt: expect.any(String) }]);
    expect(await user('max')).toMatchObject({ email: null, name: `${'M'.repeat(254)}…` });
    expect(await user('admin')).toMatchObject({ email: null });
    const [admin] = await rejected();
    expect(admin.problem.code).toBe('forbidden');
    await tidings.admin.delete(`/v1/sources/app/rejected/${admin.id}`);

    await eventsOf(`UPDATE people SET full_name = 'K' WHERE login = 'kim'; UPDATE people SET full_name = 'Kim K' WHERE login = 'kim';
      ${remove('max')}; ${add('brief')}; ${remove('brief')}`);
    expect([await user('kim'), await user('max')]).toMatchObject([{ name: 'Kim K' }, { active: false }]);
    await expect(user('brief')).rejects.toMatchObject({ status: 404 });
  });

  test('lose an address that turns bad, and the status says so until it is mended', async () => {
    const set = (email: string) => `UPDATE people SET email = '${email}' WHERE login = 'lee'`;
    await eventsOf(add('lee'), set('not an address'));
    expect(await user('lee')).toMatchObject({ email: null, active: true });
    expect([await warnings(), await rejected()]).toEqual([
      [expect.stringMatching(/^User "lee": .*no valid email address/)],
      [],
    ]);
    await eventsOf(set('lee@example.org'));
    expect([await warnings(), (await user('lee')).email]).toEqual([[], 'lee@example.org']);
  });

  test.each(['SELECT', `SELECT tidings_outbox.publish('[]') FROM generate_series(1, 1100)`])(
    'who come back in one transaction are the same people only with the same address: %s',
    async (padding) => {
      const [same, other, moved] = ['same', 'other', 'moved'].map((name) => name + padding.length) as [
        string,
        string,
        string,
      ];
      await eventsOf([same, other, moved].map((login) => add(login)).join(';'));
      const callers = await Promise.all(
        [same, other, moved].map((login) => tidings.user(login, { groups: ['staff'] })),
      );
      await eventsOf(`${remove(same)}; ${remove(other)}; ${padding}; ${add(same)}; ${add(other, 'new@example.com')};
        UPDATE people SET email = 'elsewhere@example.com' WHERE login = '${moved}'`);
      const answers = await Promise.all(callers.map((caller) => caller.request('GET', '/v1/users/me')));
      expect(answers.map(({ status }) => status)).toEqual([200, 401, 200]);
      expect(await user(other)).toMatchObject({ email: 'new@example.com', groups: [], active: true });
    },
  );

  test('whose rows went unseen are deactivated by capturing again, and no others are', async () => {
    await tidings.user('own');
    await eventsOf(
      add('ghost'),
      `SET LOCAL session_replication_role = replica; ${remove('ghost')}; ${remove('admin')}`,
    );
    await eventsOf(`SELECT tidings_outbox.capture_users('people', id => 'login', email => 'email')`);
    expect([await user('ghost'), await user('own'), await user('kim')]).toMatchObject([
      { active: false },
      { active: true },
      { active: true },
    ]);
  });

  test('come from one table', async () => {
    const second = `CREATE TABLE guests (id text PRIMARY KEY); SELECT tidings_outbox.capture_users('guests')`;
    await expect(app.query(second)).rejects.toThrow(/users already come from public.people/);
  });
});

describe('the application', () => {
  test('serializes as it does without capture', async () => {
    await eventsOf(`INSERT INTO cards (id, rank) SELECT generate_series(1001, 1004), 0`);
    const clients = await Promise.all([1, 2, 3, 4].map(() => openClient(app.url)));
    const all = (sql: (place: number) => string) =>
      Promise.all(clients.map((client, place) => client.query(sql(place))));
    for (let round = 0; round < 5; round++) {
      await all(() => 'BEGIN ISOLATION LEVEL SERIALIZABLE');
      await all(
        (place) =>
          `INSERT INTO cards (id) VALUES (${1001 + place}) ON CONFLICT (id) DO UPDATE SET rank = cards.rank + 1`,
      );
      await all(() => 'COMMIT');
    }
    expect(await published()).toHaveLength(20);
  });

  test('can give the SQL to a migration tool that looks for parameters', () => {
    expect(OUTBOX_SQL.match(/.*(\?|(?<![:\w]):\w|\$\{|[^\n -~]).*/g)).toBeNull();
  });

  test('goes on writing under row-level security, and the status has the mend', async () => {
    const role = `${new URL(app.url).pathname.slice(1)}_owner`;
    const own = await createDatabase();
    await own.query(`CREATE ROLE ${role} LOGIN PASSWORD 'secret'; GRANT CREATE ON SCHEMA public TO ${role};
      GRANT CREATE ON DATABASE ${pg.escapeIdentifier(new URL(own.url).pathname.slice(1))} TO ${role}`);
    const url = Object.assign(new URL(own.url), { username: role, password: 'secret' }).href;
    await queryOnce(
      url,
      `${OUTBOX_SQL}; CREATE TABLE fillers (id int PRIMARY KEY); INSERT INTO fillers VALUES (1);
      ALTER TABLE tidings_outbox.items ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
      SELECT tidings_outbox.capture('fillers', 'Filler', everyone => true)`,
    );
    await queryOnce(
      url,
      `SET row_security = off; TRUNCATE fillers; INSERT INTO fillers VALUES (3), (4); UPDATE fillers SET id = 2 WHERE id = 3; ${publishSql()}`,
    );
    await tidings.restart({ TIDINGS_SOURCES: `hidden=${url}` });
    const { status, error } = await describeSource(tidings.admin, 'hidden');
    expect([status, error]).toEqual(['away', expect.stringMatching(/Row-level security.*DISABLE ROW LEVEL SECURITY/)]);

    await queryOnce(url, /CREATE POLICY.*/.exec(error)![0]);
    await eventually(() => object('Filler/2'));
    await expect(object('Filler/1')).rejects.toMatchObject({ status: 404 });
    await tidings.restart({ TIDINGS_SOURCES: `app=${app.url}` });
    await own.drop();
    await app.query(`DROP ROLE ${role}`);
  });
});

test('whole numbers become text where the definitions ask for strings', async () => {
  const events = await eventsOf(
    `CREATE TABLE tickets (id int PRIMARY KEY, name bigint, rank int); CREATE TABLE remarks (id int PRIMARY KEY, body int, people int[]);
    CREATE TABLE watchers (card_id int, person_id bigint);
    SELECT tidings_outbox.capture('tickets', 'Ticket', columns => '{name,rank}', everyone => true);
    SELECT tidings_outbox.capture_links('watchers', 'Ticket', id => 'card_id', lists => ARRAY['person_id as watchers']);
    SELECT tidings_outbox.capture_events('remarks', 'Request', 'Commented', id => 'id', data => ARRAY['body as Text', 'people as Mentioned'])`,
    `INSERT INTO tickets VALUES (1, 9007199254740993, 2); INSERT INTO watchers VALUES (1, 10), (1, 9); INSERT INTO remarks VALUES (1, 3, '{4,5}')`,
  );
  expect(events.slice(-2)).toMatchObject([
    { attributes: { name: '9007199254740993', rank: 2, watchers: ['9', '10'] } },
    { data: { Text: '3', Mentioned: ['4', '5'] } },
  ]);
});

test('the rows that were set aside for a misspelt type go once the table is captured under the right one', async () => {
  const capture = (type: string) => `SELECT tidings_outbox.capture('notes', '${type}', everyone => true)`;
  const ofNotes = async () => (await rejected()).filter(({ payload }) => payload.type === 'Ntoe');
  await eventsOf(`CREATE TABLE notes (id int PRIMARY KEY); INSERT INTO notes VALUES (1), (2); ${capture('Ntoe')}`);
  expect(await ofNotes()).toHaveLength(2);
  await eventsOf(capture('Note'));
  await eventually(async () => expect(await ofNotes()).toEqual([]));
  expect(await object('Note/2')).toMatchObject({ objectId: '2' });
});
