import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { IDS_PER_BLOCK } from '../../src/catalog/events/event-count.entity.js';
import { NOT_INDEXED } from '../../src/catalog/objects/attribute-terms.js';
import { BACKGROUND_STEPS } from '../../src/platform/database/background-steps.js';
import type { Database, Laboratory } from './laboratory.js';
import { milliseconds } from './rounds.js';
import { samplesOf, STANDARD } from './workload.js';
import { Publisher } from './writers.js';

const UNDEFINED_TABLE = '42P01';
const PAUSE_MS = 20;
const POLL_MS = 1000;

export interface UpgradeTimes {
  /** From the last moment at which the release could save, to the first save of the new version. */
  blockedMs: number;
  /** From then until the background work is done. */
  backgroundMs: number;
  /** Each save meanwhile. */
  saveMs: number[];
}

/** Starts a server on a database of release 0.1.0 that has `rows` events, and saves until its background work is done. */
export async function timeUpgrade(lab: Laboratory, database: Database, rows: number): Promise<UpgradeTimes> {
  const [lastOldSave, server] = await Promise.all([lastChanceToSave(database), lab.server(database)]);
  const publisher = await Publisher.to(server, database, 1);
  const next = samplesOf({ ...STANDARD, types: ['Document'] });
  await publisher.write([next()]);
  const blockedMs = performance.now() - lastOldSave;

  let isWorking = true;
  const saveMs: number[] = [];
  const keepSaving = async (): Promise<void> => {
    for (; isWorking; await sleep(PAUSE_MS)) saveMs.push(await milliseconds(() => publisher.write([next()])));
  };
  const [backgroundMs] = await Promise.all([
    milliseconds(() => awaitBackgroundWork(database, rows)).finally(() => (isWorking = false)),
    keepSaving(),
  ]);
  await publisher.verify(rows);
  await server.stop();
  return { blockedMs, backgroundMs, saveMs };
}

/** Every save of the release begins by reading `changes`, which the migrations lock and then rename. */
async function lastChanceToSave(database: Database): Promise<number> {
  for (; ; await sleep(PAUSE_MS)) {
    const askedAt = performance.now();
    try {
      await database.query('SELECT max(version) FROM changes');
    } catch (error) {
      assert.equal((error as { code?: string }).code, UNDEFINED_TABLE);
      return askedAt - PAUSE_MS;
    }
  }
}

async function awaitBackgroundWork(database: Database, rows: number): Promise<void> {
  const steps = BACKGROUND_STEPS.filter((step) => 'index' in step);
  const indexes = steps.map(({ name }) => name);
  // An index of the same name may be there already, without the tenant.
  const keyed = steps.filter(({ index }) => index.includes('tenant_key')).map(({ name }) => name);
  const conditions = [
    // Not by pg_get_indexdef, which fails on an index that is dropped meanwhile.
    `(SELECT count(*) FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indisvalid AND relname = ANY ('{${indexes.join()}}')
      AND (relname = ANY ('{${keyed.join()}}')) = EXISTS (SELECT FROM pg_depend JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE objid = indexrelid AND attname = 'tenant_key' UNION ALL SELECT FROM pg_attribute WHERE attrelid = indexrelid AND attname = 'tenant_key')
     ) = ${indexes.length}`,
    `(SELECT sum(events) FROM event_counts) > ${rows - IDS_PER_BLOCK}`,
    `NOT EXISTS (SELECT FROM objects WHERE terms @@ '${NOT_INDEXED}'::tsquery)`,
  ];
  for (const isDone of conditions) {
    while ((await database.query(`SELECT WHERE ${isDone}`)).length === 0) await sleep(POLL_MS);
  }
}
