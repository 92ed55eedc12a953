import { describeSource, openClient } from './application.js';
import { useApplication } from './use-application.js';

const { app, tidings, eventsOf, published, object, rejected } = useApplication(`
  CREATE TABLE cards (id int PRIMARY KEY, org text DEFAULT 'default', name varchar(50), rank bigint, owner uuid, done bool, editor text);
  SELECT tidings_outbox.capture('cards', 'Card', tenant => 'org', columns => '{name,rank,done}',
    readers => ARRAY['group:staff', 'user:{owner}'], actor => 'editor');
  CREATE TABLE guests (card int REFERENCES cards ON DELETE CASCADE, person text, PRIMARY KEY (card, person));
  SELECT tidings_outbox.capture_links('guests', 'Card', tenant => 'card.org', id => 'card', lists => '{person as guests}');
  CREATE TABLE tags (id serial PRIMARY KEY, card int, tag text);
  SELECT tidings_outbox.capture_links('tags', 'Card', id => 'card', lists => '{tag as tags}');
  CREATE TABLE requests (tenant int, item int, teams text[], at timestamptz, size text, actor text, PRIMARY KEY (tenant, item));
  SELECT tidings_outbox.capture('requests', 'Request', id => '{tenant}-{item}', columns => '{teams,at,size}',
    readers => ARRAY['group:{teams}'], only_if => 'item > 0', actor => 'x-{actor}');
  CREATE TYPE mood AS ENUM ('calm');
  CREATE TABLE shifts (day int, "loop" mood, begin timestamptz, "by" text, "if" date, "declare" bool, PRIMARY KEY (day, "loop"));
  SELECT tidings_outbox.capture('shifts', 'Shift', id => '{day}-{loop}', columns => '{begin,by,loop}', everyone => true,
    only_if => '"if" IS NULL AND "declare" IS NOT TRUE', actor => 'by');
  SELECT tidings_outbox.capture_events('requests', 'Request', 'Commented', id => '{tenant}-{item}', key => '{tenant}/{item}', data => '{size as Text}')`);

const WRITES = `INSERT INTO cards (id, name, editor) VALUES (1, 'One', 'ann'); INSERT INTO cards (id) VALUES (2), (3);
  INSERT INTO guests VALUES (1, 'bob'), (1, 'cy'); UPDATE guests SET person = 'dee' WHERE person OPERATOR(pg_catalog.=) 'cy';
  DELETE FROM guests WHERE person OPERATOR(pg_catalog.=) 'bob'; INSERT INTO tags (card, tag) VALUES (1, 'old'), (2, 'gone');
  UPDATE tags SET tag = 'new'; DELETE FROM tags WHERE card = 2; UPDATE cards SET rank = 7, done = true; DELETE FROM cards WHERE id > 1`;
const WRITTEN = [
  { objectId: '1', actor: 'ann', attributes: { name: 'One', rank: 7, done: true, guests: ['dee'], tags: ['new'] } },
];

afterEach(async () => {
  await eventsOf('TRUNCATE cards, guests, tags');
  expect(await rejected()).toEqual([]);
});

test('ordinary writes do not reach the slow function, which would hide a fault of the quick ones', async () => {
  const client = await openClient(app.url);
  await client.query(`BEGIN; SET LOCAL track_functions = pl; ${WRITES};
    INSERT INTO requests VALUES (1, 1), (1, 2); INSERT INTO requests VALUES (2, 1, '{a,b}', now(), 'Text', NULL);
    UPDATE requests SET size = 'L', actor = 'ann'; DELETE FROM requests;
    INSERT INTO shifts VALUES (1, 'calm', now()); UPDATE shifts SET "by" = 'ann'; DELETE FROM shifts`);
  const { rows } = await client.query('SELECT funcname FROM pg_stat_xact_user_functions');
  await client.query('COMMIT');
  expect(rows).toContainEqual({ funcname: expect.stringMatching(/_many$/) });
  expect(rows).not.toContainEqual({ funcname: expect.stringMatching(/_general$/) });
  expect(await eventsOf()).toMatchObject(WRITTEN);
});

