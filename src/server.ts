import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { NestFactory } from '@nestjs/core';
import type { FastifyAdapter, NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppModule, type ServerRole } from './app.module.js';
import { checkJwtAllowances } from './identity/auth/allowances.js';
import { Authenticator } from './identity/auth/authenticator.js';
import { guestFinder } from './identity/auth/guest-finder.js';
import { DefinitionsLoader } from './catalog/definitions/definitions-loader.js';
import { configureHttp, serveOperationsOnly } from './api/http/configure-http.js';
import { createHttpAdapter } from './api/http/http-adapter.js';
import { prepareDrain } from './api/http/http-drain.js';
import { serveOpenApi } from './api/http/openapi.js';
import { turnOnTenants } from './identity/tenants/turn-on-tenants.js';
import { ChangeLog } from './platform/changes/change-log.js';
import { DEFAULT_TENANT } from './platform/database/tenant-scope.js';
import { Database } from './platform/database/database.js';
import { locateDatabase } from './platform/database/locate-database.js';
import { migrate } from './platform/database/migrate.js';
import { Log } from './platform/log.js';
import type { Platform } from './platform/platform.module.js';
import { urlOf } from './platform/public-url.js';
import type { Settings } from './platform/settings/settings.js';
import { StartupError } from './platform/startup-error.js';
import { createFirstAdmin } from './identity/users/first-admin.js';

/** Longer than a webhook may take by default, and shorter than the 30 s that Kubernetes allows. */
const SHUTDOWN_MS = 25_000;

export interface ServerOptions {
  settings: Settings;
  databaseUrl: string;
  role: ServerRole;
}

export interface RunningServer {
  url: string;
  schema: string;
  /** Set only if this start created the admin. */
  adminPassword?: string;
  /** Finishes the work in flight first, unless that takes too long. The process should then exit. */
  stop(): Promise<void>;
}

export async function startServer({ settings, databaseUrl, role }: ServerOptions): Promise<RunningServer> {
  checkJwtAllowances(settings);
  const address = await locateDatabase(databaseUrl, settings);
  await migrate(address);
  const database = await Database.connect(address, settings.databasePoolSize, { checked: true });
  const log = new Log(settings.logLevel);
  if (role === 'worker' && !settings.publicUrl) {
    log.warn('PUBLIC_URL is not set, so links in mail lead to this worker, which does not serve them.');
  }
  const adapter = createHttpAdapter(settings, log);
  const drain = prepareDrain(adapter.getInstance());
  let app: NestFastifyApplication | undefined;
  let adminPassword: string | undefined;
  const close = async (): Promise<void> => {
    drain();
    await app?.close();
    await database.close();
  };
  const stop = (): Promise<void> => closeInTime(close(), log);
  try {
    database.watchForSilence(log);
    app = await createApp({ settings, database, log }, adapter, role);
    if (settings.turnsTenantsOn) await turnOnTenants(database);
    // A worker needs no definitions folder: it follows what the others have stored.
    if (role !== 'worker') await app.get(DefinitionsLoader).loadAtStart();
    // A worker saves only for sources and timers, and until then is spared the memory of the subscriptions.
    if (role !== 'worker' || settings.sources.size > 0) app.get(ChangeLog).keep(DEFAULT_TENANT);
    // `init` starts the sources, and one of their users could take the admin's id.
    if (role !== 'worker') adminPassword = await createFirstAdmin(database);
    await app.init();
    return { url: await listen(app, settings), schema: address.schema, adminPassword, stop };
  } catch (error) {
    // The password is shown only once, so the error must carry it.
    if (adminPassword) (error as Error).message += `\nThe admin was created, with the password ${adminPassword}`;
    await stop().catch(() => undefined);
    throw error;
  }
}

/** Giving up loses nothing: an unanswered save is rolled back or repeated, and a leased delivery falls due again. */
async function closeInTime(closing: Promise<void>, log: Log): Promise<void> {
  const late = await Promise.race([closing, sleep(SHUTDOWN_MS, true, { ref: false })]);
  if (late) log.warn(`Work was still under way after ${SHUTDOWN_MS / 1000} s. Stopping without it.`);
}

async function createApp(
  platform: Platform,
  adapter: FastifyAdapter,
  role: ServerRole,
): Promise<NestFastifyApplication> {
  const { settings, log } = platform;
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.with(platform, role), adapter, {
    logger: log.forNest(),
    bodyParser: false,
    abortOnError: false,
  });
  configureHttp(app, settings, guestFinder(app.get(Authenticator), settings));
  if (role === 'worker') serveOperationsOnly(app);
  else serveOpenApi(app, settings);
  return app;
}

async function listen(app: NestFastifyApplication, { host, port }: Settings): Promise<string> {
  // Fastify would log each address, which the command prints in its own words.
  const { log } = app.getHttpAdapter().getInstance();
  const { level } = log;
  log.level = 'silent';
  try {
    await app.listen(port, host);
  } catch (error) {
    const { code, message, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    const cause = code === 'EADDRINUSE' ? 'another program is using it. Set PORT to a free one.' : message;
    throw new StartupError(`Cannot listen on ${host}:${port} (HOST, PORT): ${cause}`);
  } finally {
    log.level = level;
  }
  return urlOf(host, (app.getHttpServer().address() as AddressInfo).port);
}
