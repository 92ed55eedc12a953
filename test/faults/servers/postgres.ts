import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { afterTestFile } from '../../support/after-test-file.js';
import { eventually, freePort, queryOnce } from '../../support/index.js';
import { account, findProgram, folderOfAccount } from './system-program.js';

/** `crash` is PostgreSQL's immediate shutdown: nothing is written, and the next start replays the log. */
const STOP_SIGNALS = { clean: 'SIGINT', crash: 'SIGQUIT' } as const;

export function postgresProgram(name: string): string {
  const advice = 'Install PostgreSQL (on Debian: apt-get install postgresql-15), or set POSTGRES_BIN to its programs.';
  return findProgram(name, [process.env.POSTGRES_BIN ?? '/usr/lib/postgresql/15/bin'], advice);
}

/** The system's PostgreSQL on a throw-away folder and a loopback port. */
export class Postgres {
  port = 0;
  url = '';
  private readonly folder = folderOfAccount();
  private child?: ChildProcess;

  static async create(): Promise<Postgres> {
    const postgres = new Postgres();
    const args = ['-D', postgres.folder, '-U', 'tidings', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
    await promisify(execFile)(postgresProgram('initdb'), args, { ...account, cwd: '/' });
    postgres.port = await freePort();
    postgres.url = `postgres://tidings@127.0.0.1:${postgres.port}/postgres`;
    afterTestFile(() => postgres.stop('crash'));
    await postgres.start();
    return postgres;
  }

  async start(): Promise<void> {
    const args = ['-D', this.folder, '-h', '127.0.0.1', '-p', String(this.port), '-k', ''];
    this.child = spawn(postgresProgram('postgres'), args, { ...account, cwd: '/', stdio: 'ignore' });
    await eventually(() => queryOnce(this.url, 'SELECT'), 60_000);
  }

  async stop(how: keyof typeof STOP_SIGNALS): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (child?.kill(STOP_SIGNALS[how])) await once(child, 'exit');
  }

  /** Returns how many it ended. */
  async endConnections(): Promise<number> {
    const [{ ended }] = await queryOnce(
      this.url,
      `SELECT count(pg_terminate_backend(pid))::int AS ended FROM pg_stat_activity WHERE datname LIKE 'tidings%'`,
    );
    return ended;
  }

  /** Stops the server's processes in their tracks: connections stay open, and nothing answers. */
  async whileFrozen(work: () => Promise<unknown>): Promise<void> {
    const backends = await queryOnce(this.url, `SELECT pid FROM pg_stat_activity WHERE datname LIKE 'tidings%'`);
    const signalAll = (signal: NodeJS.Signals) => {
      for (const { pid } of [this.child!, ...backends]) {
        try {
          process.kill(pid, signal);
        } catch {
          // It has ended since it was listed.
        }
      }
    };
    signalAll('SIGSTOP');
    await work().finally(() => signalAll('SIGCONT'));
  }
}
