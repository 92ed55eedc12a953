import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/cli.js';

export const fixturesFolder = join(projectRoot, 'test/fixtures');

/** The versions that have a folder there. */
export function releases(): string[] {
  return readdirSync(fixturesFolder).filter((name) => /^\d+\.\d+\.\d+$/.test(name));
}

export function readFixture(release: string, file: string): string {
  return readFileSync(join(fixturesFolder, release, file), 'utf8');
}

/** The database of the application that was the release's source `app`. Release 0.1.0 had no sources. */
export function hasApplication(release: string): boolean {
  return existsSync(join(fixturesFolder, release, 'application.sql'));
}

/** The folder of a second installation, with tenants. Releases before 0.3.0 had none. */
export function hasTenants(release: string): boolean {
  return existsSync(join(fixturesFolder, release, 'tenants'));
}

/** So that a fixture does not expire as the years pass. */
export const KEEP_ALL = {
  TIDINGS_KEEP_SESSIONS: '30000d',
  TIDINGS_KEEP_IDEMPOTENCY_KEYS: '30000d',
  TIDINGS_KEEP_DELIVERIES: 'forever',
  TIDINGS_LOGIN_TTL: '30000d',
};
