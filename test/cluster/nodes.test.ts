import { setTimeout as sleep } from 'node:timers/promises';
import { partition } from 'es-toolkit';
import { unique } from '../core/operations.js';
import { closeReaders, followEventStream, objectIds } from '../live/readers.js';
import { eventually, type Smtp, startSmtp, type TestDatabase, useTidings } from '../support/index.js';
import {
  comment,
  COMMENTED,
  commentsTo,
  HELPDESK,
  type NamingApi,
  newMember,
  newTenant,
  outcomeOf,
  ticket,
  tokenOf,
} from '../tenants/helpdesk.js';
import { Citus } from './citus.js';
import { createDistributed, homeOf } from './installation.js';

let citus: Citus, database: TestDatabase, smtp: Smtp, ann: string;
const tenants: NamingApi[] = [];

const tidings = useTidings(async () => {
  [citus, smtp] = await Promise.all([Citus.create(2, ['citus.shard_count=6']), startSmtp()]);
  database = await createDistributed(citus);
  const env = { ...HELPDESK, TIDINGS_TENANTS: 'on', SMTP_URL: smtp.url, PUBLIC_URL: 'https://tidings.example' };
  return { database, env };
});
afterEach(closeReaders);

beforeAll(async () => {
  while (tenants.length < 10) tenants.push(await newTenant(tidings));
  ann = await newMember(tenants, { email: 'ann@example.com' }, [{ type: 'email' }]);
  const toDo = { ...COMMENTED, to: ['group:staff'], follow: true, doneWhen: '[level == 9]' };
  await tidings.admin.put('/v1/shared-subscriptions/staff', { ...toDo, channels: [{ type: 'email', hold: '1s' }] });
  await tidings.admin.put('/v1/timers/idle', { type: 'Ticket', when: '[level == 5]', after: '1s', raise: 'Closing' });
  for (const api of tenants) await api.put('/v1/users/bob', { email: 'bob@example.com', groups: ['staff'] });
});

const mailed = (to: string, text: string) => smtp.mailsTo(to).some((mail) => mail.text!.includes(text));

/** Takes a tenant through each kind of write that a save makes, and through the reads and the work that follow. */
async function workIn(api: NamingApi): Promise<void> {
  const [folder, id, gone, text] = ['folder', 'ticket', 'gone', 'text'].map(unique) as [string, string, string, string];
  const save = (...operations: object[]) => api.post('/v1/publish', { operations }, { 'idempotency-key': unique() });
  const count = (user: string) => api.get(`/v1/users/${user}/inbox/count`);
  const [before, parent] = [await count('bob'), { type: 'Ticket', objectId: folder }];
  const readers = [`user:${ann}`, 'group:staff'];

  await save(ticket(folder, { attributes: {}, readers }), ticket(id, { attributes: { level: 5 }, parent }));
  await save(comment(id, text, { key: 'one' }), ticket(gone, { attributes: {}, parent }));
  await eventually(() => mailed('ann@example.com', text) && mailed('bob@example.com', text));
  await eventually(async () => (await api.list(`/v1/events?objectId=${id}&event=Closing`)).length === 1);
  await save(comment(id, 'amended', { key: 'one' }), comment(gone, '', { key: 'two' }));
  await save(ticket(gone, { op: 'withdraw', event: 'Commented', key: 'two' }));
  await save(ticket(gone, { op: 'delete', erase: true }), ticket(id, { op: 'update', attributes: { level: 9 } }));
  expect((await commentsTo(api, ann)).at(-1)).toBe('amended');
  expect((await api.get(`/v1/users/${ann}/inbox`)).items[0].objectId).toBe(id);
  expect(await api.post(`/v1/users/${ann}/inbox/read`, { all: true })).toMatchObject({ updated: expect.any(Number) });
  expect(await count('bob')).toMatchObject({ open: before.open });
  await save(ticket(folder, { op: 'update', readers: [] }));
  await eventually(async () => expect((await count('bob')).total).toBe(before.total));
}

test('a worker that is lost during a commit is an outage', async () => {
  const api = await newTenant(tidings);
  const { node } = await homeOf(citus, database, api.tenant);
  const [{ shard }] = await database.query(
    `SELECT shard_name('events', get_shard_id_for_distribution_column('events', key)) AS shard FROM tenants WHERE id = $1`,
    [api.tenant],
  );
  const onNode = (sql: string) =>
    node.query(
      `SET citus.enable_ddl_propagation = off; SET citus.enable_manual_changes_to_shards = on; ${sql}`,
      database.url,
    );
  await onNode(`CREATE FUNCTION public.die() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NULL; END';
    CREATE CONSTRAINT TRIGGER die AFTER INSERT ON tidings.${shard.split('.').at(-1)} INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION public.die()`);
  const save = () => api.post('/v1/publish', { operations: [ticket('t', { attributes: {} })] });
  await expect(save()).rejects.toMatchObject({ status: 503 });
  await onNode('DROP FUNCTION public.die CASCADE');
  await save();
  expect(await api.list('/v1/events')).toHaveLength(1);
});

