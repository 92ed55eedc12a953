import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { type DataSource, MigrationExecutor } from 'typeorm';
import { StartupError } from '../startup-error.js';
import { LOCK_CLASS } from './advisory-locks.js';
import { buildSmallIndexes } from './background-migrator.js';
import { Database, type Transaction } from './database.js';
import type { DatabaseAddress } from './locate-database.js';
import { findInstallations } from './schema.js';
import type { Sql } from './sql.js';
import { placeNewTables } from './placement.js';

const RETRY_MS = 100;
const AS_OWNER = 'Run `tidings migrate` as';

/** Brings the schema up to date and returns the names of the migrations that it ran. Simultaneous calls take turns. */
export async function migrate(address: DatabaseAddress): Promise<string[]> {
  const database = await Database.connect(address, 1);
  try {
    // A process that waited inside its transaction would hold one of PgBouncer's connections all the while.
    for (;;) {
      const ran = await database.transaction((transaction) => migrateUnlessBusy(database, transaction));
      if (ran) return ran;
      await sleep(RETRY_MS);
    }
  } finally {
    await database.close();
  }
}

async function migrateUnlessBusy(database: Database, transaction: Transaction): Promise<string[] | undefined> {
  const { dataSource, address } = database;
  const { schema } = address;
  const lock = 'SELECT WHERE pg_try_advisory_xact_lock($1, hashtext($2))';
  if (!(await transaction.execute(lock, [LOCK_CLASS.migration, schema]))) return;

  const installation = (await findInstallations(transaction)).find((found) => found.schema === schema);
  const tables = ['migrations', ...dataSource.entityMetadatas.map(({ tableName }) => tableName)];
  if (installation) await requireRowRights(transaction, schema, tables);
  else await prepareSchema(transaction, schema, tables);

  await refuseHiddenRows(transaction, schema, tables);

  const executor = new MigrationExecutor(dataSource, transaction.manager.queryRunner);
  await refuseNewerSchema(executor, dataSource);
  if (installation?.isOwner === false && (await executor.getPendingMigrations()).length > 0) {
    throw new StartupError(`The schema ${schema} needs migrations. ${AS_OWNER} the role that owns its tables.`);
  }
  const ran = await executor.executePendingMigrations();
  if (ran.length > 0) await placeNewTables(transaction.manager.queryRunner!);
  // On Citus a table's size here says nothing of its shards.
  if (!address.isDistributed) await buildSmallIndexes(transaction);
  return ran.map(({ name }) => name);
}

/** Makes the schema of a new installation, or checks that an existing schema has room for one. */
async function prepareSchema(sql: Sql, schema: string, tables: string[]): Promise<void> {
  const [state] = await sql.query<{ exists: boolean; mayCreate: boolean; taken: string | null }>(
    `SELECT n.oid IS NOT NULL AS exists,
       coalesce(has_schema_privilege(n.oid, 'CREATE') AND has_schema_privilege(n.oid, 'USAGE'),
         has_database_privilege(current_database(), 'CREATE')) AS "mayCreate",
       (SELECT string_agg(relname, ', ' ORDER BY relname) FROM pg_class WHERE relnamespace = n.oid AND relname = ANY ($2)) AS taken
     FROM (SELECT) one_row LEFT JOIN pg_namespace n ON nspname = $1`,
    [schema, tables],
  );
  const { exists, mayCreate, taken } = state!;
  const advice = 'another schema in TIDINGS_DATABASE_SCHEMA.';
  if (taken) throw new StartupError(`The schema ${schema} holds another program's ${taken}. Name ${advice}`);
  if (!mayCreate) {
    throw new StartupError(
      `The database role may not create ${exists ? 'tables in ' : ''}the schema ${schema}. ` +
        `${AS_OWNER} a role that may, make this role the schema's owner, or name ${advice}`,
    );
  }
  if (!exists) await sql.execute(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`);
}

/** A missing grant would otherwise show only later, as a failed request. */
async function requireRowRights(sql: Sql, schema: string, tables: string[]): Promise<void> {
  const missing = await sql.query<{ grant: string }>(
    `WITH own AS (SELECT oid FROM pg_namespace WHERE nspname = $1),
       tables AS (SELECT oid, relname FROM pg_class WHERE relnamespace IN (TABLE own) AND relname = ANY ($2))
     SELECT 'USAGE on the schema' AS grant FROM own WHERE NOT has_schema_privilege(oid, 'USAGE')
     UNION ALL
     SELECT privilege || ' on ' || relname FROM tables, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) privilege
     WHERE NOT has_table_privilege(oid, privilege) AND (relname NOT IN ('migrations', 'installation') OR privilege = 'SELECT')
     UNION ALL
     SELECT privilege || ' on ' || seqrelid::regclass
     FROM tables JOIN pg_depend ON refobjid = tables.oid AND classid = 'pg_class'::regclass
       JOIN pg_sequence ON seqrelid = objid, unnest('{USAGE,SELECT}'::text[]) privilege
     WHERE NOT has_sequence_privilege(seqrelid, privilege) AND relname <> 'migrations'
     LIMIT 3`,
    [schema, tables],
  );
  if (missing.length === 0) return;
  throw new StartupError(
    `The database role lacks rights in the schema ${schema}, such as ${missing.map(({ grant }) => grant).join(', ')}. ` +
      'docs/operations.md lists the grants.',
  );
}

/** Row security with no policy hides every row and raises no error. Some hosts turn it on for every new table. */
async function refuseHiddenRows(sql: Sql, schema: string, tables: string[]): Promise<void> {
  const hidden = await sql.query<{ name: string }>(
    `SELECT relname AS name FROM pg_class t JOIN pg_namespace n ON n.oid = relnamespace
     WHERE nspname = $1 AND relname = ANY ($2) AND row_security_active(t.oid)
       AND NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = t.oid)
     ORDER BY relname LIMIT 3`,
    [schema, tables],
  );
  if (hidden.length === 0) return;
  throw new StartupError(
    `Row-level security hides tables in the schema ${schema} from the database role, such as ` +
      `${hidden.map(({ name }) => name).join(', ')}. Disable it on Tidings' tables, or give the role BYPASSRLS.`,
  );
}

async function refuseNewerSchema(executor: MigrationExecutor, dataSource: DataSource): Promise<void> {
  const known = new Set(dataSource.migrations.map((migration) => migration.constructor.name));
  const unknown = (await executor.getExecutedMigrations()).find(({ name }) => !known.has(name));
  if (unknown) {
    throw new StartupError(
      `The database is newer than this version of Tidings: it has the migration ${unknown.name}. Upgrade Tidings.`,
    );
  }
}
