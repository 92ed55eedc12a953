import type { Pool, PoolClient, PoolConfig } from 'pg';
import { CombinedCalls } from './combined-calls.js';
import { allEnded } from './all-ended.js';
import { BoundedPool } from './pool.js';
import type { DatabaseClientConfig } from './database-client.js';
import { Sql, type Statement } from './sql.js';
import { type OfTenant, tenantRequired } from './tenant-scope.js';

const CONNECTIONS = 6;
/** Connections are replaced this often, so that a query plan made while a table was small does not outlive its use. */
const LIFETIME_SECONDS = 60;

/** One connection, lent to work that begins and commits its own transaction. */
export class LentConnection extends Sql {
  constructor(
    private readonly client: PoolClient,
    readonly isDistributed: boolean,
    override readonly tenantKey?: number,
    private readonly shared: { combined?: CombinedCalls } = {},
  ) {
    super(client);
  }

  /** A copy. Objects that inherit from a new one in each transaction would never let V8 settle on their shape. */
  override for({ tenantKey }: Partial<OfTenant>): this & OfTenant {
    if (tenantKey === undefined) throw tenantRequired();
    return new LentConnection(this.client, this.isDistributed, tenantKey, this.shared) as this & OfTenant;
  }

  /** For a transaction of several tenants: from now on their calls to a `combinable` statement are sent as one. */
  combineCalls(): void {
    this.shared.combined = new CombinedCalls(
      (statement, values) => this.query(statement, values),
      (work) => this.inOnePacket(work),
    );
  }

  /**
   * Runs the tasks that `start` returns side by side. The statements that they send at once travel in one packet, and run
   * in their order.
   */
  together<Tasks extends unknown[]>(start: () => [...Tasks]): ReturnType<typeof allEnded<Tasks>> {
    return allEnded<Tasks>(this.inOnePacket(start));
  }

  protected override send(statement: Statement, values: unknown[] = []): ReturnType<Sql['send']> {
    const combined = typeof statement !== 'string' && statement.combined;
    if (!combined || !this.shared.combined) return super.send(statement, values);
    return this.shared.combined.add(combined, this.tenantKey!, values).then((rows) => ({ rows, rowCount: null }));
  }

  private inOnePacket<Result>(work: () => Result): Result {
    const { stream } = this.client.connection;
    stream.cork();
    try {
      return work();
    } finally {
      stream.uncork();
    }
  }
}

/** A separate pool for saves and the other short queries that all requests wait on, so that slow reads cannot block them. */
export class ReservedConnections extends Sql {
  readonly pool: Pool;
  readonly isDistributed: boolean;

  constructor(options: PoolConfig & DatabaseClientConfig) {
    const config: PoolConfig & DatabaseClientConfig = {
      ...options,
      max: CONNECTIONS,
      maxLifetimeSeconds: LIFETIME_SECONDS,
      pipeline: true,
      keepPlans: true,
    };
    const pool = new BoundedPool(config);
    super(pool);
    this.pool = pool;
    this.isDistributed = options.isDistributed === true;
  }

  async lend<Result>(work: (connection: LentConnection) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    let broken = false;
    try {
      return await work(new LentConnection(client, this.isDistributed));
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }
}
