import { Command } from 'commander';

export function adminResetPasswordCommand(): Command {
  return new Command('reset-password')
    .description('give a user a new random password and print it')
    .argument('[user]', 'the id of the user', 'admin')
    .action(reset);
}

async function reset(userId: string): Promise<void> {
  const { withDatabase } = await import('./open-database.js');
  const { resetPassword } = await import('../users/reset-password.js');
  const password = await withDatabase('existing', (url) => resetPassword(url, userId));
  console.log(`The new password of ${userId} is: ${password}`);
}
