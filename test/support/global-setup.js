import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { accessSync, chmodSync, constants, mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

const IN_MEMORY = '/dev/shm';
const ROOM_NEEDED = 2 ** 32;

/** One folder for all temporary files, one PostgreSQL, and in it one migrated database for the tests to copy. */
export default setUpOn(startPostgres);

export function setUpOn(start) {
  return ({ rootDir }) => setUp(rootDir, start);
}

async function setUp(rootDir, start) {
  const before = { ...process.env };
  const folder = folderInMemory() ?? mkdtempSync(join(tmpdir(), 'tidings-test-'));
  // As with /tmp itself: under root, PostgreSQL runs as another user.
  chmodSync(folder, 0o1777);
  process.env.TMPDIR = folder;

  const postgres = process.env.TEST_DATABASE_URL ? undefined : await start(join(folder, 'data'));
  const url = (process.env.TEST_DATABASE_URL ??= postgres.url);
  const template = (process.env.TEST_DATABASE_TEMPLATE = `tidings_template_${randomBytes(6).toString('hex')}`);
  globalThis.endTestRun = async () => {
    await (postgres ? postgres.stop() : execute(url, `DROP DATABASE IF EXISTS ${template}`));
    rmSync(folder, { recursive: true, maxRetries: 5 });
    // In watch mode the next run sets up again.
    for (const name of ['TMPDIR', 'TEST_DATABASE_URL']) delete process.env[name];
    Object.assign(process.env, before);
  };

  try {
    await execute(url, `CREATE DATABASE ${template} TEMPLATE template0 ENCODING 'UTF8'`);
    const env = { DATABASE_URL: Object.assign(new URL(url), { pathname: `/${template}` }).href };
    const run = (command) =>
      execFileSync(process.execPath, [join(rootDir, 'bin/tidings.js'), command], { cwd: folder, env });
    run('migrate');
    await postgres?.prepare?.(env.DATABASE_URL, run);
  } catch (error) {
    await globalThis.endTestRun();
    throw error;
  }
}

async function startPostgres(folder) {
  const { startEmbeddedPostgres } = await import('../../dist/src/platform/embedded/embedded-postgres.js');
  return startEmbeddedPostgres(folder);
}

async function execute(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** In memory, initdb and commits wait for no disk, although fsync stays on. The folder must allow programs to run. */
function folderInMemory() {
  let folder;
  try {
    const { bavail, bsize } = statfsSync(IN_MEMORY);
    if (bavail * bsize < ROOM_NEEDED) return undefined;
    folder = mkdtempSync(join(IN_MEMORY, 'tidings-test-'));
    writeFileSync(join(folder, 'program'), '', { mode: 0o700 });
    accessSync(join(folder, 'program'), constants.X_OK);
    return folder;
  } catch {
    if (folder) rmSync(folder, { recursive: true });
    return undefined;
  }
}
