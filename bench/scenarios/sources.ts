import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { DEFAULT_TENANT } from '../../src/platform/database/tenant-scope.js';
import { packageRoot } from '../../src/platform/package-root.js';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { startNats } from '../harness/nats.js';
import { LARGE } from '../harness/options.js';
import { alternate, compare, milliseconds, rate, report, type Result } from '../harness/rounds.js';
import { RECIPIENTS, type Sample, samplesOf, scattered, seedWorkload, STANDARD } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { BATCH, CONNECTIONS } from './publishing.js';

const BACKLOG = LARGE ? 200_000 : 20_000;
const ROWS = 10_000;
const LOADED_ROWS = LARGE ? 1_000_000 : 20_000;
const APPLICATION_CONNECTIONS = 8;
/** Long enough for a worker that is held back to have read its first batch. */
const IDLE_MS = 700;

const PUBLISH_APART = `CREATE PROCEDURE publish_apart(items jsonb) LANGUAGE plpgsql AS $$
  DECLARE item jsonb;
  BEGIN
    FOR item IN SELECT jsonb_array_elements(items) LOOP
      SET LOCAL synchronous_commit = off;
      PERFORM tidings_outbox.publish(item);
      COMMIT;
    END LOOP;
  END $$`;

const joinedTables = (rows: number, linksEach: number): string => `
  CREATE TABLE tickets (id int PRIMARY KEY, org text, name text, project text, size int, owner text,
    due_at timestamptz DEFAULT now(), updated_by text DEFAULT 'u0', deleted_at timestamptz);
  INSERT INTO tickets SELECT n, 'default', 'Ticket ' || n, 'P' || n, 0, 'u' || n FROM generate_series(0, ${rows - 1}) n;
  CREATE TABLE shares AS SELECT id AS ticket, 'p' || (id + n) % 1000 AS person FROM tickets, generate_series(1, ${linksEach}) n;
  ALTER TABLE shares ADD PRIMARY KEY (ticket, person), ADD FOREIGN KEY (ticket) REFERENCES tickets`;
const CAPTURE_TICKETS = `SELECT tidings_outbox.capture('tickets', 'Ticket', tenant => 'org', columns => ARRAY['name', 'project', 'size'],
  readers => ARRAY['group:staff', 'user:{owner}'])`;
const CAPTURE_SHARES = `SELECT tidings_outbox.capture_links('shares', 'Ticket', tenant => 'ticket.org', id => 'ticket',
  lists => ARRAY['person as guests'], readers => ARRAY['user:{person}'])`;
const CAPTURE_ALL = `${CAPTURE_TICKETS}; ${CAPTURE_SHARES}`;
const CAPTURE_IN_FULL = `SELECT tidings_outbox.capture('tickets', 'Ticket', tenant => 'org', columns => ARRAY['name', 'project', 'size', 'due_at'],
  readers => ARRAY['group:staff', 'user:{owner}'], only_if => 'deleted_at IS NULL', actor => 'updated_by'); ${CAPTURE_SHARES}`;

const NOTES = `CREATE TABLE notes (id int PRIMARY KEY, body text, views int);
  INSERT INTO notes SELECT id, string_agg(md5(id || ' ' || n), ''), 0 FROM generate_series(1, 200) id, generate_series(1, 3000) n GROUP BY id`;
const CAPTURE_NOTES = `SELECT tidings_outbox.capture('notes', 'Document', columns => ARRAY['body'], everyone => true)`;

const operationsOf = ({ type, objectId, data, attributes }: Sample): object[] => [
  { op: 'raise', type, objectId, event: 'Changed', data, attributes },
];

async function applicationIn(lab: Laboratory): Promise<Database> {
  const application = await lab.emptyDatabase();
  await application.query(readFileSync(join(packageRoot, 'sql/outbox.sql'), 'utf8'));
  return application;
}

async function lastEventId(database: Database): Promise<number> {
  const newest = `SELECT max(id) AS id FROM events WHERE tenant_key = ${DEFAULT_TENANT.tenantKey}`;
  return Number((await database.query<{ id: string | null }>(newest))[0]!.id);
}

