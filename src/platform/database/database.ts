import type { Pool, PoolClient, PoolConfig } from 'pg';
import type { DataSource, EntityManager, EntityTarget } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import type { Log } from '../log.js';
import { ConnectionWatch } from './connection-watch.js';
import { createDataSource, tenantTableNames } from './data-source.js';
import { isDeadlock } from './database-errors.js';
import type { DatabaseAddress } from './locate-database.js';
import { ReservedConnections } from './reserved-connections.js';
import { Sql } from './sql.js';
import { type OfTenant, requireTenantConditions, TenantRow } from './tenant-scope.js';
import { TenantTable } from './tenant-table.js';

const DEADLOCK_ATTEMPTS = 3;

/** Somewhere to run both written-out SQL and TypeORM's queries. `manager` is for the installation's tables. */
export abstract class Store extends Sql {
  abstract readonly manager: EntityManager;

  table<Row extends TenantRow>(this: TenantStore, entity: EntityTarget<Row>): TenantTable<Row> {
    return new TenantTable(this.manager, entity, this.tenantKey);
  }
}

export type TenantStore = Store & OfTenant;
export type TenantTransaction = Transaction & OfTenant;
export type TenantDatabase = Database & OfTenant;

export class Transaction extends Store {
  /** Run after the work, just before the commit. For a lock that must be the transaction's last. */
  readonly lastSteps: (() => Promise<void>)[] = [];

  constructor(
    client: PoolClient,
    readonly manager: EntityManager,
  ) {
    super(client);
  }
}

/** The connections of one process. */
export class Database extends Store {
  readonly reserved: ReservedConnections;

  private constructor(
    readonly address: DatabaseAddress,
    readonly dataSource: DataSource,
    options: PoolConfig & DatabaseAddress,
    private readonly watch: ConnectionWatch,
  ) {
    super(poolOf(dataSource));
    this.reserved = new ReservedConnections(options);
  }

  /** A server's statements are `checked` for a tenant. Migrations and backups work on whole tables. */
  static async connect(address: DatabaseAddress, poolSize: number, { checked = false } = {}): Promise<Database> {
    const watch = new ConnectionWatch(address);
    const checkStatement = checked ? requireTenantConditions(await tenantTableNames()) : undefined;
    const options = { ...address, Client: watch.Client, checkStatement };
    return new Database(address, await createDataSource(options, poolSize), options, watch);
  }

  /** From now on, queries fail rather than wait for a database that hangs. Migrations do not call this, since they may be slow. */
  watchForSilence(log: Log): void {
    this.watch.start(log);
  }

  get isDistributed(): boolean {
    return this.reserved.isDistributed;
  }

  get waitingQueries(): number {
    return poolOf(this.dataSource).waitingCount + this.reserved.pool.waitingCount;
  }

  /** The database's clock. Due times come from it, because the processes' own clocks may disagree. */
  async now(): Promise<Date> {
    const [row] = await this.query<{ now: Date }>('SELECT now()');
    return row!.now;
  }

  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  /** Runs `work` again if PostgreSQL picks it as the victim of a deadlock, so it must have no effect outside. */
  transaction<Result>(this: TenantDatabase, work: (transaction: TenantTransaction) => Promise<Result>): Promise<Result>;
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>;
  async transaction<Result>(work: (transaction: TenantTransaction) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.dataSource.transaction(async (manager) => {
          const transaction = new Transaction((await manager.queryRunner?.connect()) as PoolClient, manager);
          const result = await work(this.tenantKey === undefined ? (transaction as never) : transaction.for(this));
          for (const step of transaction.lastSteps) await step();
          return result;
        });
      } catch (error) {
        if (!isDeadlock(error) || attempt === DEADLOCK_ATTEMPTS) throw error;
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.dataSource.destroy(), this.reserved.pool.end()]);
    this.watch.stop();
  }
}

function poolOf(dataSource: DataSource): Pool {
  return (dataSource.driver as PostgresDriver).master as Pool;
}
