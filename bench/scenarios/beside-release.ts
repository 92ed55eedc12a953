/* These scenarios set a server up in ways that other versions take too, so that `--release` can run one beside this. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot } from '../../src/platform/package-root.js';
import { Connection } from '../harness/connection.js';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { RELEASE } from '../harness/options.js';
import { alternate, compare, milliseconds, percentile, rate, report, type Result } from '../harness/rounds.js';
import { Server } from '../harness/server.js';
import { samplesOf, scattered, seedWorkload, STANDARD } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { BATCH, CONNECTIONS } from './publishing.js';

const READERS = 8;
const COMMITS_PER_ROUND = 15;
const COMMIT_EVERY_MS = 200;
const IDLE = { afterMs: 60_000, countedMs: 5000 };

const RAISE = JSON.stringify([
  { op: 'raise', type: 'Part', objectId: 'p', event: 'Changed', data: { Status: 'Succeeded' } },
]);
const LAST_QUERY = `SELECT max(query_start)::text AS start FROM pg_stat_activity
  WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`;

interface Versions<Made> {
  product: Made;
  release?: Made;
}

async function ofEach<Made>(make: (root: string) => Promise<Made>): Promise<Versions<Made>> {
  return { product: await make(packageRoot), ...(RELEASE && { release: await make(resolve(RELEASE)) }) };
}

function resultOf(load: string, unit: string, { product, release }: Versions<number>, goal: string): Result {
  return release === undefined
    ? report(load, unit, product)
    : compare(load, unit, product, ['the release', release], goal);
}

const inTurns = (rounds: Versions<() => Promise<number>>): Promise<Versions<number>> =>
  alternate(rounds as Required<typeof rounds>);

/** The calls that an installation makes most. */
export async function everyday(lab: Laboratory): Promise<Result[]> {
  const { product, release } = await ofEach((root) => everydayRounds(lab, root));
  const results: Result[] = [];
  for (const [load, round] of Object.entries(product)) {
    const rates = await inTurns({ product: round, ...(release && { release: release[load] }) });
    results.push(resultOf(load, 'requests/s', rates, '≥ 1×'));
  }
  return results;
}

/** Reads come first, while both versions have stored the same. */
async function everydayRounds(lab: Laboratory, root: string): Promise<Record<string, () => Promise<number>>> {
  const database = await lab.database((seeded) => seedWorkload(seeded, STANDARD), root);
  const server = await lab.server(database, { root });
  const publisher = await Publisher.to(server, database, CONNECTIONS);
  const next = samplesOf(STANDARD);
  for (let saves = 0; saves < 500; saves++) await publisher.write(Array.from({ length: BATCH.events }, next));
  await lab.settle(database);

  const key = await server.keyOf('service', { roles: ['service'] });
  const readers = Array.from({ length: READERS }, (_, place) => ({
    connection: new Connection(server.url, key),
    inbox: `/v1/users/u${100 + place}/inbox`,
    read: false,
  }));
  const listOf = async ({ connection, inbox }: Reader): Promise<string[]> =>
    (await connection.send<{ items: { id: string }[] }>('GET', `${inbox}?limit=10`)).items.map(({ id }) => id);
  const firstIds = await Promise.all(readers.map(async (reader) => (await listOf(reader)).slice(0, 1)));
  type Reader = (typeof readers)[number];
  const reading = (step: (reader: Reader, place: number) => Promise<void>) => () =>
    rate(readers.map((reader, place) => () => step(reader, place).then(() => 1)));
  return {
    'An inbox page of 10': reading(async (reader) => assert.equal((await listOf(reader)).length, 10)),
    'The unread count': reading(async ({ connection, inbox }) =>
      assert.ok((await connection.send<{ unread: number }>('GET', `${inbox}/count`)).unread >= 10),
    ),
    'Marking an entry': reading(async (reader, place) => {
      const body = JSON.stringify({ ids: firstIds[place], read: (reader.read = !reader.read) });
      assert.deepEqual(await reader.connection.send('POST', `${reader.inbox}/read`, body), { updated: 1 });
    }),
    'One event a request': () => publisher.rate(next, 1),
    '100 events a request': async () => (await publisher.rate(next, BATCH.events)) / BATCH.events,
  };
}

export async function sourceLatency(lab: Laboratory): Promise<Result[]> {
  const applications: Database[] = [];
  const jitter = scattered(COMMIT_EVERY_MS);
  const rounds = await ofEach(async (root) => {
    const [application, database] = [await lab.emptyDatabase(), await lab.emptyDatabase()];
    applications.push(application);
    await application.query(readFileSync(join(root, 'sql/outbox.sql'), 'utf8'));
    const server = await lab.server(database, { root, env: { TIDINGS_SOURCES: `app=${application.url}` } });
    await server.asAdmin('PUT', '/v1/users/ann', {});
    await server.asAdmin('POST', '/v1/users/ann/subscriptions', { type: 'Part', event: 'Changed' });
    let commits = 0;
    return async (): Promise<number> => {
      const times: number[] = [];
      while (times.length < COMMITS_PER_ROUND) {
        const due = sleep(COMMIT_EVERY_MS / 2 + jitter());
        await application.query('SELECT tidings_outbox.publish($1)', [RAISE]);
        commits++;
        times.push(
          await milliseconds(async () => {
            while ((await database.count('tidings.inbox_entries')) < commits) await sleep(2);
          }),
        );
        await due;
      }
      return percentile(times, 0.5);
    };
  });
  const times = await inTurns(rounds);
  await sleep(IDLE.afterMs);
  const [product, release] = await Promise.all(applications.map(queriesPerSecond));
  return [
    resultOf("The application's commit to the inbox entry, at five a second: p50", 'ms', times, '≤ 0.25×'),
    resultOf('An outbox that has been idle for a minute', 'queries/s', { product: product!, release }, '≤ 1×'),
  ];
}

/** An idle worker asks one statement at a time, so the starts of its queries count them. */
async function queriesPerSecond(application: Database): Promise<number> {
  const starts = new Set<string>();
  for (const end = performance.now() + IDLE.countedMs; performance.now() < end; await sleep(5)) {
    starts.add((await application.query<{ start: string }>(LAST_QUERY))[0]!.start);
  }
  assert.ok(starts.size > 1, "The worker's queries were not seen.");
  return ((starts.size - 1) * 1000) / IDLE.countedMs;
}

export async function start(lab: Laboratory): Promise<Result[]> {
  const rounds = await ofEach(async (root) => {
    const { url } = await lab.emptyDatabase();
    return async (): Promise<number> => {
      const server = await Server.start(url, { root });
      await server.stop();
      return server.secondsToStart;
    };
  });
  return [resultOf('From start to ready', 's', await inTurns(rounds), '≤ 0.6×')];
}
