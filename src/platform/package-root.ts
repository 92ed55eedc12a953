import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder of Tidings' own package.json, whether this file runs from src/ or from dist/src/. */
export const packageRoot: string = nearestPackageFolder(dirname(fileURLToPath(import.meta.url)));

function nearestPackageFolder(folder: string): string {
  if (existsSync(join(folder, 'package.json'))) return folder;
  const parent = dirname(folder);
  if (parent === folder) throw new Error('Tidings cannot find its own package.json.');
  return nearestPackageFolder(parent);
}