test("a tenant's work needs no two-phase commit", async () => {
  const setLogging = (value: string) =>
    Promise.all(
      citus.workers.map(async (node) => {
        await node.query(`ALTER SYSTEM SET log_statement = ${value}`);
        await node.query('SELECT pg_reload_conf()');
      }),
    );
  let log = '';
  const collector = setInterval(() => citus.workers.forEach((node) => ((log += node.log), (node.log = ''))), 5);
  await setLogging(`'all'`);
  await workIn(tenants[0]!);
  const ofWork = log;
  // Every node has a copy of the users, which shows that the log tells of such commits.
  await tenants[0]!.put('/v1/users/cy', {});
  await eventually(() => log.includes('PREPARE TRANSACTION'));
  await setLogging('DEFAULT').finally(() => clearInterval(collector));
  expect(ofWork.match(/.*PREPARE TRANSACTION.*/g)).toBeNull();
});

test.each([0, 1])(
  'while worker %d is down its tenants get 503 and lose nothing, and the others go on',
  async (place) => {
    const node = citus.workers[place]!;
    const homes = await Promise.all(tenants.map(({ tenant }) => homeOf(citus, database, tenant)));
    const [away, there] = partition(tenants, (api) => homes[tenants.indexOf(api)]!.node === node);
    const [lost, spared] = [away[0]!, there[0]!];
    const [first, second] = [unique('first'), unique('second')];
    const open = (id: string) => ({ operations: [ticket(id, { attributes: {}, readers: null }), comment(id, id)] });
    const streams = await Promise.all([lost, spared].map(async (api) => followEventStream(await tokenOf(api, ann))));
    await lost.post('/v1/publish', open(first));

    await node.crash();
    const outcomes = await Promise.all(tenants.map((api) => outcomeOf(api, 'POST /v1/publish', open(second))));
    expect(outcomes).toEqual(tenants.map((api) => (away.includes(api) ? '503 database_unavailable' : 'ok')));
    expect(await outcomeOf(lost, `GET /v1/users/${ann}/inbox`)).toBe('503 database_unavailable');
    await eventually(() => expect(objectIds(streams[1]!)).toContain(second));
    await tidings.restart();
    expect(await outcomeOf(tidings.anonymous, 'GET /health/ready')).toBe('ok');
    await workIn(spared);
    expect(await commentsTo(await tokenOf(spared, ann))).toContain(second);

    await node.start();
    await eventually(() => lost.post('/v1/publish', open(second)));
    expect((await commentsTo(lost, ann)).slice(-2)).toEqual([first, second]);
    await eventually(() => mailed('ann@example.com', first));
    expect(tidings.output()).not.toContain('"level":"error"');
  },
);

test('while a node is added and the shards are rebalanced, each feed has all its own saves, once and in order', async () => {
  let isMoving = true;
  const load = Promise.all(
    tenants.map(async (api) => {
      const user = await newMember([api]);
      const [sent, read]: [string[], string[]] = [[], []];
      let after = '';
      const readOn = async () => {
        const { items, nextCursor } = await api.get(`/v1/users/${user}/feed?limit=1000${after}`);
        read.push(...items.map(({ data }) => data.Text));
        after = `&after=${nextCursor}`;
      };
      while (isMoving) {
        const text = `${api.tenant} ${sent.length}`;
        const operations = [
          ticket('busy', { attributes: { name: text }, readers: [`user:${user}`] }),
          comment('busy', text),
        ];
        await Promise.all([
          eventually(() => api.post('/v1/publish', { operations }, { 'idempotency-key': text })),
          eventually(readOn),
        ]);
        sent.push(text);
        await sleep(200);
      }
      await readOn();
      expect(read).toEqual(sent);
      return sent.length;
    }),
  );
  await citus.addWorker(database.url);
  await database.query(`SELECT rebalance_table_shards(rebalance_strategy => 'by_shard_count')`);
  isMoving = false;
  expect(Math.min(...(await load))).toBeGreaterThan(2);
  const shards = await database.query(
    `SELECT count(*)::int FROM citus_shards WHERE table_name = 'events'::regclass GROUP BY nodeport`,
  );
  expect(shards).toEqual([{ count: 2 }, { count: 2 }, { count: 2 }]);
});
