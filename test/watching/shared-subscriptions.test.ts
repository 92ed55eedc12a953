import pg from 'pg';
import { onPublisher, publish, refusal, subscribe, SUBSCRIPTIONS, tryPublish, unique } from '../core/operations.js';
import { linkIn, mailTo } from '../delivery/scenario.js';
import { eventually, type Smtp, startSmtp, useTidings } from '../support/index.js';
import {
  drop,
  edit,
  inProject,
  mention,
  MENTIONED,
  project,
  raise,
  setWatch,
  ticket,
  told,
  TRACKER,
  useSharing,
} from './tracker.js';

let smtp: Smtp;
const tidings = useTidings(async () => ({ env: { ...TRACKER, SMTP_URL: (smtp = await startSmtp()).url } }));
const share = useSharing(tidings);
const save = (...operations: object[]) => publish(tidings.admin, ...operations);
const PREFERENCES = '/v1/users/me/preferences';
const PATH = '/v1/shared-subscriptions';

async function reader() {
  const id = unique('user');
  const email = `${id}@example.test`;
  const api = await tidings.user(id, { email });
  await api.patch(PREFERENCES, { channels: [{ type: 'email' }] });
  return Object.assign(api, { email });
}

it('is put idempotently, read, replaced and deleted', async () => {
  const first = await tidings.admin.request('PUT', `${PATH}/a b`, MENTIONED);
  expect(first).toMatchObject({ status: 201, body: { name: 'a b', ...MENTIONED, channels: [{ type: 'preferred' }] } });
  expect(await tidings.admin.request('PUT', `${PATH}/a b`, MENTIONED)).toMatchObject({ status: 200, body: first.body });
  await share('a b', { ...MENTIONED, paused: true });
  expect(await tidings.admin.get(`${PATH}/a b`)).toMatchObject({ id: first.body.id, status: 'paused' });
  await tidings.admin.delete(`${PATH}/a b`);
  expect(await tidings.admin.request('GET', `${PATH}/a b`)).toMatchObject({ status: 404 });
  const actions = (await tidings.admin.list('/v1/audit')).filter(({ target }) => target === 'a b');
  expect(actions.map(({ action }) => action.split('.')[1])).toEqual(['deleted', 'updated', 'created']);
});

it.each([
  [{ to: ['role:admin'] }, 'to[0]', 'must be user:<id>'],
  [{ to: ['actor', 'user:'] }, 'to[1]', 'must be user:<id>'],
  [{ to: ['attribute:a..b'] }, 'to[0]', 'must be user:<id>'],
  [{ to: ['added:'] }, 'to[0]', 'must be user:<id>'],
  [{ to: ['readers:all'] }, 'to[0]', 'must be user:<id>'],
  [{ to: ['group:team-{level'] }, 'to[0]', 'in its braces'],
  [{ to: ['group:team-{}'] }, 'to[0]', 'in its braces'],
  [{ to: [] }, 'to', 'at least 1'],
  [{ to: ['argument:Mentiond'] }, 'to[0]', 'Did you mean "Mentioned"?'],
  [{ event: 'Escalated' }, 'to[0]', 'no argument'],
  [{ event: 'Viewed', to: ['actor'] }, 'event', 'Persistent'],
  [{ recursive: true }, 'recursive', 'objectId'],
  [{ channels: [{ type: 'email', to: 'a@example.test' }] }, 'channels[0].to', 'own address'],
  [{ channels: [{ type: 'webhook', url: 'https://example.test' }] }, 'channels[0].type', 'must be email'],
  [{ channels: [{ type: 'email', hold: '1m', digest: { every: 'hour' } }] }, 'channels[0].hold', 'digest'],
])('refuses %j', async (fields, path, message) => {
  const answer = await tidings.admin.request('PUT', `${PATH}/bad`, { ...MENTIONED, ...fields });
  expect(answer).toMatchObject(refusal(422, path, message));
});

it('warns of a recipient that looks misspelt, and keeps the name "subscribed" free', async () => {
  const to = ['attribute:asignee', 'argument:Previous.asignee', 'group: support', 'argument:Previous.assignee'];
  expect(await share('typo', { type: 'Ticket', event: '*', to })).toMatchObject({
    warnings: [{ path: 'to[0]' }, { path: 'to[1]' }, { path: 'to[2]' }],
  });
  expect(await tidings.admin.request('PUT', `${PATH}/subscribed`, MENTIONED)).toMatchObject(refusal(422, 'name'));
});

