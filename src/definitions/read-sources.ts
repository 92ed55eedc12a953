import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import { decodeText, TextDecodingError } from '../platform/text/decode-text.js';
import type { DefinitionSource, Diagnostic } from './definition.js';
import { declaredEncodingOf, PROLOG_LENGTH } from './xml-declaration.js';

const MAX_FILE_MIB = 5;
const DEFINITIONS_FILE = /\.(event|xml)$/i;
const FILE_SYSTEM_FAULTS: Record<string, string> = {
  ENOENT: 'No such file or folder.',
  ENOTDIR: 'No such file or folder.',
  EACCES: 'No permission to read this.',
};

export interface SourcesRead {
  sources: DefinitionSource[];
  errors: Diagnostic[];
}

/** Reads one file, or the `*.event` and `*.xml` files under a folder, which it names relative to that folder. */
export async function readSources(path: string): Promise<SourcesRead> {
  const reader = new SourceReader();
  try {
    if ((await stat(path)).isDirectory()) await reader.addFolder(path, '');
    else await reader.addFile(path, basename(path));
  } catch (error) {
    reader.errors.push(diagnose(path, error));
  }
  return { sources: reader.sources, errors: reader.errors };
}

class SourceReader {
  readonly sources: DefinitionSource[] = [];
  readonly errors: Diagnostic[] = [];
  /** Real paths, since a symbolic link may lead back up. */
  private readonly visitedFolders = new Set<string>();

  async addFolder(path: string, prefix: string): Promise<void> {
    const realPath = await realpath(path);
    if (this.visitedFolders.has(realPath)) return;
    this.visitedFolders.add(realPath);

    // Hidden entries are editors' lock files, and the `..data` folder in which Kubernetes keeps each file again.
    const names = (await readdir(path)).filter((name) => !name.startsWith('.')).sort();
    for (const name of names) {
      const entry = join(path, name);
      const file = posix.join(prefix, name);
      const stats = await stat(entry).catch(() => undefined);
      if (stats?.isDirectory()) await this.addFolder(entry, file).catch((error) => this.report(file, error));
      else if (DEFINITIONS_FILE.test(name)) await this.addFile(entry, file);
    }
  }

  async addFile(path: string, file: string): Promise<void> {
    try {
      this.sources.push({ file, text: await readText(path) });
    } catch (error) {
      this.report(file, error);
    }
  }

  private report(file: string, error: unknown): void {
    this.errors.push(diagnose(file, error));
  }
}

async function readText(path: string): Promise<string> {
  const stats = await stat(path);
  if (!stats.isFile()) throw new Error('This is not a regular file.');
  if (stats.size > MAX_FILE_MIB * 2 ** 20) throw new Error(`A definitions file has at most ${MAX_FILE_MIB} MiB.`);
  const bytes = await readFile(path);
  return decodeText(bytes, { declaredEncoding: declaredEncodingOf(bytes.toString('latin1', 0, PROLOG_LENGTH)) });
}

function diagnose(file: string, error: unknown): Diagnostic {
  const { line, column } = error instanceof TextDecodingError ? error : { line: 1, column: 1 };
  const { code = '', message } = error as NodeJS.ErrnoException;
  return { file, line, column, message: FILE_SYSTEM_FAULTS[code] ?? message };
}
