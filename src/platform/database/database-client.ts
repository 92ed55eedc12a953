/*
 * Every statement of Tidings runs under the same PostgreSQL settings, whatever the server, the database or the role
 * has as its defaults. The search path is one of them, which is why no query needs to name the schema.
 *
 * A direct connection gets the settings once, when it opens. Behind a pooler such as PgBouncer each transaction may
 * land on another server connection, which other programs share. There the settings are made with SET LOCAL in each
 * transaction, and a lone statement is wrapped in a transaction. Neither costs a round trip.
 */
import { callbackify } from 'node:util';
import pLimit from 'p-limit';
import pg, { type ClientConfig, type QueryConfig, type QueryResult } from 'pg';
import { isNeonDirect } from './neon.js';
import { revealKeys } from './tenant-scope.js';
import { insertByValues } from './insert-by-values.js';

const SETTINGS = {
  statement_timeout: '0',
  lock_timeout: '0',
  // If this process freezes or is cut off, PostgreSQL ends its transaction and so releases its locks.
  idle_in_transaction_session_timeout: '30s',
  idle_session_timeout: '0',
  transaction_timeout: '0',
  default_transaction_isolation: 'read committed',
  default_transaction_read_only: 'off',
  exit_on_error: 'off',
  // How values are written as text, for the driver to parse.
  DateStyle: 'ISO, MDY',
  IntervalStyle: 'postgres',
  TimeZone: 'UTC',
  extra_float_digits: '1',
  bytea_output: 'hex',
  // How statements and their parameters are understood.
  standard_conforming_strings: 'on',
  array_nulls: 'on',
  transform_null_equals: 'off',
  gin_fuzzy_search_limit: '0',
  // The planner overestimates recursive lookups, and would spend half a second compiling each.
  jit: 'off',
  // With one connection to each node, Citus can follow foreign keys whatever a transaction has read before.
  'citus.multi_shard_modify_mode': 'sequential',
};

/** Settings with one harmful value, and what replaces it. Their other values are the operator's choice. */
const CORRECTIONS: Record<string, Record<string, string>> = {
  // With `off`, a crash can lose an acknowledged save.
  synchronous_commit: { off: 'on', on: 'on' },
  // `replica` turns triggers and foreign keys off. If the role may not change it, PostgreSQL's refusal stops the start.
  session_replication_role: { replica: 'origin' },
};

const BEGIN = 'BEGIN; SET LOCAL statement_timeout = 0; SET TRANSACTION ISOLATION LEVEL READ COMMITTED READ WRITE';
const BEGINS = /^\s*(?:BEGIN|START TRANSACTION)\b([^;]*)/i;
const ENDS = /(?:^|;)\s*(?:COMMIT|ROLLBACK)[\s;]*$/i;

/** Lists only the settings that this version of PostgreSQL has. */
const EXAMINE = `BEGIN READ ONLY ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = 0;
  SELECT name, setting, pg_backend_pid() AS pid, pg_is_in_recovery() AS standby FROM pg_catalog.pg_settings
  WHERE name = ANY ('{${Object.keys({ ...SETTINGS, ...CORRECTIONS }).join()}}');
  COMMIT`;

const STANDBY = 'the server is a read-only standby, and Tidings needs the primary';
/** PostgreSQL's own code for a write on a standby. It counts as an outage, because a failover may be under way. */
const READ_ONLY = '25006';

export interface DatabaseClientConfig extends ClientConfig {
  /** Without it, the search path stays the role's own. */
  schema?: string;
  /** The tenants' tables are spread over the nodes of Citus. */
  isDistributed?: boolean;
  /** Plans each prepared statement once. PostgreSQL would otherwise plan it again for each length of its arrays. */
  keepPlans?: boolean;
  /** Refuses every login but SCRAM that is tied to the server's certificate, which nobody in between can relay. */
  requireChannelBinding?: boolean;
  /** Throws for a statement that must not run. */
  checkStatement?: (text: string) => void;
}

type Callback = (error: Error | null, result?: unknown) => void;

/** The driver's client, with Tidings' settings in force. Every connection to the database is one of these. */
export class DatabaseClient extends pg.Client {
  // pg has no public way to read the process id from the login, or to turn pipelining on after it. So pg is pinned.
  declare private readonly processID: number;
  declare pipeline: boolean;
  /** The SET LOCAL statements for each transaction. Set only behind a pooler. */
  private localSettings?: string;
  private inTransaction = false;
  private readonly inTurn = pLimit(1);

  constructor(private readonly config: DatabaseClientConfig = {}) {
    super(config);
    // An `error` event with no listener would crash the process. The lost connection's query still fails.
    this.on('error', () => undefined);
    if (config.requireChannelBinding) refuseUnboundLogin(this.connection);
  }

  get isPooled(): boolean {
    return this.localSettings !== undefined;
  }

  // The driver's methods take a callback or return a promise, by overloads that only `never` satisfies.
  override connect(): Promise<this>;
  override connect(callback: unknown): never;
  override connect(callback?: unknown): never {
    return answer(this.open(), callback);
  }

