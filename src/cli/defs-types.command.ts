import { Command } from 'commander';
import { byPlace, formatDiagnostic } from '../definitions/diagnostic.js';
import { writeWhole } from './files/write-whole.js';
import { definitionTypes } from './output/definition-types.js';

export function defsTypesCommand(): Command {
  return new Command('types')
    .description('write TypeScript types for the client from event definitions; exit 1 on errors')
    .argument('<path>', 'a definitions file, or a folder of them')
    .option('--out <file>', 'write to this file rather than to standard output')
    .action(writeTypes);
}

async function writeTypes(path: string, { out }: { out?: string }): Promise<void> {
  const { buildCatalog } = await import('../definitions/build-catalog.js');
  const { readSources } = await import('../definitions/read-sources.js');
  const read = await readSources(path);
  const { catalog, errors } = buildCatalog(read.sources);
  const faults = [...read.errors, ...errors].sort(byPlace).map(formatDiagnostic);
  if (faults.length === 0) {
    const source = definitionTypes([...catalog.types.values()]);
    if (out === undefined) process.stdout.write(source);
    else await writeWhole(out, source).catch((error: Error) => faults.push(error.message));
  }
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
}
