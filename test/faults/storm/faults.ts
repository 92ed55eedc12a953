import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, type Tidings } from '../../support/index.js';
import type { Installation } from '../servers/installation.js';

const SMTP_AWAY_MS = 2000;

/** Each does its harm, undoes it, and fails if the harm was not felt. */
export const FAULTS: Record<string, (installation: Installation) => Promise<void>> = {
  'SIGKILL to the first replica': ({ replicas }) => killAndStart(replicas[0]),
  'SIGKILL to the second replica': ({ replicas }) => killAndStart(replicas[1]),
  'SIGKILL to the worker': ({ worker }) => killAndStart(worker),

  'SIGTERM to a replica': async ({ replicas: [replica] }) => {
    expect(await replica.kill('SIGTERM')).toMatchObject({ status: 0 });
    await replica.restart();
  },

  'PostgreSQL restarts': (installation) => stopAndStartPostgres(installation, 'clean'),
  'PostgreSQL crashes': (installation) => stopAndStartPostgres(installation, 'crash'),
  'PostgreSQL freezes': ({ postgres, replicas }) => postgres.whileFrozen(() => expectUnready(replicas)),

  'PostgreSQL ends every connection, five times': async ({ postgres }) => {
    for (let time = 0; time < 5; time++) {
      await sleep(300);
      await eventually(async () => (await postgres.endConnections()) > 0);
    }
  },

  'SMTP goes away': async ({ smtp, database }) => {
    const [{ last }] = await database.query('SELECT coalesce(max(id), 0) AS last FROM deliveries');
    await smtp.stop();
    await sleep(SMTP_AWAY_MS);
    const failures = 'SELECT FROM deliveries WHERE id > $1 AND last_error IS NOT NULL';
    await eventually(async () => (await database.query(failures, [last])).length > 0);
    await smtp.start();
  },
};

async function killAndStart(server: Tidings): Promise<void> {
  // No status: it was running until the signal came.
  expect(await server.kill('SIGKILL')).toMatchObject({ status: null });
  await server.restart();
}

async function stopAndStartPostgres({ postgres, replicas }: Installation, how: 'clean' | 'crash'): Promise<void> {
  await postgres.stop(how);
  await expectUnready(replicas);
  await postgres.start();
}

async function expectUnready(replicas: Tidings[]): Promise<void> {
  const statusOf = async ({ anonymous }: Tidings, path: string) => (await anonymous.request('GET', path)).status;
  await Promise.all(
    replicas.map(async (replica) => {
      await eventually(async () => expect(await statusOf(replica, '/health/ready')).toBe(503));
      expect(await statusOf(replica, '/health/live')).toBe(200);
    }),
  );
}