it('reads ids as text, integers and lists, up to the thousandth, and ignores the rest', async () => {
  const [ann, bob, seven] = [await tidings.user(), await tidings.user(), await tidings.user('7')];
  await share('mentioned', MENTIONED);
  const crowd = [...Array(999).fill('nobody'), ann.userId, bob.userId];
  const values = [7, [ann.userId, ann.userId, '7'], crowd, 7.5, true, { id: '7' }, null, [], 'nobody'];
  const events = await save(...values.map((value) => mention('1', value)));
  expect(events.map(({ recipients }) => recipients)).toEqual([1, 2, 1, 0, 0, 0, 0, 0, 0]);
  expect([await told(seven), await told(bob)]).toEqual([Array(2).fill('Commented mentioned'), []]);
});

it('tells whoever was just unassigned, and gives the most personal reason', async () => {
  const [group, t] = [unique(), unique()];
  const [ann, bob] = [await tidings.user(undefined, { groups: [group] }), await tidings.user()];
  await share('team', { type: 'Ticket', event: '*', to: [`group:${group}`] });
  await share('involved', { type: 'Ticket', event: '*', to: ['attribute:assignee', 'argument:Previous.assignee'] });
  await share('mentioned', MENTIONED);
  await save(ticket(t, { attributes: { assignee: ann.userId } }), mention(t, ann.userId));
  await save(edit(t, { assignee: bob.userId }), raise(t, 'Escalated'));
  await tidings.admin.put(`/v1/users/${ann.userId}`, { groups: [] });
  await save(raise(t, 'Escalated'));
  expect(await told(ann)).toEqual([
    'CreateObject involved',
    'Commented mentioned',
    'ModifyObject involved',
    'Escalated team',
  ]);
});

it('warns of a group or a change that can name nobody', async () => {
  const to = ['group:team-{levle}', 'added:asignee', 'removed:assignee', 'group:team-{level}', 'added:assignee'];
  expect((await share('typo', { type: 'Ticket', event: 'CreateObject', to })).warnings).toEqual([
    { path: 'to[0]', message: expect.stringContaining('Did you mean "level"?') },
    { path: 'to[1]', message: expect.stringContaining('Did you mean "assignee"?') },
    { path: 'to[2]', message: 'Nobody is removed at CreateObject, only at ModifyObject.' },
  ]);
});

it('says why in its mail, whose link lets one reader leave it', async () => {
  const [ann, bob] = [await reader(), await reader()];
  await share('mentioned', { ...MENTIONED, label: 'You were mentioned' });
  await save(mention('1', [ann.userId, bob.userId]));
  const mail = await mailTo(smtp, ann.email);
  expect(mail.text).toContain('Why you get this mail:\n- You were mentioned');
  await fetch(`${tidings.url}${linkIn(mail, 'unsubscribe')}?end=true`, { method: 'POST' });
  expect(await ann.get(PREFERENCES)).toMatchObject({ optOuts: ['mentioned'] });

  const operations = [mention('1', [ann.userId, bob.userId])];
  expect((await tidings.admin.post('/v1/explain', { operations })).events[0]).toMatchObject({
    recipients: [{ userId: bob.userId, reason: 'mentioned' }],
    misses: [{ userId: ann.userId, sharedSubscription: 'mentioned', reason: 'opted_out' }],
  });
  expect(await save(...operations)).toMatchObject([{ recipients: 1 }]);
});

it('ends with its object, and its last mail still goes out', async () => {
  const [ann, t] = [await reader(), unique()];
  await save(ticket(t));
  await share('one', { type: 'Ticket', objectId: t, event: '*', to: [`user:${ann.userId}`] });
  await save(drop(t), ticket(t));
  expect(await mailTo(smtp, ann.email)).toMatchObject({
    text: expect.stringContaining('Any event (shared subscription “one”)'),
  });
  await save(raise(t, 'Escalated'));
  expect([await told(ann), await tidings.admin.list(PATH)]).toEqual([['DeleteObject one'], []]);
});

it('cancels what waits when it is deleted', async () => {
  const ann = await reader();
  await share('held', { ...MENTIONED, channels: [{ type: 'email', hold: '1h' }] });
  await save(mention('1', ann.userId));
  await tidings.admin.delete(`${PATH}/held`);
  await eventually(async () =>
    expect(await tidings.admin.list(`/v1/deliveries?userId=${ann.userId}`)).toMatchObject([{ status: 'cancelled' }]),
  );
});

it('is previewed over the log', async () => {
  const [ann, objectId] = [await tidings.user(), unique()];
  const [hit] = await save(mention(objectId, ann.userId), mention(objectId, 'nobody'));
  const preview = await tidings.admin.post(`${PATH}/preview`, { ...MENTIONED, objectId });
  expect(preview).toMatchObject({ examined: 2, matched: 1, items: [{ id: hit.id }] });
});

