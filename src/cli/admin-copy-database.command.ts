import { Command } from 'commander';
import { postgresUrl } from '../platform/settings/network-formats.js';
import { StartupError } from '../platform/startup-error.js';

export function adminCopyDatabaseCommand(): Command {
  return new Command('copy-database')
    .description('copy all data to an empty PostgreSQL database')
    .argument('<target>', 'its URL; the password may be in PGPASSWORD')
    .action(copy);
}

async function copy(target: string): Promise<void> {
  if (!postgresUrl.parse(target)) throw new StartupError(`The target must be ${postgresUrl.expected}.`);
  const { withDatabase } = await import('./open-database.js');
  const { copyDatabase } = await import('../backup/copy-database.js');
  const tables = await withDatabase('existing', (source) => copyDatabase(source, target));
  for (const { table, rows } of tables) console.log(`${String(rows).padStart(10)} ${table}`);
  console.log('The copy is complete.');
}
