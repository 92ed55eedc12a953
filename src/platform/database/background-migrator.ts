import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { StartupError } from '../startup-error.js';
import { type BackfillStep, BACKGROUND_STEPS, type IndexStep } from './background-steps.js';
import { isLockRefused } from './database-errors.js';
import type { Database, Transaction } from './database.js';
import { DatabaseClient } from './database-client.js';
import type { Sql } from './sql.js';
import { StepProgress } from './step-progress.entity.js';
import { DEFAULT_TENANT } from './tenant-scope.js';

/** Indexing a table of this size takes a moment. */
const SMALL_TABLE_BYTES = 4_000_000;
const ROWS_PER_BATCH = 5000;
const POLL_MS = 500;
const LOCK_WAIT_MS = 200;
/** Long enough for a claimed build to lock its table. From then on, that lock keeps other processes away. */
const CLAIM = '3 seconds';

interface IndexState {
  /** Null if there is no such index, or only one that it replaces, and false during its build or after a build that was cut short. */
  isValid: boolean | null;
  /** It is built, but not yet in its place. */
  isDrafted: boolean;
  isSmall: boolean;
  isOwner: boolean;
  /** A session other than autovacuum is working on the table. A build goes on after the process that began it has ended. */
  isBusy: boolean;
}

/** Runs in the migrations' transaction, so that a new or small installation starts with all its indexes. */
export async function buildSmallIndexes(transaction: Sql): Promise<void> {
  for (const step of BACKGROUND_STEPS.filter((step) => 'index' in step)) {
    const { isValid, isSmall, isOwner, isBusy } = await stateOf(transaction, step);
    if (isValid === null && isSmall && isOwner && !isBusy) {
      await transaction.execute(
        `DROP INDEX IF EXISTS ${draftOf(step)}; ${create(step)} ${draftOf(step)} ON ${step.table} ${step.index}`,
      );
      await putInPlace(transaction, step);
    }
  }
}

/** Whether all these indexes are built. */
export async function areBuilt(sql: Sql, steps: IndexStep[]): Promise<boolean> {
  for (const step of steps) if (!(await stateOf(sql, step)).isValid) return false;
  return true;
}

