/*
 * The npm package's PostgreSQL has no pg_dump, and a dump may not load into an older server. So the migrations
 * make the target's schema, and the rows travel in their text form, which every version reads.
 */
import { Database } from '../../platform/database/database.js';
import {
  type DatabaseAddress,
  type DatabaseSettings,
  locateDatabase,
} from '../../platform/database/locate-database.js';
import { migrate } from '../../platform/database/migrate.js';
import { findInstallations } from '../../platform/database/schema.js';
import type { Sql } from '../../platform/database/sql.js';
import { StartupError } from '../../platform/startup-error.js';
import { listSequences, tablesOf } from './tables.js';
import { refuseRunningServers } from '../../platform/database/distribute.js';

const NO_IDLE_LIMIT = 'SET LOCAL idle_in_transaction_session_timeout = 0';
/** A row may hold a megabyte. */
const ROWS_PER_FETCH = 200;

export interface CopiedTable {
  table: string;
  rows: number;
}

/** Copies one moment of the source, which may be in use, to a schema that has no Tidings users. All of it arrives, or none. */
export async function copyDatabase(
  from: DatabaseAddress,
  targetUrl: string,
  targetSettings: DatabaseSettings,
): Promise<CopiedTable[]> {
  const source = await Database.connect(from, 1);
  let target: Database | undefined;
  try {
    if (!(await isInstalled(source)))
      throw new StartupError(`The source's schema ${from.schema} holds no Tidings data.`);
    // The nodes of Citus share no snapshot.
    if (from.isDistributed) await refuseRunningServers(source);
    const to = await locateDatabase(targetUrl, targetSettings).catch(blameTarget);
    target = await Database.connect(to, 1).catch(blameTarget);
    if (await isInstalled(target)) await refuseIfUsed(target);
    await migrate(to).catch(blameTarget);
    await refuseOtherVersion(source, target);
    const copied = await copySnapshot(source, target);
    for (const { table } of copied) await target.execute(`ANALYZE ${table}`);
    return copied;
  } finally {
    await Promise.all([source.close(), target?.close()]);
  }
}

function copySnapshot(source: Database, target: Database): Promise<CopiedTable[]> {
  const tables = tablesOf(source.dataSource);
  return target.transaction((to) =>
    source.transaction(async (from) => {
      await from.execute(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; ${NO_IDLE_LIMIT}`);
      await to.execute(NO_IDLE_LIMIT);
      await to.execute('LOCK TABLE users');
      // A server may have started on the target since the first check.
      await refuseIfUsed(to);
      const copied = await copyTables(from, to, tables);
      await copySequences(from, to, tables);
      return copied;
    }),
  );
}

async function refuseIfUsed(target: Sql): Promise<void> {
  if ((await target.execute('SELECT FROM users LIMIT 1')) > 0) {
    throw new StartupError(
      'The target database is in use: it has Tidings users. Copy to another database, or with --schema.',
    );
  }
}

async function refuseOtherVersion(source: Sql, target: Sql): Promise<void> {
  const migrationsOf = async (sql: Sql): Promise<string> =>
    JSON.stringify(await sql.query('SELECT name FROM migrations ORDER BY timestamp, name COLLATE "C"'));
  if ((await migrationsOf(source)) !== (await migrationsOf(target))) {
    throw new StartupError('The source database belongs to another version of Tidings. Copy it with that version.');
  }
}

async function isInstalled(database: Database): Promise<boolean> {
  return (await findInstallations(database)).some(({ schema }) => schema === database.address.schema);
}

function blameTarget(error: unknown): never {
  if (!(error instanceof StartupError)) throw error;
  throw new StartupError(
    error.message.replace('DATABASE_URL', 'the target').replace('TIDINGS_DATABASE_SCHEMA', '--schema'),
  );
}

/** Both ends must be transactions, with the same migrations run. What the target's tables held is dropped. */
async function copyTables(from: Sql, to: Sql, tables: string[]): Promise<CopiedTable[]> {
  await to.execute(`TRUNCATE ${tables.join()}`);
  const copied: CopiedTable[] = [];
  for (const table of tables) copied.push({ table, rows: await copyRows(from, to, table) });
  return copied;
}

async function copyRows(from: Sql, to: Sql, table: string): Promise<number> {
  // Columns go by name, because their order depends on the order in which a database's migrations ran.
  const [{ names, casts, texts }] = (await to.query(
    `SELECT string_agg(quote_ident(attname), ', ') AS names,
       string_agg(format('(fields ->> %L)::%s', attname, format_type(atttypid, atttypmod)), ', ') AS casts,
       string_agg(format('%I::text', attname), ', ') AS texts
     FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''`,
    [table],
  )) as [Record<'names' | 'casts' | 'texts', string>];
  await from.execute(`DECLARE source_rows NO SCROLL CURSOR FOR SELECT ${texts} FROM ${table}`);
  let count = 0;
  for (;;) {
    const rows = await from.query(`FETCH ${ROWS_PER_FETCH} FROM source_rows`);
    if (rows.length === 0) break;
    count += await to.execute(
      `INSERT INTO ${table} (${names}) OVERRIDING SYSTEM VALUE SELECT ${casts} FROM jsonb_array_elements($1) fields`,
      [JSON.stringify(rows)],
    );
  }
  await from.execute('CLOSE source_rows');
  return count;
}

/** Sequences ignore snapshots. Reading them after the rows ensures that they are ahead of every copied id. */
async function copySequences(from: Sql, to: Sql, tables: string[]): Promise<void> {
  for (const { name, last } of await listSequences(from, tables)) {
    if (last !== null) await to.execute('SELECT setval($1, $2)', [name, last]);
  }
}
