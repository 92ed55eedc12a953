import { setTimeout as sleep } from 'node:timers/promises';
import pg, { type ClientConfig } from 'pg';
import { parseJson } from '../json.js';
import type { Settings } from '../settings/settings.js';
import { StartupError } from '../startup-error.js';
import { isOutage } from './database-errors.js';
import { readDatabaseUrl } from './database-url.js';
import { isNeon } from './neon.js';
import { chooseSchema, isDistributed } from './schema.js';
import { DatabaseClient, type DatabaseClientConfig } from './database-client.js';
import { Sql } from './sql.js';

const OLDEST_POSTGRES = 15;
/** Also how long a query may wait for a free connection. */
const CONNECT_TIMEOUT_MS = 5000;
const KEEP_ALIVE_MS = 30_000;
const RETRY_MS = 500;
/** The connections that a process opens for saves, signals, probes and index builds. */
const CONNECTIONS_BESIDE_POOL = 10;
const NO_PASSWORD =
  'the server asks for a password. Give it in the URL, in PGPASSWORD or in the file that PGPASSFILE names';
const UNVERIFIED =
  "Warning: the database server's identity is not fully verified. " +
  'Use sslmode=verify-full, with sslrootcert if the authority is a private one.';
/** PgBouncer gives these lasting refusals the same code as an outage. */
const REFUSED_BY_POOLER = /authentication failed|no such (user|database)|not allowed|SSL required|unsupported startup/i;

/** How to connect to one installation: its database, and its schema there. */
export type DatabaseAddress = DatabaseClientConfig & { schema: string };

export type DatabaseSettings = Partial<
  Pick<Settings, 'databaseSchema' | 'databaseWaitMs' | 'databaseFsync' | 'databasePoolSize'>
>;

/** Waits for the database, checks that Tidings can keep its guarantees there, and finds the installation's schema. */
export async function locateDatabase(url: string, settings: DatabaseSettings = {}): Promise<DatabaseAddress> {
  const { client, config } = await connectPatiently(url, settings.databaseWaitMs ?? 0);
  try {
    const sql = new Sql(client);
    await checkServer(sql, settings.databaseFsync !== 'optional' && !isNeon(client.host));
    if (settings.databasePoolSize && !client.isPooled) await warnOfFewConnections(sql, settings.databasePoolSize);
    const schema = settings.databaseSchema ?? (await chooseSchema(sql));
    return { ...config, schema, isDistributed: await isDistributed(sql, schema) };
  } finally {
    await client.end();
  }
}

/** The driver's options for a database that is not Tidings' own, such as a source. Fails if it cannot connect now. */
export async function findConnectionOptions(url: string): Promise<ClientConfig> {
  const { client, config } = await connectAnyWay(readDatabaseUrl(url).attempts);
  await client.end();
  return config;
}

interface Connected {
  client: DatabaseClient;
  config: ClientConfig;
}

async function connectPatiently(url: string, waitMs: number): Promise<Connected> {
  const { attempts, isUnverified } = readDatabaseUrl(url);
  if (isUnverified) console.error(UNVERIFIED);
  const deadline = performance.now() + waitMs;
  for (let round = 1; ; round++) {
    try {
      return await connectAnyWay(attempts);
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      const cause = message || code;
      if (!mayPass(error) || performance.now() >= deadline) {
        throw new StartupError(`Cannot connect to the database (DATABASE_URL): ${cause}`);
      }
      if (round === 1) console.error(`Waiting up to ${waitMs / 1000} s for the database (DATABASE_URL): ${cause}`);
      await sleep(RETRY_MS);
    }
  }
}

/** The first way that works, with TLS or without, serves for all later connections of this process. */
async function connectAnyWay(attempts: ClientConfig[]): Promise<Connected> {
  const causes = new Set<string>();
  for (const attempt of attempts) {
    const config = { ...driverOptions(), ...attempt };
    const client = new DatabaseClient(config);
    try {
      await client.connect();
      // Behind a pooler, a setting that the role may not make fails only with the first statement.
      await client.query('SELECT');
      return { client, config };
    } catch (error) {
      client.connection.stream.destroy();
      // A server that is still starting is no reason to give up TLS.
      if (mayPass(error)) throw error;
      const message = (error as Error).message.replace(/^SASL: .*client password must be.*/, NO_PASSWORD);
      if (attempts.length === 1 || !message.includes('does not support SSL')) causes.add(message);
    }
  }
  throw new Error([...causes].join('; '));
}

function mayPass(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  // ENOENT: the server has not made its socket file yet.
  return code === 'ENOENT' || (isOutage(error) && !REFUSED_BY_POOLER.test(message));
}

function driverOptions(): ClientConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.JSON, parseJson);
  return {
    application_name: 'tidings',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    types,
  };
}

/** Too low a connection limit shows only under load, as refused requests. A quiet server may never reach it, so this only warns. */
async function warnOfFewConnections(sql: Sql, poolSize: number): Promise<void> {
  const needed = poolSize + CONNECTIONS_BESIDE_POOL;
  const [lowest] = await sql.query<{ name: string; allowed: number }>(
    `SELECT name, allowed FROM pg_roles, pg_database, LATERAL (VALUES
       ('max_connections', current_setting('max_connections')::int),
       ('The role''s CONNECTION LIMIT', CASE WHEN NOT rolsuper THEN rolconnlimit END),
       ('The database''s CONNECTION LIMIT', CASE WHEN NOT rolsuper THEN datconnlimit END)
     ) limits (name, allowed)
     WHERE rolname = session_user AND datname = current_database() AND allowed >= 0 ORDER BY allowed LIMIT 1`,
  );
  if (!lowest || lowest.allowed >= needed) return;
  console.error(
    `Warning: ${lowest.name} is ${lowest.allowed}, and a busy server opens up to ${needed} connections. Requests may ` +
      'get 503. Raise the limit, lower TIDINGS_DATABASE_POOL_SIZE, or put PgBouncer in front.',
  );
}

/** Refuses a server whose version or settings are unfit in ways that a session cannot override. */
async function checkServer(sql: Sql, needsFsync: boolean): Promise<void> {
  const [server] = await sql.query<{ major: number; encoding: string; fsync: string; fullPages: string }>(
    `SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding,
       current_setting('fsync') AS fsync, current_setting('full_page_writes') AS "fullPages"`,
  );
  const { major, encoding, fsync, fullPages } = server!;
  if (major < OLDEST_POSTGRES) {
    throw new StartupError(`Tidings needs PostgreSQL ${OLDEST_POSTGRES} or later; DATABASE_URL leads to ${major}.`);
  }
  if (encoding !== 'UTF8') {
    throw new StartupError(`The database's encoding is ${encoding}. Create it with ENCODING 'UTF8'.`);
  }
  if (needsFsync && (fsync === 'off' || fullPages === 'off')) {
    throw new StartupError(
      `PostgreSQL runs with ${fsync === 'off' ? 'fsync' : 'full_page_writes'} = off, so a power cut can lose ` +
        'acknowledged saves. Turn it on. If the storage is safe without it, or the data does not matter, ' +
        'set TIDINGS_DATABASE_FSYNC=optional.',
    );
  }
}
