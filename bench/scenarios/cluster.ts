import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { sum } from 'es-toolkit';
import { packageRoot } from '../../src/platform/package-root.js';
import { Citus, findLack } from '../../test/cluster/citus.js';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { alternate, compare, report, type Result } from '../harness/rounds.js';
import { RECIPIENTS } from '../harness/workload.js';
import { seed, serve } from './tenants.js';

const POPULATION = { tenants: 1000, slots: 2000, users: 2000 * RECIPIENTS };

const tidings = (DATABASE_URL: string, ...args: string[]): Promise<unknown> =>
  promisify(execFile)(process.execPath, [join(packageRoot, 'bin/tidings.js'), ...args], { env: { DATABASE_URL } });

/** The clock ticks that a process and its children have used, those that have ended included. */
function cpuTicks(pid: number): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return sum([...fields.slice(11, 15).map(Number), ...children.map((child) => cpuTicks(Number(child)))]);
  } catch {
    // It has ended since it was listed.
    return 0;
  }
}

async function rowsByWorker(database: Database): Promise<number[]> {
  const rows = await database.query<{ rows: number }>(`
    SELECT sum(result::bigint)::float8 AS rows FROM pg_dist_partition,
      run_command_on_placements(logicalrelid, 'SELECT count(*) FROM %s') WHERE partmethod = 'h' GROUP BY nodeport`);
  return rows.map(({ rows }) => rows);
}

const busiest = (amounts: number[]): number => (Math.max(...amounts) * amounts.length) / sum(amounts);

async function onWorkers(lab: Laboratory, workers: number): Promise<Result[]> {
  const citus = await Citus.create(workers, [], dirname(lab.folder));
  lab.atEnd(() => citus.remove());
  const source = await lab.database((seeded) => seed(seeded, POPULATION));
  const url = citus.coordinator.url.replace(/postgres$/, 'spread');
  await citus.coordinator.query('CREATE DATABASE spread');
  await tidings(source.url, 'admin', 'copy-database', url);
  await citus.spread(url);
  await tidings(url, 'distribute');
  await citus.coordinator.query('ALTER DATABASE spread SET search_path = tidings');
  const database = lab.connect(url);
  await lab.settle(database);

  const [spread, plain] = [await serve(lab, database, POPULATION), await serve(lab, source, POPULATION)];
  const used = citus.nodes.map(() => 0);
  const measured = async (): Promise<number> => {
    const before = citus.nodes.map(({ pid }) => cpuTicks(pid));
    const rate = await spread.rate();
    citus.nodes.forEach(({ pid }, place) => (used[place]! += cpuTicks(pid) - before[place]!));
    return rate;
  };
  const rates = await alternate({ spread: measured, plain: plain.rate });
  await Promise.all([spread.publisher.verify(), plain.publisher.verify()]);
  const [coordinator = 0, ...ofWorkers] = used;
  const on = `1,000 tenants on ${workers} of Citus' workers`;
  const results = [
    compare(`${on}: one event a request`, 'events/s', rates.spread, ['plain PostgreSQL', rates.plain], ''),
    report(`${on}: most rows`, '× its share', busiest(await rowsByWorker(database)), '≤ 1.3'),
    report(`${on}: most CPU time`, '× its share', busiest(ofWorkers), '≤ 1.3'),
    report(`${on}: the coordinator's part of all nodes' CPU time`, '%', (100 * coordinator) / sum(used)),
  ];
  await lab.clear();
  return results;
}

export async function cluster(lab: Laboratory): Promise<Result[]> {
  const lack = findLack();
  if (lack) console.error(`  Left out. ${lack}`);
  const results: Result[] = [];
  for (const workers of lack ? [] : [1, 2, 4]) results.push(...(await onWorkers(lab, workers)));
  return results;
}
