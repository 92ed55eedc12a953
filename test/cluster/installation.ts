import { createDatabase, runCli, type TestDatabase } from '../support/index.js';
import type { Citus, Node } from './citus.js';

export const tidingsOn = (database: TestDatabase, ...args: string[]) =>
  runCli(args, { env: { DATABASE_URL: database.url } });

/** A new, distributed installation. `prepare` runs before the database has Citus. */
export async function createDistributed(citus: Citus, prepare = 'SELECT'): Promise<TestDatabase> {
  const database = await createDatabase(citus.coordinator.url);
  await database.query(prepare);
  await citus.spread(database.url);
  expect(await tidingsOn(database, 'distribute')).toMatchObject({ status: 0 });
  return database;
}

/** The shard and the node that hold a tenant's rows. */
export async function homeOf(
  citus: Citus,
  database: TestDatabase,
  tenant: string,
): Promise<{ shard: string; node: Node }> {
  const [{ key }] = await database.query('SELECT key FROM tenants WHERE id = $1', [tenant]);
  const [{ shardid, nodeport }] = await database.query(`SELECT shardid, nodeport FROM pg_dist_shard_placement
    WHERE shardid = get_shard_id_for_distribution_column('tenant_keys', ${key})`);
  return { shard: shardid, node: citus.workers.find(({ port }) => port === nodeport)! };
}

/** Moves the tenant's shard, with all that lies beside it, to the next worker. Writes go on meanwhile. */
export async function moveTenant(citus: Citus, database: TestDatabase, tenant: string): Promise<void> {
  const { shard, node } = await homeOf(citus, database, tenant);
  const next = citus.workers[(citus.workers.indexOf(node) + 1) % citus.workers.length]!;
  await database.query('CALL citus_cleanup_orphaned_resources()');
  await database.query('SELECT replicate_reference_tables()');
  await database.query(
    `SELECT citus_move_shard_placement(${shard}, '127.0.0.1', ${node.port}, '127.0.0.1', ${next.port})`,
  );
  expect((await homeOf(citus, database, tenant)).node).toBe(next);
}
