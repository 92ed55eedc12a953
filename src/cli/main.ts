import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { packageRoot } from '../platform/package-root.js';
import { StartupError } from '../platform/startup-error.js';
import { adminCommand } from './admin.command.js';
import { defsCommand } from './defs.command.js';
import { demoCommand } from './demo.command.js';
import { distributeCommand } from './distribute.command.js';
import { exportCommand } from './export.command.js';
import { importCommand } from './import.command.js';
import { inboxCommand } from './inbox.command.js';
import { migrateCommand } from './migrate.command.js';
import { outboxCommand } from './outbox.command.js';
import { publishCommand } from './publish.command.js';
import { serveCommand } from './serve.command.js';
import { subscribeCommand } from './subscribe.command.js';
import { tailCommand } from './tail.command.js';
import { templatesCommand } from './templates.command.js';
import { muteCommand, watchCommand } from './watch.command.js';

const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string };

// Each command imports its large dependencies inside its action, so that --help and the other commands start quickly.
const program = new Command('tidings')
  .description('A publish/subscribe service with persistent subscriptions.')
  .version(version)
  .addCommand(serveCommand())
  .addCommand(migrateCommand())
  .addCommand(distributeCommand())
  .addCommand(adminCommand())
  .addCommand(defsCommand())
  .addCommand(templatesCommand())
  .addCommand(outboxCommand())
  .addCommand(demoCommand())
  .addCommand(subscribeCommand())
  .addCommand(watchCommand())
  .addCommand(muteCommand())
  .addCommand(publishCommand())
  .addCommand(inboxCommand())
  .addCommand(tailCommand())
  .addCommand(exportCommand())
  .addCommand(importCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  // A start that failed halfway may have left connections open.
  process.exit(1);
}