export async function drain(lab: Laboratory): Promise<Result[]> {
  const application = await applicationIn(lab);
  await application.query(PUBLISH_APART);
  const nats = await startNats(lab);
  await (await jetstreamManager(nats)).streams.add({ name: 'EVENTS', subjects: ['events'] });
  const database = await lab.database((seeded) => seedWorkload(seeded, STANDARD));
  const TIDINGS_SOURCES = `app=${application.url},fleet=nats://${nats.getServer()}/EVENTS`;
  const server = await lab.server(database, { env: { TIDINGS_SOURCES } });
  const publisher = await Publisher.to(server, database, CONNECTIONS);
  const next = samplesOf(STANDARD);
  let megabytes = 0;

  /** A lock on the source's position holds the worker back while the backlog is filled. */
  async function round(source: string, fill: (items: object[][]) => Promise<unknown>): Promise<number> {
    const before = await lastEventId(database);
    await database.query(`BEGIN; SELECT FROM sources WHERE name = '${source}' FOR UPDATE`);
    await fill(Array.from({ length: BACKLOG }, () => operationsOf(next())));
    await sleep(IDLE_MS);
    const ms = await milliseconds(async () => {
      await database.query('COMMIT');
      while ((await lastEventId(database)) < before + BACKLOG) await sleep(20);
    });
    assert.equal(await database.count(`events WHERE id > ${before}`), BACKLOG);
    assert.equal(await database.count(`inbox_entries WHERE event_id > ${before}`), BACKLOG * RECIPIENTS);
    megabytes = Math.max(megabytes, server.residentMegabytes());
    return (BACKLOG / ms) * 1000;
  }
  const fillAtOnce = (items: object[][]): Promise<unknown> =>
    application.query('SELECT count(tidings_outbox.publish(item)) FROM jsonb_array_elements($1) item', [
      JSON.stringify(items),
    ]);
  const fillOutbox = (items: object[][]): Promise<unknown> =>
    application.query('CALL publish_apart($1)', [JSON.stringify(items)]);
  async function fillStream(items: object[][]): Promise<void> {
    for (const [index, operations] of items.entries()) {
      const message = JSON.stringify({ operations });
      // Waiting for an answer now and then keeps the stream from falling behind.
      if (index % 1000 === 999) await nats.request('events', message, { timeout: 10_000 });
      else nats.publish('events', message);
    }
  }

  const { http, outbox, atOnce, stream } = await alternate({
    http: () => publisher.rate(next, BATCH.events),
    outbox: () => round('app', fillOutbox),
    atOnce: () => round('app', fillAtOnce),
    stream: () => round('fleet', fillStream),
  });
  const baseline: [string, number] = ['100 a request', http];
  return [
    compare('A backlog of one-event items in an outbox', 'events/s', outbox, baseline, '≥ 0.7×'),
    compare('The same from one transaction', 'events/s', atOnce, baseline, ''),
    compare('The same in a JetStream stream', 'events/s', stream, baseline, '≥ 0.7×'),
    report('The same: most memory resident', 'MB', megabytes),
  ];
}

