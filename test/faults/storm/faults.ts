import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, type Tidings } from '../../support/index.js';
import type { Installation, Running } from '../servers/installation.js';

const SMTP_AWAY_MS = 2000;
const DISK_FULL_MS = 1000;

export interface Fault {
  name: string;
  /** Faults with different targets may strike together. */
  target: object;
  /** Does the harm, undoes it, and fails if it was not felt. `spared` are the processes that no fault is ending. */
  inflict: (spared: Tidings[]) => Promise<unknown>;
}

/** Each fault that the installation can suffer, once. */
export function faultsOf(installation: Installation): Fault[] {
  if (!installation.cluster.primaryDisk.canFill)
    process.stderr.write('The disk will not fill, since only root can mount a tmpfs.\n');
  return faultsAround(installation, installation.cluster, databaseFaults(installation));
}

/** The faults of the processes and the mail server, beside these of the database. */
export function faultsAround(
  installation: Running,
  database: object,
  ofDatabase: Record<string, Fault['inflict']>,
): Fault[] {
  const { replicas, workers, smtp } = installation;
  const aim = (target: object, faults: Record<string, Fault['inflict']>) =>
    Object.entries(faults).map(([name, inflict]) => ({ name, target, inflict }));
  return [
    ...replicas.flatMap((replica) => aim(replica, { 'SIGKILL to a replica': () => end(replica, 'SIGKILL') })),
    ...workers.flatMap((worker) => aim(worker, { 'SIGKILL to a worker': () => end(worker, 'SIGKILL') })),
    ...aim(replicas[0]!, { 'SIGTERM to a replica': () => end(replicas[0]!, 'SIGTERM') }),
    ...workers.slice(1).flatMap((worker) => aim(worker, { 'SIGTERM to a worker': () => end(worker, 'SIGTERM') })),
    ...aim(database, ofDatabase),
    ...aim(smtp, { 'SMTP goes away': () => stopAndStartSmtp(installation) }),
  ];
}

function databaseFaults({ cluster }: Installation): Record<string, Fault['inflict']> {
  const stopPrimary = async (how: 'clean' | 'crash', spared: Tidings[]) => {
    await cluster.primary.stop(how);
    await expectUnready(spared);
  };
  const fillDisk = async () => {
    const { primary, primaryDisk } = cluster;
    primary.log = '';
    await primaryDisk.whileFull(async () => {
      await eventually(() => primary.log.includes('No space left on device'));
      await sleep(DISK_FULL_MS);
    });
    // PostgreSQL gives up if it has no room to recover in.
    await primary.start();
  };
  return {
    'PostgreSQL restarts': (spared) => stopPrimary('clean', spared).then(() => cluster.primary.start()),
    'PostgreSQL crashes': (spared) => stopPrimary('crash', spared).then(() => cluster.primary.start()),
    'PostgreSQL fails over': (spared) => stopPrimary('crash', spared).then(() => cluster.failOver()),
    'PostgreSQL freezes': (spared) => cluster.primary.whileFrozen(() => expectUnready(spared)),
    'PostgreSQL ends every connection': async () => {
      for (let time = 0; time < 3; time++) {
        await sleep(200);
        await eventually(async () => (await cluster.primary.endConnections()) > 0);
      }
    },
    'The standby crashes': async () => {
      await cluster.standby.stop('crash');
      await cluster.awaitHeldCommit();
      await cluster.standby.start();
    },
    ...(cluster.primaryDisk.canFill && { 'The disk fills': fillDisk }),
  };
}

async function end(server: Tidings, signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
  // No status: it was running until the signal came.
  expect(await server.kill(signal)).toMatchObject({ status: signal === 'SIGKILL' ? null : 0 });
  // As a supervisor would, because a process that loses its database halfway through its start exits.
  await eventually(() => server.restart());
}

async function stopAndStartSmtp({ smtp, database }: Running): Promise<void> {
  const since = new Date();
  await smtp.stop();
  await sleep(SMTP_AWAY_MS);
  const failures = `SELECT FROM deliveries WHERE status = 'pending' AND (history->-1->>'at')::timestamptz > $1`;
  await eventually(async () => (await database.query(failures, [since])).length > 0);
  await smtp.start();
}

async function expectUnready(servers: Tidings[]): Promise<void> {
  const statusOf = async ({ anonymous }: Tidings, path: string) => (await anonymous.request('GET', path)).status;
  await Promise.all(
    servers.map(async (server) => {
      await eventually(async () => expect(await statusOf(server, '/health/ready')).toBe(503));
      expect(await statusOf(server, '/health/live')).toBe(200);
    }),
  );
}