/** An index is built under this name, and takes its own once it is complete. */
const draftOf = ({ name }: IndexStep): string => `${name}_draft`;
const create = ({ constraint }: IndexStep): string => (constraint ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX');

async function putInPlace(transaction: Sql, step: IndexStep): Promise<void> {
  const { name, table, constraint } = step;
  const statements = constraint
    ? [
        `ALTER TABLE ${table} DROP CONSTRAINT ${name}`,
        `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${constraint} USING INDEX ${draftOf(step)}`,
      ]
    : [`DROP INDEX IF EXISTS ${name}`, `ALTER INDEX ${draftOf(step)} RENAME TO ${name}`];
  for (const statement of statements) await transaction.execute(statement);
}

/** Runs the background steps that remain, without blocking saves. Any number of processes may do so at once. */
export class BackgroundMigrator {
  constructor(
    private readonly database: Database,
    private readonly report: (message: string) => void,
    private readonly signal?: AbortSignal,
  ) {}

  /** Resolves when every step is done, by this process or by another. */
  async run(): Promise<void> {
    const forbidden: string[] = [];
    for (const step of BACKGROUND_STEPS) {
      if ('backfill' in step) await this.backfill(step);
      else if (!(await this.ensureIndex(step))) forbidden.push(step.name);
    }
    if (forbidden.length === 0) return;
    throw new StartupError(
      `Some queries are slow without the indexes ${forbidden.join(', ')}, which this database role may not build. ` +
        'Run `tidings migrate` as the role that owns the tables. Servers can keep running meanwhile.',
    );
  }

  /** Returns false if the index is missing and the role may not build it. */
  private async ensureIndex(step: IndexStep): Promise<boolean> {
    for (;;) {
      const { isValid, isOwner, isBusy } = await stateOf(this.database, step);
      if (isValid || !isOwner) return isValid === true;
      if (!isBusy && (await claim(this.database, step))) await this.buildIndex(step);
      else await sleep(POLL_MS, undefined, { signal: this.signal });
    }
  }

  private async buildIndex(step: IndexStep): Promise<void> {
    const schema = pg.escapeIdentifier(this.database.address.schema);
    const client = new DatabaseClient(this.database.address);
    const disconnect = (): void => void client.connection.stream.destroy();
    this.signal?.throwIfAborted();
    this.signal?.addEventListener('abort', disconnect);
    try {
      await client.connect();
      const { isValid, isDrafted, isBusy } = await stateOf(this.database, step);
      if (isValid || isBusy) return;
      this.report(`Building the index ${step.name}`);
      if (!isDrafted) {
        await client.outsideTransaction(`DROP INDEX CONCURRENTLY IF EXISTS ${schema}.${draftOf(step)}`);
        await client.outsideTransaction(
          `${create(step)} CONCURRENTLY ${draftOf(step)} ON ${schema}.${step.table} ${step.index}`,
        );
      }
      await this.complete(step);
      this.report(`Built the index ${step.name}`);
    } catch (error) {
      const advice = client.isPooled ? ' Run `tidings migrate` on a connection that bypasses the pooler.' : '';
      throw new Error(`Could not build the index ${step.name}: ${(error as Error).message}.${advice}`, {
        cause: error,
      });
    } finally {
      this.signal?.removeEventListener('abort', disconnect);
      await client.end();
    }
  }

  /** Saves queue behind a wait for the table's lock, so each wait is short. */
  private async complete(step: IndexStep): Promise<void> {
    for (;;) {
      try {
        return await this.database.transaction(async (transaction) => {
          await transaction.execute(`SET LOCAL lock_timeout = ${LOCK_WAIT_MS}; LOCK TABLE ${step.table}`);
          if ((await stateOf(transaction, step)).isDrafted) await putInPlace(transaction, step);
        });
      } catch (error) {
        if (!isLockRefused(error)) throw error;
        await sleep(POLL_MS, undefined, { signal: this.signal });
      }
    }
  }

  private async backfill(step: BackfillStep): Promise<void> {
    const database = this.database.for(DEFAULT_TENANT);
    await database.execute(
      `INSERT INTO background_steps (name, last_id) SELECT $1, coalesce(max(id), 0) FROM ${step.table}
       WHERE tenant_key = $tenant ON CONFLICT DO NOTHING`,
      [step.name],
    );
    for (let batches = 0; ; batches++) {
      const began = performance.now();
      if (!(await database.transaction((transaction) => backfillBatch(transaction, step)))) {
        return batches > 0 ? this.report(`Finished the backfill ${step.name}`) : undefined;
      }
      if (batches === 0) this.report(`Running the backfill ${step.name}`);
      // Pausing for as long as the batch took leaves the database free for saves half the time.
      await sleep(performance.now() - began, undefined, { signal: this.signal });
    }
  }
}

/** Returns false if no rows were left. The lock on the progress row makes processes take turns. */
async function backfillBatch(transaction: Transaction, { name, table, backfill }: BackfillStep): Promise<boolean> {
  const progress = transaction.manager.getRepository(StepProgress);
  const { doneId, lastId } = await progress.findOneOrFail({ where: { name }, lock: { mode: 'pessimistic_write' } });
  const [range] = await transaction.query<{ first: string | null; last: string }>(
    `SELECT min(id) AS first, max(id) AS last
     FROM (SELECT id FROM ${table} WHERE tenant_key = $tenant AND id > $1 AND id <= $2 ORDER BY id LIMIT ${ROWS_PER_BATCH}) batch`,
    [doneId, lastId],
  );
  if (!range?.first) return false;
  await transaction.execute(backfill, [range.first, range.last]);
  await progress.update({ name }, { doneId: range.last });
  return true;
}

/** Claims a build for this process. An advisory lock would end with its transaction, and a build runs outside any. */
async function claim(sql: Sql, { name }: IndexStep): Promise<boolean> {
  const claimed = await sql.execute(
    `INSERT INTO background_steps AS old (name, claimed_at) VALUES ($1, now())
     ON CONFLICT (name) DO UPDATE SET claimed_at = now() WHERE old.claimed_at < now() - $2::interval`,
    [name, CLAIM],
  );
  return claimed > 0;
}

async function stateOf(sql: Sql, step: IndexStep): Promise<IndexState> {
  const [state] = await sql.query<IndexState>(
    `SELECT (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass($1) AND indrelid = t.oid
         AND (NOT $4 OR strpos(pg_get_indexdef(indexrelid), 'tenant_key') > 0)) AS "isValid",
       EXISTS (SELECT FROM pg_index WHERE indexrelid = to_regclass($3) AND indisvalid) AS "isDrafted",
       pg_table_size(t.oid) < ${SMALL_TABLE_BYTES} AS "isSmall", pg_has_role(relowner, 'USAGE') AS "isOwner",
       EXISTS (
         SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
         WHERE relation = t.oid AND mode = 'ShareUpdateExclusiveLock' AND datname = current_database()
           AND usesysid IS NOT NULL AND pid <> pg_backend_pid()
       ) AS "isBusy"
     FROM pg_class t WHERE t.oid = $2::regclass`,
    [step.name, step.table, draftOf(step), step.index.includes('tenant_key')],
  );
  return state!;
}
