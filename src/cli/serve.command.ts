import { Command, Option } from 'commander';

const PROCESS_ROLES = ['all', 'api', 'worker'] as const;
const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;

export function serveCommand(): Command {
  return new Command('serve')
    .description('migrate the database and serve')
    .addOption(new Option('--role <role>', 'what this process does').choices(PROCESS_ROLES).default('all'))
    .action(serve);
}

async function serve({ role }: { role: (typeof PROCESS_ROLES)[number] }): Promise<void> {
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

/** Keeps listening after the first signal: under `npm start` one Ctrl-C arrives twice. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve());
  });
}
