import { setTimeout as sleep } from 'node:timers/promises';
import { countBy } from 'es-toolkit';
import { drained } from '../../sources/application.js';
import { eventually, type Tidings } from '../../support/index.js';
import { type Running, processesOf } from '../servers/installation.js';
import { Clients } from './clients.js';
import { type Fault } from './faults.js';
import { type History, SOURCES } from './history.js';
import { Random, SEED } from './random.js';

const AT_ONCE = 3;
const SPREAD_MS = 500;
const SAVES_BETWEEN_ROUNDS = 25;
const REPORT_EVERY_MS = 60_000;
/** A killed worker's deliveries are owed within this time. */
const SETTLE_MS = 60_000;

/** Strikes under load, by default with each fault once; then lets the mail and the readers catch up. */
export async function runStorm(name: string, installation: Running, faults: Fault[], count?: number): Promise<History> {
  const report = (text: string) => process.stderr.write(`${name}, seed ${SEED}: ${text}\n`);
  const random = new Random(name);
  const rounds = planRounds(installation, faults, random, count);
  const clients = new Clients(installation);
  await clients.start();
  await clients.awaitSaves(SAVES_BETWEEN_ROUNDS);

  const struck: string[] = [];
  const startedAt = Date.now();
  const progress = () => `${struck.length} faults in ${Math.round((Date.now() - startedAt) / 1000)} s`;
  const reporter = setInterval(() => report(progress()), REPORT_EVERY_MS).unref();
  for (const round of rounds) {
    const names = round.map((fault) => fault.name);
    const spared = sparedBy(round, installation);

    try {
      await Promise.all(round.map(({ inflict }) => sleep(random.below(SPREAD_MS)).then(() => inflict(spared))));
      await clients.awaitSaves(SAVES_BETWEEN_ROUNDS);
    } catch (error) {
      clients.stop();
      const message = `After ${progress()}, at "${names.join('" with "')}": ${(error as Error).message}`;
      throw new Error(`${message}\n${await describeState(installation)}`, { cause: error });
    }
    struck.push(...names);
  }
  clearInterval(reporter);
  const tally = Object.entries(countBy(struck.sort(), String)).map(([fault, times]) => `\n  ${times} × ${fault}`);
  const summary = progress();
  await settle(clients, installation);
  report(`${summary}, ${describeLoad(clients, installation)}${count ? tally.join('') : ''}`);
  return clients.history;
}

/** Deals shuffled packs of all faults into rounds. A round's faults have different targets, and spare a process. */
function planRounds(installation: Running, pack: Fault[], random: Random, count?: number): Fault[][] {
  const rounds: Fault[][] = [];
  for (let left = count ?? pack.length; left > 0; left -= pack.length) {
    const dealt: Fault[][] = [];
    for (const fault of random.shuffle(pack).slice(0, left)) {
      const fits = (round: Fault[]) =>
        round.length < AT_ONCE &&
        round.every(({ target }) => target !== fault.target) &&
        sparedBy([...round, fault], installation).length > 0;
      const fitting = dealt.find(fits);
      if (fitting) fitting.push(fault);
      else dealt.push([fault]);
    }
    rounds.push(...random.shuffle(dealt));
  }
  return rounds;
}

function sparedBy(round: Fault[], installation: Running): Tidings[] {
  return processesOf(installation).filter((server) => round.every(({ target }) => target !== server));
}

/**
 * Ends the load, and waits until nothing is owed or the time is up. The checker is not asked: after a long storm it would
 * block this process, and the mail server in it, for most of that time.
 */
async function settle(clients: Clients, installation: Running): Promise<void> {
  const { database, replicas } = installation;
  await clients.finishWriting();
  for (const source of SOURCES) await drained(replicas[0]!.admin, source);
  const isSettled = async () => {
    const [{ newest, pending }] = await database.query(`SELECT
      (SELECT max(id) FROM events WHERE type = 'Document') AS newest,
      (SELECT count(*)::int FROM deliveries WHERE status = 'pending') AS pending`);
    return pending === 0 && Object.values(clients.history.feeds).every((seen) => seen.includes(newest));
  };
  await eventually(isSettled, SETTLE_MS).catch(async () => {
    process.stderr.write(`Not settled in time: ${await describeState(installation)}\n`);
  });
  clients.stop();
}

function describeLoad({ history, acknowledged }: Clients, { smtp: { mails } }: Running): string {
  const repeats = mails.length - new Set(mails.map(({ messageId }) => messageId)).size;
  const sourced = history.saves.filter(({ outcome, eventIds }) => outcome === 'acknowledged' && eventIds.length === 0);
  return (
    `${acknowledged} saves acknowledged, ${sourced.length} more through sources, ${history.retries} requests retried, ` +
    `${history.spans.length} changes of subscription, ${history.steps.length} steps of watchers, ` +
    `${mails.length} mails, of which ${repeats} repeats`
  );
}

async function describeState(installation: Running): Promise<string> {
  const deliveries = await installation.database
    .query(
      `SELECT status, reason, last_error, count(*), count(worker_id) AS leased, max(id) AS id, max(attempts) AS attempts,
         (max(due_at) - now())::text AS due_in FROM deliveries GROUP BY 1, 2, 3`,
    )
    .catch(String);
  const logs = processesOf(installation).map((server) => server.output());
  return [JSON.stringify(deliveries), ...logs.map((log) => log.slice(-3000))].join('\n---\n');
}

/** What the processes printed that shows a fault of their own, rather than one around them. */
export function errorsLogged(installation: Running): string[] {
  const lines = processesOf(installation).flatMap((server) => server.output().split('\n'));
  return lines.filter((line) => /"level":"(error|fatal)"|^Node\.js v/.test(line));
}
