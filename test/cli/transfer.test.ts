import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { tempFolder, useTidings } from '../support/index.js';
import { asUser, jsonLines, parseLines, SMALL_HEAP } from './as-user.js';

const server = useTidings({ env: { TIDINGS_WEBHOOK_ALLOW: '127.0.0.0/8' } });
const admin = () => asUser(server.admin);

const AWKWARD_IDS = [
  ...['=1+1', '+1', '-1', '@SUM(A1)', "'=1", ' =1', '\t=1', 'a;=1', 'a\r\n=1', '＝1'],
  ...[
    '007',
    '12345678901234567890',
    '1E5',
    '#N/A',
    'null',
    ' ',
    ' padded ',
    'a,"b"',
    'Müller 😀',
    '\uFEFFa',
    'objectId',
  ],
];

describe('export, then import', () => {
  const userId = '=user';
  const stored = () => server.admin.list(`/v1/subscriptions?userId=${encodeURIComponent(userId)}`);

  beforeAll(async () => {
    await server.user(userId, { email: 'user@example.test' });
    const items = [
      ...AWKWARD_IDS.map((objectId) => ({ type: 'Document', objectId, event: 'Attached' })),
      {
        ...{ type: 'Folder', objectId: 'f', event: 'Released', expiresAt: '2999-01-01T00:00:00Z' },
        ...{ recursive: true, ignoreOwn: true, paused: true },
        filters: [
          { category: 'ON_PUBLISHER', name: 'a;=b', value: '[name is_in ("a,b", c)]' },
          { category: 'ON_EVENT', name: 'Revision', value: 'B' },
        ],
        channels: [
          { type: 'email', locale: 'de', digest: { every: 'week', on: 'monday', at: '09:00' } },
          { type: 'webhook', url: 'http://127.0.0.1/hook' },
        ],
      },
    ];
    await server.admin.post('/v1/subscriptions', { items: items.map((item) => ({ userId, ...item })) });
  });

  test.each(['all.csv', 'all.jsonl'])('of %s changes nothing, and restores what was removed', async (name) => {
    const { run, json } = admin();
    const file = join(tempFolder(), name);
    const before = await stored();
    const exported = async () => parseLines((await run(['export', '--user', userId])).stdout);
    const portable = await exported();
    expect(await json('export', file, '--user', userId)).toEqual({ exported: AWKWARD_IDS.length + 1, file });
    expect(readFileSync(file, 'utf8')).not.toContain('whsec_');

    expect(await json('import', file)).toMatchObject({ created: 0, replaced: 0, unchanged: before.length, errors: [] });
    expect(await stored()).toEqual(before);

    await server.admin.delete(`/v1/users/${encodeURIComponent(userId)}/subscriptions?all=true`);
    const secrets = [{ userId, secret: expect.stringMatching(/^whsec_/) }];
    expect(await json('import', file)).toMatchObject({ created: before.length, errors: [], secrets });
    expect(new Set(await exported())).toEqual(new Set(portable));
  });

  test.each([',', ';', '\t'])('no cell is a formula to a spreadsheet that splits at %j', async (delimiter) => {
    const { stdout } = await admin().run(['export', '--format', 'csv', '--user', userId]);
    const cells = parse(stdout, { delimiter, bom: true, relax_quotes: true, relax_column_count: true }).flat();
    expect(cells.length).toBeGreaterThan(AWKWARD_IDS.length);
    expect(cells.filter((cell) => /^\s*[=+\-@＝]/.test(cell))).toEqual([]);
  });
});

test('import stores the good rows, names the line of each bad one, and can be run again', async () => {
  const ann = await server.user('ann');
  const rows = [
    'userId,type,objectId,event,paused',
    'ann,Document,"two\nlines",Attached,',
    '',
    'ann,Document,a,Atached,',
    'nobody,Document,b,Attached,',
    'ann,Document,c,Attached,perhaps',
    'ann,Document,1.23E+11,Attached,',
    'ann,Document,d,Attached,no',
    'ann,Document,d,Attached,yes',
    'ann,Document,e,Attached,,surplus',
  ];
  const load = (lines: string[]) => admin().run(['import', '-'], { input: lines.join('\r\n') });

  const { status, stdout, stderr } = await load(rows);
  expect([status, stdout]).toEqual([1, '2 created, 0 replaced, 0 unchanged, 6 rows refused.\n']);
  const causes = [
    /2: warning: objectId/,
    /5: event.*Attached/,
    /6: .*nobody/,
    /7: paused/,
    /8: objectId/,
    /10: Line 9/,
    /11: .*surplus/,
  ];
  expect(stderr.trim().split('\n')).toEqual(causes.map((cause) => expect.stringMatching(cause)));

  const mended = await load([rows[0]!, rows[1]!, 'ann,Document,a,Attached,', 'ann,Document,d,Attached,yes']);
  expect(mended).toEqual({ status: 0, stdout: '1 created, 1 replaced, 1 unchanged, 0 rows refused.\n', stderr: '' });
  expect(await ann.list('/v1/users/me/subscriptions')).toHaveLength(3);
});

test('a cell names channels by their types, which the server checks', async () => {
  const user = await server.user();
  const input = 'userId,type,event,channels\nme,Part,Released,Push preferred\nme,Part,Superseded,pusch';
  const { stderr } = await asUser(user).run(['import', '-'], { input });
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(/3: .*Did you mean "push"/)]);
  expect(await user.list('/v1/users/me/subscriptions')).toMatchObject([
    { channels: [{ type: 'push' }, { type: 'preferred' }] },
  ]);
});

