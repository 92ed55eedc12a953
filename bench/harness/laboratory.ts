import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { type EmbeddedPostgres, startEmbeddedPostgres } from '../../src/platform/embedded/embedded-postgres.js';
import { DEFAULT_TENANT } from '../../src/platform/database/tenant-scope.js';
import { Server, type ServerOptions } from './server.js';

export interface Database {
  url: string;
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
  count(from: string): Promise<number>;
}

type CleanUp = () => Promise<unknown>;

async function unwind(cleanUps: CleanUp[]): Promise<void> {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
}

/** One throw-away PostgreSQL, and all that the scenarios start on it. */
export class Laboratory {
  private readonly cleanUps: CleanUp[] = [];
  private readonly discards: CleanUp[] = [];

  private constructor(
    readonly folder: string,
    private readonly postgres: EmbeddedPostgres,
    private readonly root: pg.Pool,
  ) {}

  static async open(): Promise<Laboratory> {
    // The temporary folder is often in memory, where a commit costs nothing.
    const folder = await mkdtemp(join(process.platform === 'linux' ? '/var/tmp' : tmpdir(), 'tidings-bench-'));
    const postgres = await startEmbeddedPostgres(folder);
    const root = new pg.Pool({ connectionString: postgres.url, max: 1 }).on('error', () => undefined);
    return new Laboratory(folder, postgres, root);
  }

  async describe(): Promise<string> {
    const { rows } = await this.root.query<{ version: string; fsync: string; commits: string }>(
      `SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync,
         current_setting('synchronous_commit') AS commits`,
    );
    assert.deepEqual([rows[0]?.fsync, rows[0]?.commits], ['on', 'on']);
    return `PostgreSQL ${rows[0]?.version} with fsync and synchronous_commit on`;
  }

  async emptyDatabase(): Promise<Database> {
    const name = `bench_${randomBytes(4).toString('hex')}`;
    await this.root.query(`CREATE DATABASE ${name}`);
    this.atEnd(() => this.root.query(`DROP DATABASE ${name} WITH (FORCE)`));
    return this.connect(Object.assign(new URL(this.postgres.url), { pathname: `/${name}` }).href);
  }

  connect(url: string): Database {
    const pool = this.pool(url, 1);
    const query = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
      (await pool.query(text, values)).rows as Row[];
    const count = async (from: string): Promise<number> =>
      (await query<{ count: number }>(`SELECT count(*)::int FROM ${from}`))[0]!.count;
    return { url, query, count };
  }

  /** A database that Tidings has set up, and that `seed` then fills by SQL. A row that names no tenant goes to `default`. */
  async database(seed: (database: Database) => Promise<unknown>, root?: string): Promise<Database> {
    const database = await this.emptyDatabase();
    await (await Server.start(database.url, { role: 'api', root })).stop();
    const tables = await database.query<{ name: string }>(
      `SELECT attrelid::regclass AS name FROM pg_attribute JOIN pg_class ON oid = attrelid
       WHERE attname = 'tenant_key' AND attnotnull AND relkind = 'r'`,
    );
    const alterAll = (how: string): Promise<unknown> =>
      database.query(tables.map(({ name }) => `ALTER TABLE ${name} ALTER tenant_key ${how}`).join(';'));
    await alterAll(`SET DEFAULT ${DEFAULT_TENANT.tenantKey}`);
    await seed(database);
    await alterAll('DROP DEFAULT');
    await this.settle(database);
    return database;
  }

  /** Does now what PostgreSQL would otherwise do in the middle of the rounds. */
  async settle(database: Database): Promise<void> {
    await database.query('VACUUM ANALYZE');
    await database.query('CHECKPOINT');
  }

  async server(database: Database, options?: ServerOptions): Promise<Server> {
    const server = await Server.start(database.url, options);
    this.atEnd(() => server.stop());
    return server;
  }

  pool(url: string, max: number): pg.Pool {
    const pool = new pg.Pool({ connectionString: url, max, idleTimeoutMillis: 0 }).on('error', () => undefined);
    this.atEnd(() => pool.end());
    return pool;
  }

  atEnd(cleanUp: CleanUp): void {
    this.cleanUps.push(cleanUp);
  }

  /** Keeps what `make` starts beyond the end of the scenario, until it is discarded or the laboratory closes. */
  async keep<Made>(make: () => Promise<Made>): Promise<{ made: Made; discard: () => Promise<void> }> {
    const earlier = this.cleanUps.length;
    const made = await make();
    const cleanUps = this.cleanUps.splice(earlier);
    const discard = (): Promise<void> => unwind(cleanUps);
    this.discards.push(discard);
    return { made, discard };
  }

  clear(): Promise<void> {
    return unwind(this.cleanUps);
  }

  async close(): Promise<void> {
    await this.clear();
    await unwind(this.discards);
    await this.root.end();
    await this.postgres.stop();
    await rm(this.folder, { recursive: true });
  }
}
