import { Command } from 'commander';
import { adminResetPasswordCommand } from './admin-reset-password.command.js';

export function adminCommand(): Command {
  return new Command('admin')
    .description('administer an installation through its database')
    .addCommand(adminResetPasswordCommand());
}
