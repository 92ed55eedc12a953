import { Command } from 'commander';
import { defsCheckCommand } from './defs-check.command.js';

export function defsCommand(): Command {
  return new Command('defs').description('work with event definitions').addCommand(defsCheckCommand());
}