/** No worker runs, since it would share the application's cores here and not in practice. */
export async function capture(lab: Laboratory): Promise<Result[]> {
  const applicationWith = async (captures: string): Promise<Database> => {
    const application = await applicationIn(lab);
    await application.query(`${joinedTables(ROWS, 0)}; ${captures}; TRUNCATE tidings_outbox.items; ANALYZE`);
    return application;
  };
  const [without, alone, joined, full] = [
    await applicationWith('SELECT'),
    await applicationWith(CAPTURE_TICKETS),
    await applicationWith(CAPTURE_ALL),
    await applicationWith(CAPTURE_IN_FULL),
  ];
  const next = scattered(ROWS);
  let person = 0;
  const writes = (application: Database, statement: string, values: () => unknown[]): (() => Promise<number>) => {
    const pool = lab.pool(application.url, APPLICATION_CONNECTIONS);
    const write = async (): Promise<number> => (await pool.query(statement, values())).rowCount!;
    return () => rate(Array.from({ length: APPLICATION_CONNECTIONS }, () => write));
  };
  const updates = (application: Database) =>
    writes(application, 'UPDATE tickets SET size = size + 1 WHERE id = $1', () => [next()]);
  const links = (application: Database) =>
    writes(application, 'INSERT INTO shares VALUES ($1, $2)', () => [next(), `u${person++}`]);
  const rates = await alternate({
    plain: updates(without),
    captured: updates(alone),
    followed: updates(joined),
    full: updates(full),
    plainLinks: links(without),
    capturedLinks: links(joined),
  });
  for (const application of [alone, joined, full]) {
    assert.equal(
      await application.count(`tidings_outbox.items WHERE kind = 'row'`),
      await application.count('tickets, generate_series(1, size)'),
    );
  }
  assert.equal(await joined.count(`tidings_outbox.items WHERE kind = 'link'`), await joined.count('shares'));
  const baseline: [string, number] = ['not captured', rates.plain];
  return [
    compare("The application's one-row update, captured", 'updates/s', rates.captured, baseline, '≥ 0.75×'),
    compare("The same, on a join table's path to the tenant", 'updates/s', rates.followed, baseline, ''),
    compare('The same, with a soft delete, an actor and a time too', 'updates/s', rates.full, baseline, ''),
    compare(
      'An insert into that join table',
      'inserts/s',
      rates.capturedLinks,
      ['not captured', rates.plainLinks],
      '≥ 0.7×',
    ),
  ];
}

/** Statements that write many rows, each in a transaction that is rolled back. */
export async function captureBulk(lab: Laboratory): Promise<Result[]> {
  const notesWith = async (capture: string): Promise<Database> => {
    const application = await applicationIn(lab);
    await application.query(`${joinedTables(1, 0)}; ${NOTES}; ${capture}; ANALYZE`);
    return application;
  };
  const [without, captured] = [await notesWith('SELECT'), await notesWith(`${CAPTURE_TICKETS}; ${CAPTURE_NOTES}`)];
  const timed = (application: Database, statement: string) => async (): Promise<number> => {
    await application.query('BEGIN');
    const ms = await milliseconds(() => application.query(statement));
    await application.query('ROLLBACK');
    await application.query('VACUUM');
    return ms;
  };
  const compared = async (load: string, statement: string, goal: string): Promise<Result> => {
    const times = await alternate({ plain: timed(without, statement), captured: timed(captured, statement) });
    return compare(load, 'ms', times.captured, ['not captured', times.plain], goal);
  };
  const insert = `INSERT INTO tickets SELECT n, 'default', 'Ticket ' || n, 'P' || n, 0, 'u' || n FROM generate_series(1, 30000) n`;
  const touch = 'UPDATE notes SET views = views + 1';
  return [
    await compared('Inserting 30,000 rows in one statement', insert, '≤ 3×'),
    await compared('Updating another column beside a captured text of 96 KB', `${touch} WHERE id = 1`, '≤ 1.5×'),
    await compared('The same for 200 rows in one statement', touch, ''),
  ];
}

export async function captureLoad(lab: Laboratory): Promise<Result[]> {
  const application = await applicationIn(lab);
  await application.query(`${joinedTables(LOADED_ROWS, 3)}; ANALYZE`);
  const database = await lab.database(() => Promise.resolve());
  const server = await lab.server(database, { env: { TIDINGS_SOURCES: `app=${application.url}` } });
  let megabytes = 0;
  const ms = await milliseconds(async () => {
    await application.query(CAPTURE_ALL);
    const isLeft = async (): Promise<number> =>
      application.count('(SELECT FROM tidings_outbox.items ORDER BY id DESC LIMIT 1) last');
    for (; await isLeft(); await sleep(500)) megabytes = Math.max(megabytes, server.residentMegabytes());
  });
  assert.equal(await database.count('objects WHERE json_array_length(added_readers) = 3'), LOADED_ROWS);
  const load = `Loading ${LOADED_ROWS.toLocaleString('en')} rows with three links each`;
  return [
    report(`${load}: most memory resident`, 'MB', megabytes, '≤ 500 MB'),
    report('The same takes', 's', ms / 1000),
  ];
}
