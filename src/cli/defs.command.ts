import { Command } from 'commander';
import { defsCheckCommand } from './defs-check.command.js';
import { defsTypesCommand } from './defs-types.command.js';

export function defsCommand(): Command {
  return new Command('defs')
    .description('work with event definitions')
    .addCommand(defsCheckCommand())
    .addCommand(defsTypesCommand());
}
