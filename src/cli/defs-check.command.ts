import { Command } from 'commander';
import type { CatalogBuild } from '../definitions/build-catalog.js';
import { byPlace, formatDiagnostic } from '../definitions/diagnostic.js';
import { count } from './output/print.js';

export function defsCheckCommand(): Command {
  return new Command('check')
    .description('check event definitions without a server; exit 1 on errors')
    .argument('<path>', 'a definitions file, or a folder of them')
    .option('--json', 'print the errors, the warnings and the types as JSON')
    .action(check);
}

async function check(path: string, options: { json?: boolean }): Promise<void> {
  const { buildCatalog } = await import('../definitions/build-catalog.js');
  const { readSources } = await import('../definitions/read-sources.js');
  const read = await readSources(path);
  const built = buildCatalog(read.sources);
  const result = { ...built, errors: [...read.errors, ...built.errors].sort(byPlace) };
  if (options.json) printJson(result);
  else printText(result, read.sources.length);
  if (result.errors.length > 0) process.exitCode = 1;
}

function printJson({ catalog, errors, warnings }: CatalogBuild): void {
  const valid = errors.length === 0;
  const types = Array.from(valid ? catalog.types.values() : [], (type) => ({
    ...type,
    attributes: [...type.attributes.values()],
    events: [...type.events.values()],
  }));
  console.log(JSON.stringify({ valid, errors, warnings, types }, null, 2));
}

function printText({ catalog, errors, warnings }: CatalogBuild, files: number): void {
  for (const warning of warnings) {
    console.error(formatDiagnostic({ ...warning, message: `warning: ${warning.message}` }));
  }
  for (const error of errors) console.error(formatDiagnostic(error));

  const findings = `${count(errors.length, 'error')}, ${count(warnings.length, 'warning')}`;
  if (errors.length > 0) console.log(`${findings}.`);
  else console.log(`${count(files, 'file')}, ${count(catalog.types.size, 'type')}: ${findings}.`);
}