describe('follow', () => {
  beforeEach(() => share('mentioned', { ...MENTIONED, follow: true, overridesMute: true, channels: [] }));
  const watched = async (api: Awaited<ReturnType<typeof reader>>) =>
    (await api.list('/v1/users/me/watches?state=watching')).map(({ objectId }) => objectId);

  it("watches from the save's next operation on, with mail, as explain foresees", async () => {
    const [ann, t] = [await reader(), unique()];
    const operations = [raise(t, 'Escalated'), mention(t, ann.userId), raise(t, 'Escalated')];
    const { events } = await tidings.admin.post('/v1/explain', { operations });
    expect(events.map(({ recipients }: any) => recipients.length)).toEqual([0, 1, 1]);
    await save(...operations);
    expect(await told(ann)).toEqual(['Commented mentioned', 'Escalated subscribed']);
    const [{ id }] = await ann.list(SUBSCRIPTIONS);
    expect((await mailTo(smtp, ann.email)).text).toContain(`(subscription ${id})`);
  });

  it('makes a watcher of an actor whom it names, without telling them of their own action', async () => {
    await share('taking-part', { type: 'Ticket', event: 'Commented', to: ['actor'], ignoreOwn: true, follow: true });
    const [ann, bob, t] = [await reader(), await reader(), unique()];
    await bob.patch('/v1/users/me/preferences', { autoWatch: false });
    await save(...[ann, bob].map(({ userId }) => mention(t, [], { actor: userId })));
    expect([await watched(ann), await told(ann)]).toEqual([[t], ['Commented subscribed']]);
    expect([await watched(bob), await told(bob)]).toEqual([[], []]);
  });

  it('mails the deletion to someone who began to follow in the same save, and then ends', async () => {
    const [ann, bob, t] = [await reader(), await reader(), unique()];
    await save(ticket(t), mention(t, ann.userId), drop(t), ticket(t), mention(t, bob.userId));
    expect((await mailTo(smtp, ann.email)).text).toMatch(/^.* was deleted/);
    expect([await watched(ann), await watched(bob)]).toEqual([[], [t]]);
  });

  it('leaves alone a mute, a subscription that exists, someone who said no, and a refused save', async () => {
    const [p, t] = [unique(), unique()];
    await save(project(p), ticket(t, inProject(p)));
    const [muting, choosy, unwilling, unlucky] = [await reader(), await reader(), await reader(), await reader()];
    await setWatch(muting, `Project/${p}`, 'muted');
    const own = await subscribe(choosy, {
      type: 'Ticket',
      objectId: t,
      event: '*',
      filters: onPublisher('[level > 5]'),
    });
    await unwilling.patch(PREFERENCES, { autoWatch: false });

    await save(
      mention(
        t,
        [muting, choosy, unwilling].map(({ userId }) => userId),
      ),
    );
    expect(await tryPublish(tidings.admin, mention(t, unlucky.userId), ticket(t))).toMatchObject({ status: 409 });
    expect(await save(raise(t, 'Escalated'))).toMatchObject([{ recipients: 0 }]);
    expect(await choosy.list(SUBSCRIPTIONS)).toMatchObject([{ id: own.id, filters: own.filters }]);
  });

  it('adds one watch when saves race, and loses none of its mail', async () => {
    const [ann, t] = [await reader(), unique()];
    const many = Array(60).fill(raise('other', 'Viewed'));
    await Promise.all(Array.from({ length: 10 }, () => save(mention(t, ann.userId), raise(t, 'Escalated'), ...many)));
    expect(await watched(ann)).toEqual([t]);
    const escalations = () => smtp.mailsTo(ann.email).filter(({ text }) => /^.*: Escalated/.test(text!));
    await eventually(() => expect(escalations()).toHaveLength(10));
  });

  it('does not wait for the lock on which writes to mirrored tables take turns', async () => {
    const [ann, t] = [await reader(), unique()];
    const blocker = new pg.Client(tidings.database.url);
    await blocker.connect();
    try {
      await blocker.query(`BEGIN; UPDATE tidings.users SET name = name WHERE id = 'admin'`);
      await save(mention(t, ann.userId));
      await setWatch(ann, `Ticket/${t}`, 'default');
      await setWatch(ann, `Project/${t}`, 'watching');
    } finally {
      await blocker.end();
    }
    expect(await watched(ann)).toEqual([t]);
  });
});
