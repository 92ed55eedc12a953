import { randomBytes, randomUUID } from 'node:crypto';
import pg from 'pg';

export interface TestDatabase {
  url: string;
  query: (sql: string, values?: unknown[]) => Promise<any[]>;
  /** The database on each node: `url` and, under Citus, on the workers. */
  nodeUrls: string[];
  /** For what each node knows only of itself, such as its locks. */
  queryNodes: (sql: string) => Promise<any[]>;
  drop: () => Promise<void>;
}

/** An empty database in the PostgreSQL of this test run. */
export function createDatabase(serverUrl = process.env.TEST_DATABASE_URL): Promise<TestDatabase> {
  return copyTemplate('template0', serverUrl);
}

/** Under `npm run test:cluster`, the workers of the Citus whose coordinator is the PostgreSQL of this test run. */
export const workerUrls = process.env.TEST_WORKER_URLS?.split(' ') ?? [];

/** A database as `tidings migrate` leaves it, copied from the one that global-setup.js has migrated. */
export async function createMigratedDatabase(): Promise<TestDatabase> {
  const database = await copyTemplate(process.env.TEST_DATABASE_TEMPLATE!, process.env.TEST_DATABASE_URL, workerUrls);
  // A copy is another installation, which must not accept what the others have signed.
  await database.query('UPDATE installation SET id = $1, secret = $2', [randomUUID(), randomBytes(32).toString('hex')]);
  return database;
}

async function copyTemplate(template: string, serverUrl?: string, workers: string[] = []): Promise<TestDatabase> {
  if (!serverUrl) throw new Error('There is no PostgreSQL. Run the tests with npm test, or set TEST_DATABASE_URL.');
  const name = `tidings_test_${randomBytes(6).toString('hex')}`;
  const onEach = async (sql: string) => {
    for (const server of [serverUrl, ...workers]) await queryOnce(server, sql);
  };
  await onEach(`CREATE DATABASE ${name} TEMPLATE ${template} ENCODING 'UTF8'`);
  // Lets tests name tables without a schema: a new installation's are in tidings, and a released one's in public.
  await queryOnce(serverUrl, `ALTER DATABASE ${name} SET search_path = tidings, public`);
  const nodeUrls = [serverUrl, ...workers].map(
    (server) => Object.assign(new URL(server), { pathname: `/${name}` }).href,
  );
  const url = nodeUrls[0]!;
  return {
    url,
    nodeUrls,
    queryNodes: async (sql) => (await Promise.all(nodeUrls.map((node) => queryOnce(node, sql)))).flat(),
    query: (sql, values) => queryOnce(url, sql, values),
    drop: () => onEach(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
  };
}

/** Uses a connection of its own, so nothing stays open and a restart of the database does no harm. */
export async function queryOnce(url: string, sql: string, values?: unknown[]): Promise<any[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** SQL that moves a column's time back, in a form that Citus takes in an UPDATE. */
export const moveBack = (column: string, interval: string): string =>
  `${column} = (${column} AT TIME ZONE 'UTC' - ${interval}) AT TIME ZONE 'UTC'`;
