import pg, { type Pool, type PoolClient } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { createDataSource, poolOptions } from './data-source.js';
import { isDeadlock } from './database-errors.js';
import { Sql } from './sql.js';

const RESERVED_CONNECTIONS = 6;
const DEADLOCK_ATTEMPTS = 3;

export class Transaction extends Sql {
  constructor(
    client: PoolClient,
    readonly manager: EntityManager,
  ) {
    super(client);
  }
}

/** The connections of one process: `manager` for entities, `query` and `execute` for written-out SQL. */
export class Database extends Sql {
  /** For the few bounded tasks that all requests wait on, so that a rush of other queries cannot starve them. */
  readonly reserved: Sql;

  private constructor(
    readonly url: string,
    readonly dataSource: DataSource,
    private readonly reservedPool: Pool,
  ) {
    super((dataSource.driver as unknown as { master: Pool }).master);
    this.reserved = new Sql(reservedPool);
  }

  static async connect(url: string, poolSize: number): Promise<Database> {
    const dataSource = await createDataSource(url, poolSize);
    const reservedPool = new pg.Pool({ ...poolOptions(url), max: RESERVED_CONNECTIONS });
    reservedPool.on('error', () => undefined);
    return new Database(url, dataSource, reservedPool);
  }

  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  /** Runs `work` again if PostgreSQL picks it as the victim of a deadlock, so it must have no effect outside. */
  async transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.dataSource.transaction(async (manager) =>
          work(new Transaction((await manager.queryRunner?.connect()) as PoolClient, manager)),
        );
      } catch (error) {
        if (!isDeadlock(error) || attempt === DEADLOCK_ATTEMPTS) throw error;
      }
    }
  }

  /** Lends a reserved connection to work that begins and commits its own transaction. */
  async withReservedConnection<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const client = await this.reservedPool.connect();
    let broken = false;
    try {
      return await work(new Sql(client));
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.dataSource.destroy(), this.reservedPool.end()]);
  }
}
