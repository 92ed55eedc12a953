import { Command } from 'commander';
import { withDatabase } from './open-database.js';

export function distributeCommand(): Command {
  return new Command('distribute').description("spread the tenants' data over the nodes of Citus").action(() =>
    withDatabase('existing', async (address) => {
      const { distribute } = await import('../platform/database/distribute.js');
      await distribute(address, console.log);
      console.log('The database is distributed.');
    }),
  );
}
