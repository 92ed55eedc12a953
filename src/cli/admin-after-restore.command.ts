import { Command } from 'commander';

export function adminAfterRestoreCommand(): Command {
  return new Command('after-restore')
    .description('keep a restored database from reusing the ids that were given out after its backup')
    .action(prepare);
}

async function prepare(): Promise<void> {
  const { withDatabase } = await import('./open-database.js');
  const { skipLostIds } = await import('../backup/skip-lost-ids.js');
  await withDatabase('existing', skipLostIds);
  console.log('New ids now lie beyond those that were lost. Start the servers.');
}