  override query(text: string): Promise<QueryResult>;
  override query(...args: unknown[]): never;
  override query(...args: unknown[]): never {
    const callback = typeof args.at(-1) === 'function' ? args.pop() : undefined;
    const [statement, values] = args as [string | QueryConfig, unknown[]?];
    try {
      this.config.checkStatement?.(typeof statement === 'string' ? statement : statement.text);
    } catch (error) {
      return answer(Promise.reject(error as Error), callback);
    }
    if (!this.isPooled && !this.config.isDistributed)
      return super.query(statement as string, values!, callback as Callback) as never;
    const query = { values, ...(typeof statement === 'string' ? { text: statement } : statement) };
    return answer(this.config.isDistributed ? this.queryCitus(query) : this.send(query), callback);
  }

  /** For statements that refuse to run in a transaction. Behind a pooler they get neither the settings nor the schema. */
  async outsideTransaction(text: string): Promise<void> {
    await super.query(text);
  }

  private async open(): Promise<this> {
    await super.connect();
    try {
      await this.applySettings();
      return this;
    } catch (error) {
      this.connection.stream.destroy();
      throw error;
    }
  }

  private async applySettings(): Promise<void> {
    const results = (await super.query(EXAMINE)) as unknown as QueryResult[];
    const rows = results.at(-2)!.rows as {
      name: keyof typeof SETTINGS;
      setting: string;
      pid: number;
      standby: boolean;
    }[];
    if (rows[0]?.standby) throw Object.assign(new Error(STANDBY), { code: READ_ONLY });
    const assignments = rows.flatMap(({ name, setting }) => {
      const value = CORRECTIONS[name] ? CORRECTIONS[name][setting] : SETTINGS[name];
      return value ? `${name} = '${value}'` : [];
    });
    const { schema, keepPlans, isDistributed } = this.config;
    // Named last, pg_temp cannot hide a table behind another program's temporary one.
    if (schema) assignments.push(`search_path = ${pg.escapeIdentifier(schema)}, pg_temp`);

    // A pooler makes up the process id that it reports at login.
    if (rows[0]?.pid !== this.processID && !isNeonDirect(this.host)) {
      this.localSettings = assignments.map((assignment) => `SET LOCAL ${assignment}`).join('; ');
      this.pipeline = true;
      return;
    }
    // Citus needs the tenant's key to make a plan.
    if (keepPlans && !isDistributed) assignments.push('plan_cache_mode = force_generic_plan');
    await super.query(['statement_timeout = 0', ...assignments].map((assignment) => `SET ${assignment}`).join('; '));
  }

  /** A statement may take several steps, so the next one waits here. */
  private queryCitus(query: QueryConfig): Promise<QueryResult> {
    const revealed = { ...query, text: revealKeys(query.text) };
    return this.inTurn(() => insertByValues(revealed, (step) => this.send(step), this.getTransactionStatus() !== 'I'));
  }

  private send(query: QueryConfig): Promise<QueryResult> {
    // A prepared statement's name is dropped, because the pooler's next server connection would not know it.
    return this.isPooled ? this.queryThroughPooler({ ...query, name: undefined }) : super.query(query);
  }

  private async queryThroughPooler(query: QueryConfig): Promise<QueryResult> {
    const text = query.text.replace(BEGINS, (_, modes: string) => `${BEGIN} ${modes}; ${this.localSettings}`);
    if (this.inTransaction || text !== query.text) {
      this.inTransaction = !ENDS.test(text);
      return super.query({ ...query, text });
    }
    // All three are sent at once. After a failure, COMMIT rolls back.
    this.connection.stream.cork();
    const sent = [super.query(`${BEGIN}; ${this.localSettings}`), super.query(query), super.query('COMMIT')] as const;
    this.connection.stream.uncork();
    for (const outcome of await Promise.allSettled(sent)) if (outcome.status === 'rejected') throw outcome.reason;
    return sent[1];
  }
}

/**
 * pg can offer channel binding, but has no public way to insist on it. So this listens to the protocol's messages ahead
 * of pg's own listeners, and hangs up before any password is sent.
 */
function refuseUnboundLogin(connection: pg.Connection): void {
  let isBound = false;
  const refuse = (): void => {
    connection.emit('error', new Error('channel_binding=require is set, but the server asks for a login without it'));
    connection.stream.destroy();
  };
  connection
    .prependListener('authenticationCleartextPassword', refuse)
    .prependListener('authenticationMD5Password', refuse)
    .prependListener('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
    })
    // Only the last step of SCRAM proves that the server knows the password.
    .prependListener('authenticationSASLFinal', () => (isBound = true))
    .prependOnceListener('readyForQuery', () => isBound || refuse());
}

function answer(work: Promise<unknown>, callback: unknown): never {
  return (callback ? callbackify(() => work)(callback as Callback) : work) as never;
}
