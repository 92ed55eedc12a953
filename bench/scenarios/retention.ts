import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_TENANT } from '../../src/platform/database/tenant-scope.js';
import { longHistory } from '../harness/history.js';
import type { Laboratory } from '../harness/laboratory.js';
import { alternate, compare, figure, percentile, report, type Result } from '../harness/rounds.js';
import { Server } from '../harness/server.js';
import { samplesOf, STANDARD } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { CONNECTIONS } from './publishing.js';

/** The index of the ids begins with the tenant. */
const EVENTS = `events WHERE tenant_key = ${DEFAULT_TENANT.tenantKey}`;
const POLL_MS = 50;
const MAX_POLLS = 1000;
const PURGING = { TIDINGS_KEEP_EVENTS: '23h', PUBLIC_URL: 'http://127.0.0.1' };

/** A worker for which the whole history has expired runs only during the rounds that purge. */
export async function retention(lab: Laboratory): Promise<Result[]> {
  const { database, rows } = await longHistory(lab, { spoils: true });
  const publisher = await Publisher.to(await lab.server(database), database, CONNECTIONS);
  const newest = (await database.query<{ id: number }>(`SELECT max(id)::int AS id FROM ${EVENTS}`))[0]!.id;
  // Events go oldest first, except for the first, which a failed delivery keeps.
  const purgedSoFar = async (): Promise<number> =>
    (await database.query<{ id: number }>(`SELECT min(id)::int AS id FROM ${EVENTS} AND id > 1`))[0]!.id - 2;
  const next = samplesOf(STANDARD);
  const purgeRates: number[] = [];

  async function publishWhilePurging(): Promise<number> {
    const atStart = await purgedSoFar();
    const worker = await Server.start(database.url, { role: 'worker', env: PURGING });
    try {
      // A new worker looks at every other kind of row first.
      for (let polls = 0; (await purgedSoFar()) === atStart; await sleep(POLL_MS)) {
        assert.ok(++polls < MAX_POLLS, 'The purge did not begin.');
      }
      const [before, began] = [await purgedSoFar(), performance.now()];
      const eventsPerSecond = await publisher.rate(next, 1);
      purgeRates.push(((await purgedSoFar()) - before) / ((performance.now() - began) / 1000));
      return eventsPerSecond;
    } finally {
      await worker.stop();
    }
  }
  const { purging, alone } = await alternate({ purging: publishWhilePurging, alone: () => publisher.rate(next, 1) });

  const left = rows - (await purgedSoFar());
  assert.ok(left > 1 && percentile(purgeRates, 0) > 0, 'The purge must last through all rounds.');
  assert.equal(await database.count(`events WHERE id <= ${rows}`), left);
  assert.equal(await database.count(`inbox_entries WHERE event_id <= ${rows}`), left);
  await publisher.verify(newest);
  const load = `One event a request, while ${figure(rows)} old events are purged`;
  return [
    compare(load, 'events/s', purging, ['with no purge', alone], '≥ 0.7×'),
    report('The same: the purge removes', 'events/s', percentile(purgeRates, 0.5)),
  ];
}
