import { Command, Option } from 'commander';
import type { ServerRole } from '../app.module.js';
import { tuneHeap } from '../platform/tune-heap.js';
import { stopRequest } from './stop-request.js';

const SERVER_ROLES: ServerRole[] = ['all', 'api', 'worker'];

export function serveCommand(): Command {
  return new Command('serve')
    .description('migrate the database and serve')
    .addOption(new Option('--role <role>', 'what this process does').choices(SERVER_ROLES).default('all'))
    .action(serve);
}

async function serve({ role }: { role: ServerRole }): Promise<void> {
  tuneHeap();
  const { loadSettings } = await import('../platform/settings/load-settings.js');
  const { openDatabase } = await import('./open-database.js');
  const settings = loadSettings();
  const database = await openDatabase(settings, 'exclusive');
  try {
    const { startServer } = await import('../server.js');
    const server = await startServer({ settings, databaseUrl: database.url, role });
    const stopRequested = stopRequest();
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
