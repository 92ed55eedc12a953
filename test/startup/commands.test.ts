import { spawn } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/cli.js';
import {
  createDatabase,
  eventually,
  freePort,
  runCli,
  startSmtp,
  tempFolder,
  type TestDatabase,
} from '../support/index.js';
import { serve, spawnServer } from './serve.js';

let database: TestDatabase;
beforeAll(async () => {
  database = await createDatabase();
});
afterAll(() => database.drop());

test('--help lists the commands and loads no server', async () => {
  const { status, stdout, stderr } = await runCli(['--help'], { env: { NODE_DEBUG: 'esm' } });
  expect(status).toBe(0);
  for (const command of ['serve', 'migrate', 'admin', 'defs']) expect(stdout).toContain(`\n  ${command} `);
  expect(stderr).toContain('node_modules/commander/');
  expect(stderr).not.toMatch(/node_modules\/(@nestjs|typeorm|fastify|pg)\//);
});

test('an old Node is named as the cause', async () => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions,'node',{value:'20.18.3'})`;
  expect(await runCli(['serve'], { nodeArgs: ['--import', pretend] })).toMatchObject({
    status: 1,
    stderr: 'Tidings needs Node.js 20.19+, 22.13+, or 24.11 and later; this is 20.18.3.\n',
  });
});

test('an unknown role is refused with the choices', async () => {
  expect(await runCli(['serve', '--role', 'web'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('all, api, worker'),
  });
});

test('an allowance that no channel has is refused with the choices', async () => {
  const provider = { TIDINGS_JWKS_URL: 'http://127.0.0.1/keys', TIDINGS_JWT_ISSUER: 'a', TIDINGS_JWT_AUDIENCE: 'b' };
  const env = { DATABASE_URL: database.url, PORT: '0', ...provider, TIDINGS_JWT_ALLOW: 'Push, pager' };
  expect(await runCli(['serve'], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"pager" in TIDINGS_JWT_ALLOW must be one of webhook, chat, push, address.'),
  });
});

test('migrate names what it ran', async () => {
  const { stdout } = await runCli(['migrate'], { env: { DATABASE_URL: database.url } });
  const ran = await database.query('SELECT name FROM migrations ORDER BY id');
  expect(stdout).toBe(`${ran.map(({ name }) => `Ran ${name}\n`).join('')}The database is up to date.\n`);
});

test("the escapes in a database's name are read as psql reads them", async () => {
  const url = new URL(database.url);
  const name = `${url.pathname.slice(1)} #1/é?`;
  await database.query(`CREATE DATABASE "${name}" TEMPLATE template0 ENCODING 'UTF8'`);
  url.pathname = encodeURIComponent(name);
  const result = await runCli(['migrate'], { env: { DATABASE_URL: url.href } });
  await database.query(`DROP DATABASE "${name}" WITH (FORCE)`);
  expect(result).toMatchObject({ status: 0, stderr: '' });
});

test('reset-password names an unknown user', async () => {
  expect(await runCli(['admin', 'reset-password', 'zoe'], { env: { DATABASE_URL: database.url } })).toEqual({
    status: 1,
    stdout: '',
    stderr: 'There is no user "zoe".\n',
  });
});

test('serve reads .env, lets the environment win, and prints the database without its credentials', async () => {
  const cwd = tempFolder({ '.env': `DATABASE_URL=${database.url}\nPORT=nonsense\nTIDINGS_LOGLEVEL=warn\n` });
  const { stdout, stderr } = await (await serve({ cwd })).signal('SIGTERM');
  const { host, pathname } = new URL(database.url);
  expect(stdout).toContain(`Its data is in PostgreSQL at ${host}${pathname}\n`);
  expect(stdout).toMatch(/^Tidings is listening on /);
  expect(stderr).toBe('Warning: TIDINGS_LOGLEVEL is not a setting and is ignored. Did you mean "TIDINGS_LOG_LEVEL"?\n');
});

test('wrong settings stop serve together, with no stack and no secret', async () => {
  expect(await spawnServer({ env: { PORT: '80a', TIDINGS_ADMIN_KEY: 'hunter2' } }).result).toEqual({
    status: 1,
    stdout: '',
    stderr:
      'PORT should be a whole number from 0 to 65535; it is "80a".\n' +
      'TIDINGS_ADMIN_KEY should be at least 32 ASCII characters, with no spaces.\n',
  });
});

test('a database that is not there is one line', async () => {
  const DATABASE_URL = `postgres://ann:hunter2@127.0.0.1:${await freePort()}/tidings`;
  const { status, stderr } = await spawnServer({ env: { DATABASE_URL, TIDINGS_DATABASE_WAIT: 'off' } }).result;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^Cannot connect to the database .*ECONNREFUSED.*\n$/)]);
  expect(stderr).not.toContain('hunter2');
});

test('a port that is taken is one line', async () => {
  const { port } = await startSmtp();
  expect(await spawnServer({ env: { DATABASE_URL: database.url, PORT: String(port) } }).result).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(`^Cannot listen on 127.0.0.1:${port} .*another program.*\n$`),
  });
});

test('SIGTERM to npm start ends the server too', async () => {
  const env = { PATH: process.env.PATH, HOME: tempFolder(), PORT: '0', DATABASE_URL: database.url };
  const args = ['start', '--ignore-scripts', '--no-update-notifier'];
  // A folder of its own, so that a developer's .env is not read.
  const cwd = tempFolder({ 'package.json': readFileSync(join(projectRoot, 'package.json')) });
  symlinkSync(join(projectRoot, 'bin'), join(cwd, 'bin'));
  const npm = spawn('npm', args, { cwd, env, detached: true });
  let output = '';
  npm.stdout.on('data', (text) => (output += text));
  try {
    await eventually(() => expect(output).toContain('Tidings is listening'));
    npm.kill('SIGTERM');
    // The server holds npm's output open for as long as it runs.
    await eventually(() => npm.stdout.readableEnded);
  } finally {
    if (!npm.stdout.readableEnded) process.kill(-npm.pid!, 'SIGKILL');
  }
});
