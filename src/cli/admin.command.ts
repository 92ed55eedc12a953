import { Command } from 'commander';
import { adminAfterRestoreCommand } from './admin-after-restore.command.js';
import { adminCopyDatabaseCommand } from './admin-copy-database.command.js';
import { adminResetPasswordCommand } from './admin-reset-password.command.js';

export function adminCommand(): Command {
  return new Command('admin')
    .description('administer an installation through its database')
    .addCommand(adminResetPasswordCommand())
    .addCommand(adminCopyDatabaseCommand())
    .addCommand(adminAfterRestoreCommand());
}
