import { type JetStreamClient, jetstreamManager } from '@nats-io/jetstream';
import { OUTBOX_SQL } from '../../sources/application.js';
import {
  createDatabase,
  type Smtp,
  startSmtp,
  startTidings,
  type TestDatabase,
  type Tidings,
} from '../../support/index.js';
import { Cluster } from './cluster.js';
import { connectTo, NatsServer } from './nats.js';
import { startPgBouncer } from './pgbouncer.js';

/** All but the database's own servers. */
export interface Running {
  database: TestDatabase;
  smtp: Smtp;
  /** The source `fleet`. The source `app` is an outbox in `database`, so it suffers the same faults. */
  stream: JetStreamClient;
  replicas: Tidings[];
  workers: Tidings[];
}

export interface Installation extends Running {
  cluster: Cluster;
}

interface InstallationOptions {
  pgBouncer?: boolean;
  workers?: number;
}

/** Two replicas and the workers, started at the same moment on an empty database. */
export async function startInstallation({ pgBouncer, workers = 1 }: InstallationOptions): Promise<Installation> {
  const cluster = await Cluster.create();
  const database = await createDatabase(pgBouncer ? await startPgBouncer(cluster) : cluster.url);
  await database.query(OUTBOX_SQL);
  return { cluster, ...(await startProcesses(database, workers)) };
}

/** The database has an outbox. */
export async function startProcesses(database: TestDatabase, workers = 1): Promise<Running> {
  const smtp = await startSmtp();
  const nats = await NatsServer.create();
  const streams = await jetstreamManager(await connectTo([nats]));
  await streams.streams.add({ name: 'EVENTS', subjects: ['events'] });
  const env = {
    TIDINGS_SOURCES: `app=${database.url},fleet=nats://${nats.address}/EVENTS`,
    SMTP_URL: smtp.url,
    PUBLIC_URL: 'https://tidings.example',
    TIDINGS_DELIVERY_LEASE: '5s',
    TIDINGS_RETRY_SCHEDULE: Array(100).fill('1s').join(),
  };
  const start = (role: 'api' | 'worker', length: number) =>
    Promise.all(Array.from({ length }, () => startTidings({ role, database, env })));
  const [replicas, started] = await Promise.all([start('api', 2), start('worker', workers)]);
  return { database, smtp, stream: streams.jetstream(), replicas, workers: started };
}

export const processesOf = ({ replicas, workers }: Running): Tidings[] => [...replicas, ...workers];
