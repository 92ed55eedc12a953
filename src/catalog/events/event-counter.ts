import { Injectable } from '@nestjs/common';
import { ACROSS_TENANTS, inEachTenant, INSTALLATION } from '../../platform/database/tenant-scope.js';
import { COUNTED_IN, IDS_PER_BLOCK } from './event-count.entity.js';
import { Horizon, lastDrawnId } from './horizon.js';
import { lock, LOCK_CLASS } from '../../platform/database/advisory-locks.js';
import { Database } from '../../platform/database/database.js';
import type { Sql } from '../../platform/database/sql.js';
import { Scheduler } from '../../platform/scheduler.js';

const IDLE_MS = 1000;
/** Only a log that an upgrade or a stopped worker has left uncounted has this many blocks waiting. */
const BLOCKS_PER_STEP = 16;

/** Blocks are counted for all tenants together. `$1` is an id below which no event is left to count. */
const UNCOUNTED = `${ACROSS_TENANTS}
  SELECT greatest($1::bigint, (SELECT coalesce(max(block) + 1, 0) * ${IDS_PER_BLOCK} FROM event_counts))::float8 AS first`;

const FIRST_EVENT = `SELECT min(id)::float8 AS id
  FROM ${inEachTenant('SELECT min(id) AS id FROM events WHERE tenant_key = $tenant AND id >= $1')} firsts`;

const COUNT_BLOCKS = `
  INSERT INTO event_counts (tenant_key, block, quarter, events, first_at, last_at)
  SELECT "tenantKey", block, quarter, count, min, max FROM ${inEachTenant(`
    SELECT ${COUNTED_IN}, count(*), min(saved_at), max(saved_at) FROM events
    WHERE tenant_key = $tenant AND id BETWEEN $1 AND $2 GROUP BY 1, 2`)} counted`;

const startOfBlock = (id: number): number => id - (id % IDS_PER_BLOCK);

/** Fills `event_counts`, in the order of the blocks. */
@Injectable()
export class EventCounter {
  private doneBelow = 0;
  constructor(
    private readonly database: Database,
    private readonly horizon: Horizon,
    scheduler: Scheduler,
  ) {
    scheduler.add({ name: 'event counts', everyMs: IDLE_MS, restPerWork: 1, run: () => this.step() });
  }

  private async step(): Promise<boolean> {
    const end = startOfBlock((await lastDrawnId(this.database)) + 1);
    if (end > this.doneBelow) this.doneBelow = await this.firstUncounted(this.database);
    if (end <= this.doneBelow || !(await this.horizon.outwaitSaves(INSTALLATION))) return false;
    this.doneBelow = await this.database.transaction(async (transaction) => {
      // Without retention's lock, a purge could remove events that this transaction still sees, and miss their count.
      await lock(transaction, LOCK_CLASS.retention);
      // Ids have gaps, a large one after a restore.
      const [event] = await transaction.query<{ id: number | null }>(FIRST_EVENT, [
        await this.firstUncounted(transaction),
      ]);
      const start = startOfBlock(event!.id ?? end);
      const stop = Math.min(end, start + BLOCKS_PER_STEP * IDS_PER_BLOCK);
      await transaction.execute(COUNT_BLOCKS, [start, stop - 1]);
      return stop;
    });
    return true;
  }

  private async firstUncounted(sql: Sql): Promise<number> {
    return (await sql.query<{ first: number }>(UNCOUNTED, [this.doneBelow]))[0]!.first;
  }
}