test("a subscriber moves more than one call's worth of their own, and none of another's", async () => {
  const { run } = asUser(await server.user());
  const own = Array.from({ length: 1001 }, (_, n) => ({ type: 'Part', objectId: `p${n}`, event: 'Released' }));
  const input = jsonLines([{ ...own[0], userId: 'admin' }, ...own]);
  const { status, stdout } = await run(['import', '-', '--user', 'me', '--json'], { input });
  expect([status, JSON.parse(stdout)]).toMatchObject([1, { created: 1001, errors: [{ line: 1 }] }]);
  const again = await run(['import', '-'], { input: (await run(['export'])).stdout });
  expect(again.stdout).toBe('0 created, 0 replaced, 1001 unchanged, 0 rows refused.\n');
});

test('import takes an array that is larger than its heap, and compares its first row with its last', async () => {
  const user = await server.user();
  const row = { userId: 'me', type: 'Part', event: 'Released', expiresAt: '02/01/2999' };
  const padded = { ...row, createdBy: 'x'.repeat(10_000) };
  const cwd = tempFolder({
    'big.json': JSON.stringify([...Array(6000).fill(padded), { ...row, expiresAt: '25/11/2999' }]),
  });
  const { stdout } = await asUser(user).run(['import', 'big.json', '--json'], {
    cwd,
    nodeArgs: SMALL_HEAP,
  });
  const errors = [{ line: 1, item: 6001, message: expect.stringContaining('Item 1 has the same') }];
  expect(JSON.parse(stdout)).toMatchObject({ created: 1, unchanged: 5999, errors });
  expect(await user.list('/v1/users/me/subscriptions')).toMatchObject([{ expiresAt: '2999-01-02T00:00:00.000Z' }]);
});

test('import refuses more rows than it has memory for, before it stores any', async () => {
  const user = await server.user();
  const input = `userId,type,event\n${'me,Part,Released\n'.repeat(100_000)}`;
  const { status, stderr } = await asUser(user).run(['import', '-'], { input, nodeArgs: SMALL_HEAP });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/has 100000 rows, and there is memory for \d+\. Split/)]);
  expect(await user.list('/v1/users/me/subscriptions')).toEqual([]);
});

describe('what a user has said no to', () => {
  async function exportThenDecline() {
    const user = await server.user(undefined, { email: 'reader@example.test' });
    const { userId } = await user.get('/v1/auth/identity');
    const subscribe = (objectId: string, fields: object = {}) =>
      user.post('/v1/users/me/subscriptions', {
        type: 'Part',
        objectId,
        event: 'Released',
        channels: [{ type: 'email' }],
        ...fields,
      });
    for (const objectId of ['paused', 'ended', 'opted-out']) await subscribe(objectId);
    const exported = async (...args: string[]) => (await admin().run(['export', '--user', userId, ...args])).stdout;
    const input = await exported();
    await subscribe('paused', { paused: true });
    await user.delete('/v1/users/me/subscriptions?type=Part&objectId=ended');
    await subscribe('opted-out', { channels: [{ type: 'email', optedOut: true }] });
    return { userId, input, exported };
  }

  test('stays, and is reported, until a flag overrides it', async () => {
    const { input, exported } = await exportThenDecline();
    const declined = await exported();
    const { status, stdout } = await admin().run(['import', '-', '--json'], { input });
    const reasons = { paused: 'paused', ended: 'unsubscribed', 'opted-out': 'opted_out' } as Record<string, string>;
    const left = parseLines(input).map(({ objectId }, at) => ({ line: at + 1, reason: reasons[objectId] }));
    expect([status, JSON.parse(stdout), await exported()]).toMatchObject([
      0,
      { created: 0, replaced: 0, left },
      declined,
    ]);
    expect((await admin().run(['import', '-'], { input })).stdout).toMatch(/3 rows left out.*--override-opt-outs/);

    await admin().run(['import', '-', '--override-opt-outs'], { input });
    expect(new Set(parseLines(await exported()))).toEqual(new Set(parseLines(input)));
  });

  test.each(['csv', 'jsonl'])('moves with an export as %s', async (format) => {
    const { userId, exported } = await exportThenDecline();
    const input = await exported('--format', format);
    await server.admin.delete(`/v1/users/${userId}`);
    const user = await server.user(userId, { email: 'reader@example.test' });
    const load = async () => (await admin().run(['import', '-'], { input })).stdout;
    expect([await load(), await load()]).toEqual([
      expect.stringMatching(/^2 created/),
      expect.stringMatching(/2 unchanged/),
    ]);
    const [stored] = await user.list('/v1/users/me/subscriptions?type=Part&objectId=opted-out');
    expect(stored.channels).toEqual([{ type: 'email', optedOutAt: expect.any(String) }]);
  });
});

test('a failed export leaves the old file', async () => {
  const cwd = tempFolder({ 'all.csv': 'old' });
  const { run, env } = admin();
  expect((await run(['export', 'all.csv'], { cwd, env: { ...env, TIDINGS_TOKEN: 'unknown' } })).status).toBe(1);
  expect(readFileSync(join(cwd, 'all.csv'), 'utf8')).toBe('old');
});
