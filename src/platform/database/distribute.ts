import { StartupError } from '../startup-error.js';
import { LOCK_CLASS } from './advisory-locks.js';
import { BackgroundMigrator } from './background-migrator.js';
import { Database } from './database.js';
import type { DatabaseAddress } from './locate-database.js';
import { migrate } from './migrate.js';
import { placeTables } from './placement.js';
import { hasCitus, isDistributed } from './schema.js';
import type { Sql } from './sql.js';

/** A session's settings do not reach the nodes. Without the first three a crash loses saves, and JIT slows each lookup. */
const NODE_SETTINGS = { fsync: 'on', full_page_writes: 'on', synchronous_commit: 'on', jit: 'off' };

/** Spreads an installation over the nodes of Citus. That is one transaction, so an interrupted run changes nothing. */
export async function distribute(address: DatabaseAddress, report: (message: string) => void): Promise<void> {
  const database = await Database.connect(address, 1);
  try {
    await checkCluster(database);
    await migrate(address);
    await new BackgroundMigrator(database, report).run();
    await database.transaction(async (transaction) => {
      // This also waits for an interrupted run that the database has yet to roll back.
      await transaction.execute('SELECT pg_advisory_xact_lock($1, hashtext($2))', [
        LOCK_CLASS.migration,
        address.schema,
      ]);
      if (await isDistributed(transaction, address.schema)) return;
      // A server learns at its start whether the tables are distributed.
      await refuseRunningServers(transaction);
      await placeTables(transaction, (table) => report(`Distributing ${table}`));
    });
  } finally {
    await database.close();
  }
}

async function checkCluster(sql: Sql): Promise<void> {
  if (!(await hasCitus(sql))) {
    throw new StartupError('This database has no Citus extension, so nothing was changed. See docs/cluster.md.');
  }
  const [cluster] = await sql.query<{ isCoordinator: boolean; workers: number; hasCoordinator: boolean }>(
    `SELECT citus_is_coordinator() AS "isCoordinator", count(*) FILTER (WHERE groupid <> 0)::int AS workers,
       coalesce(bool_or(groupid = 0), false) AS "hasCoordinator"
     FROM pg_dist_node WHERE isactive`,
  );
  if (!cluster!.isCoordinator) throw new StartupError('DATABASE_URL leads to a worker. It must name the coordinator.');
  if (cluster!.workers === 0 || !cluster!.hasCoordinator) {
    throw new StartupError('Citus lacks nodes. Call citus_set_coordinator_host, then citus_add_node for each worker.');
  }
  for (const [name, value] of Object.entries(NODE_SETTINGS)) {
    const [unfit] = await sql.query<{ node: string; success: boolean; result: string }>(
      `SELECT nodename || ':' || nodeport AS node, success, result FROM run_command_on_workers($1)
       WHERE NOT success OR (result = 'off') <> $2`,
      [`SHOW ${name}`, value === 'off'],
    );
    if (!unfit) continue;
    const fault = unfit.success ? `has ${name} = ${unfit.result}. Set it to ${value}.` : `is away: ${unfit.result}`;
    throw new StartupError(`The worker ${unfit.node} ${fault}`);
  }
}

export async function refuseRunningServers(sql: Sql): Promise<void> {
  const others = await sql.execute(`SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = current_setting('application_name') AND pid <> pg_backend_pid()`);
  if (others > 0) throw new StartupError('Tidings is connected to this database. Stop all its servers first.');
}
