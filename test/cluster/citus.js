// JavaScript that imports nothing of the project, because Jest's global set-up and the benchmark load it too.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';

const NOBODY = 65_534;
const START_MS = 60_000;
const KEPT_LOG = 100_000;

const SETTINGS = [
  'shared_preload_libraries=citus',
  'citus.node_conninfo=sslmode=disable',
  'citus.local_hostname=127.0.0.1',
  'citus.recover_2pc_interval=1s',
  'jit=off',
  // Lets a shard move without blocking its writes.
  'wal_level=logical',
  // Each database has a background worker of its own.
  'max_worker_processes=64',
  'max_connections=300',
  'max_locks_per_transaction=256',
];

/** PostgreSQL does not run as root. */
const account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
const program = (name) => join(process.env.TIDINGS_POSTGRES_BIN ?? '', name);

/** Why no cluster can be started, if so. */
export function findLack() {
  const need = 'It must name the programs of a PostgreSQL that has Citus.';
  if (!process.env.TIDINGS_POSTGRES_BIN) return `TIDINGS_POSTGRES_BIN is not set. ${need}`;
  if (!existsSync(program('pg_config'))) return `TIDINGS_POSTGRES_BIN holds no pg_config. ${need}`;
  const control = join(execFileSync(program('pg_config'), ['--sharedir']).toString().trim(), 'extension/citus.control');
  return existsSync(control) ? undefined : `The PostgreSQL in TIDINGS_POSTGRES_BIN lacks ${control}. ${need}`;
}

/** One server, on a throw-away folder and a loopback port. */
export class Node {
  port = 0;
  url = '';
  /** The end of what it has logged. */
  log = '';
  folder;
  #child;
  #settings;

  constructor(settings, parentFolder) {
    this.folder = mkdtempSync(join(parentFolder, 'tidings-node-'));
    this.#settings = settings;
    if (account.uid) chownSync(this.folder, account.uid, account.gid);
  }

  /** @returns {number} */
  get pid() {
    return this.#child.pid;
  }

  async startEmpty() {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    this.port = probe.address().port;
    await promisify(probe.close.bind(probe))();
    this.url = `postgres://tidings@127.0.0.1:${this.port}/postgres`;
    const args = ['-D', this.folder, '-U', 'tidings', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
    await promisify(execFile)(program('initdb'), args, { ...account, cwd: '/' });
    await this.start();
  }

  async start() {
    const args = ['-D', this.folder, '-h', '127.0.0.1', '-p', String(this.port), '-k', ''];
    this.#child = spawn(program('postgres'), [...args, ...this.#settings.map((one) => `--${one}`)], {
      ...account,
      cwd: '/',
    });
    this.#child.stderr.on('data', (text) => (this.log = this.log.slice(-KEPT_LOG) + text));
    for (const deadline = Date.now() + START_MS; !(await this.query('SELECT').catch(() => false)); await sleep(50)) {
      if (Date.now() > deadline) throw new Error(`A node did not start:\n${this.log}`);
    }
  }

  /** PostgreSQL's immediate shutdown: nothing is written, and the next start replays the log. */
  async crash() {
    if (this.#child?.kill('SIGQUIT')) await once(this.#child, 'exit');
  }

  /** Runs in the database that `url` names, on this node. */
  async query(sql, url = this.url) {
    const client = new pg.Client(Object.assign(new URL(url), { port: this.port }).href).on('error', () => undefined);
    await client.connect();
    return (await client.query(sql).finally(() => client.end())).rows;
  }
}

/** A coordinator and its workers. */
export class Citus {
  /** @type {Node[]} */
  nodes = [];
  #newNode;

  constructor(settings, parentFolder) {
    this.#newNode = () => new Node([...SETTINGS, ...settings], parentFolder);
  }

  static async create(workers, settings = [], parentFolder = tmpdir()) {
    const citus = new Citus(settings, parentFolder);
    globalThis.afterTestFile?.(() => citus.remove());
    await Promise.all(Array.from({ length: workers + 1 }, () => citus.#startNode()));
    return citus;
  }

  get coordinator() {
    return /** @type {Node} */ (this.nodes[0]);
  }

  get workers() {
    return this.nodes.slice(1);
  }

  /** Gives a database of the coordinator the extension and the workers. */
  async spread(url) {
    await this.coordinator.query('CREATE EXTENSION citus', url);
    await this.coordinator.query(`SELECT citus_set_coordinator_host('127.0.0.1', ${this.coordinator.port})`, url);
    for (const worker of this.workers) await this.#join(url, worker);
  }

  async addWorker(url) {
    await this.#join(url, await this.#startNode());
  }

  async remove() {
    await Promise.all(this.nodes.map((node) => node.crash()));
    for (const { folder } of this.nodes) rmSync(folder, { recursive: true, force: true });
  }

  async #join(url, worker) {
    await worker.query(`CREATE DATABASE ${new URL(url).pathname.slice(1)}`);
    await worker.query('CREATE EXTENSION citus', url);
    await this.coordinator.query(`SELECT citus_add_node('127.0.0.1', ${worker.port})`, url);
  }

  async #startNode() {
    const node = this.#newNode();
    this.nodes.push(node);
    await node.startEmpty();
    return node;
  }
}
