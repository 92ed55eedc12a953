import * as client from '../../src/client/index.js';
import { createDatabase, runCli, startTidings, tempFolder, useTidings } from '../support/index.js';
import { asUser, jsonLines, parseLines } from './as-user.js';
import { workerUrls } from '../support/database.js';

const server = useTidings({ env: { TIDINGS_TENANTS: 'on' } });
const admin = (url = server.url) => new client.Tidings({ url, token: server.adminKey });
const run = (args: string[], input?: string) => asUser(server.admin).run(args, { input });
const refusal = (words: string) => ({ status: 1, stdout: '', stderr: expect.stringContaining(words) });

const EVERYWHERE = { type: 'Part', event: '*', to: ['group:staff'] };
const NAME_ONE = 'Name one with --tenant or TIDINGS_TENANT.';
const PUBLISH = ['publish', 'Document', 'Attached', '--object', 'd1', '--data', '{"Status": "Succeeded"}'];
const installationRows = async () => admin().sharedSubscriptions().all();

beforeAll(async () => {
  for (const id of ['acme', 'globex', 'initech']) {
    await admin().putTenant(id);
    await admin().tenant(id).user('ann').put({ email: 'ann@example.com' });
  }
  await admin().share('owners', EVERYWHERE);
  await admin().share('staff', EVERYWHERE);
});

test('--tenant goes before TIDINGS_TENANT, which may be in .env', async () => {
  const cwd = tempFolder({ '.env': 'TIDINGS_TENANT=initech\n' });
  const inFolder = (...args: string[]) => asUser(server.admin).run(args, { cwd });
  await inFolder('subscribe', 'Document', 'Attached', '--user', 'ann');
  await inFolder(...PUBLISH);
  const [own, other] = await Promise.all([
    inFolder('tail', '--user', 'ann', '--from-start', '--count', '1', '--json'),
    inFolder('inbox', '--user', 'ann', '--tenant', 'globex'),
  ]);
  expect(parseLines(own.stdout)).toMatchObject([{ objectId: 'd1' }]);
  expect(other.stdout).toBe('No entries.\n');
});

test('a tenant that is missing, empty or unknown is named as the cause, and nothing is stored', async () => {
  const before = await installationRows();
  const row = jsonLines([{ kind: 'shared', name: 'owners', type: 'Document', event: '*', to: ['group:acme'] }]);
  const { env } = asUser(server.admin);
  expect(
    await Promise.all([
      run(PUBLISH),
      run(['publish', '--file', '-'], jsonLines([{ op: 'create', type: 'Document' }])),
      run(['export', '--all']),
      run(['import', '-'], row),
      run(['import', '-', '--tenant', ''], row),
      runCli(['import', '-'], { env: { ...env, TIDINGS_TENANT: ' ' }, input: row }),
      run(['import', '-', '--tenant', 'acne'], row),
    ]),
  ).toEqual(
    [NAME_ONE, NAME_ONE, NAME_ONE, NAME_ONE, '--tenant: "" is no', 'TIDINGS_TENANT: "" is no', 'no tenant "acne"'].map(
      refusal,
    ),
  );
  expect(await installationRows()).toEqual(before);
});

test("one tenant's export imports whole into another, and leaves the installation alone", async () => {
  const acme = admin().tenant('acme');
  const ann = acme.user('ann');
  await acme.share('owners', { type: 'Document', event: '*', to: ['attribute:name'] });
  await ann.subscribe({ type: 'Document', event: 'Attached', channels: [{ type: 'email' }] });
  await ann.setWatch('Document', 'd7', { state: 'watching' });
  await ann.setWatch('Document', 'd8', { state: 'muted' });
  await ann.updatePreferences({ autoWatch: false, optOuts: ['owners'], mailOptOuts: ['staff'] });
  const before = [await installationRows(), await admin().user('ann').get()];

  const exported = await run(['export', '--all', '--tenant', 'acme']);
  expect(exported.stderr).toContain('--installation');
  const kinds = parseLines(exported.stdout).map(({ kind }) => kind);
  expect(kinds).toEqual(['shared', 'preferences', 'mute', undefined, undefined]);
  expect(await run(['import', '-', '--tenant', 'globex'], exported.stdout)).toMatchObject({ status: 0 });
  expect((await run(['export', '--all', '--tenant', 'globex'])).stdout).toBe(exported.stdout);

  expect(await run(['import', '-', '--installation'], exported.stdout)).toEqual(refusal('line 2 is none'));
  expect([await installationRows(), await admin().user('ann').get()]).toEqual(before);
});

test('--installation carries the shared subscriptions that hold everywhere, but not with a key that was made in a tenant', async () => {
  const { env } = asUser(server.admin);
  const { stdout } = await runCli(['export', '--installation'], { env: { ...env, TIDINGS_TENANT: 'acme' } });
  expect(parseLines(stdout)).toMatchObject([
    { name: 'owners', ...EVERYWHERE },
    { name: 'staff', ...EVERYWHERE },
  ]);
  await admin().unshare('staff');
  expect((await run(['import', '-', '--installation'], stdout)).stdout).toContain('1 created, 0 replaced, 1 unchanged');
  expect(await installationRows()).toHaveLength(2);

  const acme = admin().tenant('acme');
  await acme.user('robot').put({ roles: ['service'] });
  const { key } = await acme.request('POST /v1/users/{user}/keys', { path: { user: 'robot' }, body: { name: 'k' } });
  const asCustomer = { env: { ...env, TIDINGS_TOKEN: key }, input: stdout };
  expect(await runCli(['import', '-', '--installation'], asCustomer)).toEqual(refusal('made in the tenant "acme"'));
});

test('a copy keeps its tenants, and after-restore and reset-password work on it, even without default', async () => {
  await admin().deleteTenant('default');
  const database = await createDatabase();
  const administer = async (DATABASE_URL: string, ...args: string[]) => {
    const { stdout, ...rest } = await runCli(['admin', ...args], { env: { DATABASE_URL, TIDINGS_TENANT: 'acme' } });
    expect(rest).toEqual({ status: 0, stderr: '' });
    return stdout;
  };
  // Citus has no snapshot over all its nodes.
  if (workerUrls.length > 0) await server.kill('SIGTERM');
  await administer(server.database.url, 'copy-database', database.url);
  await administer(database.url, 'after-restore');
  const password = (await administer(database.url, 'reset-password')).trim().split(' ').at(-1)!;

  const copy = await startTidings({ database });
  try {
    const restored = await admin(copy.url).login({ userId: 'admin', password });
    await restored.putTenant('later');
    expect((await restored.tenants().all()).map(({ id }) => id)).toEqual(['acme', 'globex', 'initech', 'later']);
    expect(await restored.tenant('initech').user('ann').inbox().all()).toMatchObject([{ objectId: 'd1' }]);
    await expect(restored.objects().all()).rejects.toMatchObject({ code: 'tenant_required' });
  } finally {
    await copy.stop();
    await database.drop();
  }
});
