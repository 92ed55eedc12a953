import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/cli.js';
import { runCli, tempFolder } from '../support/index.js';
import { applicationFolder, typeCheck } from './application-folder.js';

const ODD_DEFINITIONS = `<Package Name="ODD">
  <DataStream Name="Values">
    <DataStreamArg Name="Größe" Type="FixedIntArray" Required="Yes" Description="Ends a comment: */ oops"/>
  </DataStream>
  <Class Name="Work-Order">
    <Event Name="Closed"/>
    <Event Name="Measured"><DataStreamRef Name="Values"/></Event>
  </Class>
</Package>`;

const PREAMBLE = [
  "import { Tidings } from 'tidings/client';",
  "import type { Definitions } from './definitions.js';",
  "const t = new Tidings<Definitions>({ url: '' });",
  "const doc = { type: 'Document', objectId: 'd' } as const;",
  "const order = { type: 'Work-Order', objectId: 'w' } as const;",
];

const RIGHT = [
  "t.me.subscribe({ type: 'Drawing', event: 'Attached', channels: [{ type: 'email' }] });",
  "t.me.subscribe({ type: 'Folder', objectId: 'f', recursive: true, event: 'Released' });",
  "t.publish([{ op: 'raise', ...doc, event: 'Attached', data: { Status: 'ok' } }, { op: 'delete', ...doc }]);",
  "t.session((s) => s.raise({ ...order, event: 'Measured', data: { Größe: [1] } }));",
  "t.session((s) => s.raise({ ...order, event: 'Closed' }));",
  "t.session((s) => s.create({ type: 'Part', attributes: { mass: 1.5, undeclared: [] } }));",
  't.session((s) => s.update({ ...doc, attributes: { state: null } }));',
  "t.session(async (s) => s.raise({ ...(await s.create({ type: 'Part' })), event: 'Superseded' }));",
  "t.me.subscribe({ ...(await t.session((s) => s.create({ type: 'Document' }))), event: 'Attached' });",
  "for await (const e of t.me.follow()) if (e.event === 'Attached') e.data.Status.trim();",
  "(await t.request('GET /v1/users/{user}/inbox/count', { path: { user: 'me' } })).unread.toFixed();",
  "new Tidings({ url: '' }).publish([{ op: 'raise', type: 'Any', objectId: 'a', event: 'Thing', data: { a: 1 } }]);",
];

const WRONG = [
  "t.me.subscribe({ type: 'Document', event: 'Atached' });",
  "t.me.subscribe({ type: 'Folder', event: 'Attached' });",
  "t.me.subscribe({ type: 'Documents', event: 'CreateObject' });",
  "t.me.inbox({ event: 'Atached' });",
  "t.publish([{ op: 'raise', ...doc, event: 'Released', data: { Revision: 'B' } }]);",
  "t.publish([{ op: 'raise', ...doc, event: 'Attached', data: { Status: 'ok', Domian: 'x' } }]);",
  "t.publish([{ op: 'raise', ...doc, event: 'Attached', data: { Status: 'ok', Revision: 'B' } }]);",
  "t.session((s) => s.raise({ ...doc, event: 'Attached', data: { Status: 7 } }));",
  "t.session((s) => s.raise({ ...doc, event: 'Attached' }));",
  "t.session((s) => s.raise({ ...order, event: 'Closed', data: { Status: 'ok' } }));",
  "t.session((s) => s.create({ type: 'Part', attributes: { mass: 'heavy' } }));",
  "t.session(async (s) => s.raise({ ...(await s.create({ type: 'Part' })), event: 'Attaching' }));",
  "for await (const e of t.me.follow()) if (e.event === 'Attached') e.data.Revision;",
  "t.request('GET /v1/user');",
  "t.request('GET /v1/users/{user}');",
  "t.request('GET /v1/users', { query: { limt: 1 } });",
  "t.request('POST /v1/auth/login', { body: { userId: 'ann' } });",
];

test('with the types that `defs types` writes, each wrong call fails to compile, and no right one', async () => {
  const lines = [...PREAMBLE, ...RIGHT, ...WRONG];
  const cwd = applicationFolder({
    'defs/INDEX.event': readFileSync(join(projectRoot, 'event-defs/INDEX.event'), 'utf8'),
    'defs/ODD.event': ODD_DEFINITIONS,
    'application.ts': lines.join('\n'),
  });
  const { status, stdout } = await runCli(['defs', 'types', 'defs'], { cwd });
  expect(status).toBe(0);
  writeFileSync(join(cwd, 'definitions.ts'), stdout);

  // As for a browser: with no types of Node.
  const errors = typeCheck(cwd, ['application.ts'], '--lib', 'es2022,dom');
  const refused = errors.map((error) => lines[Number(/^application\.ts\((\d+)/.exec(error)?.[1]) - 1] ?? error);
  expect([...new Set(refused)]).toEqual(WRONG);
});

test('definitions with errors leave the old types in place', async () => {
  const cwd = tempFolder({ 'a.event': '<Package Name="A"><Class Name="B" Extends="C"/></Package>', 'out.ts': 'old' });
  const result = await runCli(['defs', 'types', 'a.event', '--out', 'out.ts'], { cwd });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^a\.event:1:\d+: .*C/) });
  expect(readFileSync(join(cwd, 'out.ts'), 'utf8')).toBe('old');
});
