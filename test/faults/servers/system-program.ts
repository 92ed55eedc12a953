import { chownSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { tempFolder } from '../../support/index.js';

const NOBODY = 65_534;

/** Neither PostgreSQL nor PgBouncer runs as root. */
export const account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

export function findProgram(name: string, likelyFolders: string[], advice: string): string {
  const folders = [...likelyFolders, ...(process.env.PATH ?? '').split(delimiter)];
  const path = folders.map((folder) => join(folder, name)).find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`The fault suite needs the program ${name}. ${advice}`);
  return path;
}

export function folderOfAccount(files?: Record<string, string>): string {
  const folder = tempFolder(files);
  if (account.uid) chownSync(folder, account.uid, account.gid);
  return folder;
}
