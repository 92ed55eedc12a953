import { Command, Option } from 'commander';
import type { ServerRole } from '../app.module.js';

const SERVER_ROLES: ServerRole[] = ['all', 'api', 'worker'];
const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;
const ECHO_MS = 2000;

export function serveCommand(): Command {
  return new Command('serve')
    .description('migrate the database and serve')
    .addOption(new Option('--role <role>', 'what this process does').choices(SERVER_ROLES).default('all'))
    .action(serve);
}

async function serve({ role }: { role: ServerRole }): Promise<void> {
  const { loadSettings } = await import('../platform/settings/load-settings.js');
  const { openDatabase } = await import('./open-database.js');
  const settings = loadSettings();
  const database = await openDatabase(settings, 'exclusive');
  try {
    const { startServer } = await import('../server.js');
    const server = await startServer({ settings, databaseUrl: database.url, role });
    const stopRequested = stopSignal();
    const lines = [`Tidings is listening on ${server.url}`, `Its data is in ${database.place}`];
    if (server.adminPassword) {
      lines.push(`Sign in as admin with this password, which is shown only once: ${server.adminPassword}`);
    }
    console.log(lines.join('\n'));

    await stopRequested;
    await server.stop();
  } finally {
    await database.stop();
  }
  process.exit(0);
}

/** A later signal ends the process at once. An immediate one does not: under `npm start` one Ctrl-C arrives twice. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (): void => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MS) process.exit(1);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}