test("a function that keeps the session's search_path takes no name from it", async () => {
  const bodies = await app.query(`SELECT prosrc FROM pg_proc
    WHERE pronamespace = 'tidings_outbox'::regnamespace AND ('search_path=pg_catalog, pg_temp' = ANY (proconfig)) IS NOT TRUE`);
  expect(bodies).toHaveLength(6);
  for (const { prosrc } of bodies) {
    const rest = prosrc
      .replace(/--.*|'[^']*'|OPERATOR\(pg_catalog\.[^)]+\)|:=/g, ' ')
      .replace(/(::|COLLATE )?(pg_catalog|tidings_outbox)\.[\w"]+|\b(ROW|coalesce)(?=\()|(OLD|NEW)\."\w+"/g, ' ');
    expect(rest.match(/\w+\(|[^\w\s(),.;[\]]|\b(COLLATE|DISTINCT|IN|LIKE|BETWEEN|FROM|text)\b/gi)).toBeNull();
  }

  const shadow = (signature: string, result: string) => `CREATE FUNCTION own.${signature} RETURNS ${result}
    LANGUAGE plpgsql AS 'BEGIN PERFORM pg_catalog.nextval(''own.calls''); RETURN NULL; END'`;
  const events = await eventsOf(`CREATE SCHEMA own; CREATE SEQUENCE own.calls; ${shadow('texteq(text, text)', 'bool')};
    ${shadow('left(text, int)', 'text')}; ${shadow('chr(int)', 'text')}; ${shadow('current_setting(text, bool)', 'text')};
    CREATE OPERATOR own.= (FUNCTION = own.texteq, LEFTARG = text, RIGHTARG = text);
    CREATE OPERATOR own.<> (FUNCTION = own.texteq, LEFTARG = text, RIGHTARG = text);
    CREATE DOMAIN own.text AS int; SET LOCAL search_path = own, pg_catalog, public; ${WRITES}`);
  expect(events).toMatchObject(WRITTEN);
  expect(await app.query('SELECT is_called FROM own.calls')).toEqual([{ is_called: false }]);
});

test("a column that takes on a type with settings reads alike whatever the session's are", async () => {
  await eventsOf(
    `CREATE TABLE notes (id int PRIMARY KEY, at text, share int);
    SELECT tidings_outbox.capture('notes', 'Note', columns => '{at,share}', everyone => true)`,
    'ALTER TABLE notes ALTER at TYPE timestamptz USING NULL, ALTER share TYPE float8',
  );
  const events = await eventsOf(`SET TimeZone = 'Asia/Tokyo'; SET extra_float_digits = -10;
    INSERT INTO notes SELECT generate_series(1, 2), '2030-01-01 09:00', 0.123456789; UPDATE notes SET id = 3 WHERE id = 2`);
  const attributes = { at: '2030-01-01T00:00:00+00:00', share: 0.123456789 };
  expect(events).toMatchObject([
    { objectId: '1', attributes },
    { objectId: '3', attributes },
  ]);
});

test("a time reads alike whatever the session's zone and style are", async () => {
  const events = await eventsOf(
    `SET TimeZone = 'Asia/Tokyo'; SET DateStyle = German; INSERT INTO shifts VALUES (2, 'calm', '2030-01-01 09:00')`,
    `SET TimeZone = 'America/Lima'; UPDATE shifts SET "by" = 'ann'`,
  );
  const created = { objectId: '2-calm', attributes: { begin: '2030-01-01T00:00:00+00:00', loop: 'calm' } };
  expect(events).toMatchObject([created, { ...created, actor: 'ann' }]);
});

test('a row that is too large to read keeps its id and its readers', async () => {
  const columns = Array.from({ length: 8 }, (_, place) => `c${place}`);
  await eventsOf(`CREATE TABLE wide (id int PRIMARY KEY, owner text, ${columns.map((name) => `${name} text DEFAULT repeat(chr(1), 262144)`).join()});
    SELECT tidings_outbox.capture('wide', 'Project', columns => '{${columns.join()}}', readers => ARRAY['user:{owner}'])`);
  await eventsOf(`INSERT INTO wide VALUES (1, 'ann'); UPDATE wide SET owner = 'bob'`);
  const { attributes, readers } = await object('Project/1');
  expect([attributes, readers]).toEqual([{}, ['user:bob']]);
  expect((await describeSource(tidings.admin, 'app')).warnings).toEqual([expect.stringMatching(/too large/)]);
  expect(await published('DELETE FROM wide')).toEqual(['DeleteObject 1']);
});

describe('the rows of one INSERT', () => {
  test('share items, count as pending each, and keep their order, texts and actors', async () => {
    const name = '"],\\ \u001e\n[{';
    await tidings.restartAs('api');
    await app.query(
      `INSERT INTO cards (id, name, editor) SELECT n, $1, CASE WHEN n > 210 THEN 'ann' END FROM generate_series(250, 1, -1) n`,
      [name],
    );
    expect(await app.query('SELECT FROM tidings_outbox.items')).toHaveLength(4);
    expect(await describeSource(tidings.admin, 'app')).toMatchObject({ pending: 250 });
    await tidings.restartAs('all');
    expect(await eventsOf()).toMatchObject(
      Array.from({ length: 250 }, (_, place) => ({
        objectId: String(250 - place),
        actor: place < 40 ? 'ann' : 'source:app',
        attributes: { name },
      })),
    );
  });

  test('end as another trigger leaves them, although that runs first', async () => {
    const events = await eventsOf(`CREATE FUNCTION revise() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        UPDATE cards SET name = 'Revised' WHERE id = NEW.id; UPDATE cards SET org = 'away' WHERE id = NEW.id AND id = 2;
        DELETE FROM cards WHERE id = NEW.id AND id > 1; RETURN NULL; END $$;
      CREATE TRIGGER revise AFTER INSERT ON cards FOR EACH ROW EXECUTE FUNCTION revise();
      INSERT INTO cards (id, name, rank, owner, done) SELECT generate_series(1, 3), 'First', 2 ^ 40, gen_random_uuid(), false;
      DROP FUNCTION revise CASCADE`);
    expect(events).toMatchObject([{ objectId: '1', attributes: { name: 'Revised' } }]);
  });

  test('arrive although the condition raises an error for one', async () => {
    await eventsOf(`CREATE TABLE tickets (id int PRIMARY KEY, gone int, size int); ALTER TABLE tickets DROP gone;
      SELECT tidings_outbox.capture('tickets', 'Ticket', everyone => true, only_if => '10 / size > 1')`);
    expect(await published('INSERT INTO tickets VALUES (1, 1), (2, 10), (3, 1), (4, 0)')).toEqual([
      'CreateObject 1',
      'CreateObject 3',
    ]);
    expect(await rejected()).toMatchObject([{ payload: { objectId: '4' } }]);
    await eventsOf('DELETE FROM tickets');
  });

  test('arrive once after their table has become a partition', async () => {
    await eventsOf(`CREATE TABLE fillers (id int PRIMARY KEY); SELECT tidings_outbox.capture('fillers', 'Filler', everyone => true);
      CREATE TABLE all_fillers (id int) PARTITION BY RANGE (id); ALTER TABLE all_fillers ATTACH PARTITION fillers DEFAULT`);
    const writes =
      'INSERT INTO all_fillers VALUES (1), (2); INSERT INTO fillers VALUES (3), (4); DELETE FROM fillers WHERE id = 4';
    expect(await published(writes)).toEqual(['CreateObject 1', 'CreateObject 2', 'CreateObject 3']);
  });
});
