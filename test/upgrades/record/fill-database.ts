import {
  attached,
  create,
  folder,
  inFolder,
  onEvent,
  openSession,
  publish,
  put,
  subscribe,
  update,
} from '../../core/operations.js';
import { startEndpoint } from '../../delivery/endpoint.js';
import { eventually, startSmtp, startTidings, type TestDatabase, type Tidings } from '../../support/index.js';
import { KEEP_ALL } from '../releases.js';
import { fillAccess, fillLargeInbox } from './fill-access.js';
import { fillSources, leavePendingItems } from './fill-sources.js';
import { fillWatching } from './fill-watching.js';

const LOGIN = { userId: 'ann', password: 'the password of a sample user' };
const LONG_AGO = `'2020-01-01'`;

/** Leaves something of every kind, and stops the server. Returns what a client would have kept. */
export async function fillDatabase(tidings: Tidings, application: TestDatabase): Promise<object> {
  const { admin, anonymous, database } = tidings;
  const settled = () => eventually(async () => expect(await admin.list('/v1/deliveries?status=pending')).toEqual([]));
  await fillLargeInbox(tidings);
  const profile = {
    name: 'Änn 雪',
    email: 'ann@example.com',
    locale: 'de',
    timeZone: 'Europe/Berlin',
    groups: ['design'],
  };
  const ann = await tidings.user('ann', { ...profile, password: LOGIN.password });
  const bob = await tidings.user('bob', { email: 'bob@example.com' });
  await tidings.user('backend', { roles: ['service'] });
  const { token } = await anonymous.post('/v1/auth/login', LOGIN);
  await anonymous.request('POST', '/v1/auth/login', { ...LOGIN, password: 'wrong' });

  const digest = { every: 'day', at: '09:00' };
  await subscribe(ann, { filters: onEvent('[Status == Succeeded]'), channels: [{ type: 'email' }] });
  await subscribe(ann, { type: 'Folder', objectId: 'plans', event: 'ModifyObject', recursive: true });
  await subscribe(ann, { event: 'DeleteObject', paused: true, channels: [{ type: 'email', to: 'ann@example.org' }] });
  await subscribe(bob, {
    type: 'Part',
    event: 'CreateObject',
    channels: [(await startEndpoint(() => 500)).channel],
  });
  await admin.post('/v1/rules', {
    type: 'Part',
    event: 'Released',
    filters: onEvent('[Revision == X]'),
    message: 'No X',
  });

  const attributes = { name: `It's "awkward" \\ 雪`, sizes: [1.5, null] };
  await publish(admin, folder('plans', { readers: ['group:design'] }), create('d1', attributes, inFolder('plans')));
  await publish(admin, update('d1', { state: 'Released' }), create('p1', { mass: 2.5 }, { type: 'Part' }));
  const long = '{"op": "create", "type": "Document", "objectId": "d2", "attributes": {"serial": 9007199254740993}}';
  await admin.post('/v1/publish', `{"operations": [${long}]}`);
  const receipt = { key: 'first', body: { operations: [attached('d1')] } };
  const answer = await admin.post('/v1/publish', receipt.body, { 'idempotency-key': receipt.key });
  await ann.post('/v1/users/me/inbox/read', { ids: [answer.events[0].id] });
  await settled();
  const [captured] = await admin.list(`/v1/deliveries?eventId=${answer.events[0].id}`);
  const mail = JSON.stringify(await admin.get(`/v1/deliveries/${captured.id}`));

  const smtp = await startSmtp();
  await tidings.restart({ SMTP_URL: smtp.url, TIDINGS_MAIL_RATE: '100', TIDINGS_SOURCES: `app=${application.url}` });
  await fillAccess(tidings);
  await fillSources(tidings, application);
  await fillWatching(tidings, smtp);
  await subscribe(bob, { event: 'ModifyObject', channels: [{ type: 'email', digest }] });
  await tidings.kill('SIGTERM');

  // With no worker, these stay pending.
  const pendingEvents = await leavePendingItems(application);
  const api = await startTidings({ role: 'api', database, env: KEEP_ALL });
  const stored = put('waiting-to-be-sent', {}, { silent: true });
  await publish(api.admin, update('d2', { name: 'Waiting for its digest' }), stored, attached('waiting-to-be-sent'));
  await database.query(`UPDATE deliveries SET due_at = ${LONG_AGO} WHERE status = 'pending' AND held_since IS NULL`);
  const session = await openSession(api.admin);
  await session.append(attached('unsaved'));
  const { nextCursor } = await api.admin.get('/v1/users/ann/feed');
  await api.stop();

  return {
    login: LOGIN,
    tokens: [token, ann.token],
    unsubscribePath: /\/unsubscribe\/[\w.-]+/.exec(mail)![0],
    receipt: { ...receipt, answer },
    vetoed: { operations: [{ op: 'raise', type: 'Part', objectId: 'p1', event: 'Released', data: { Revision: 'X' } }] },
    sessionPath: session.path,
    feedCursor: nextCursor,
    pendingEvents,
    waitingMail: { 'ann@example.com': 'waiting-to-be-sent', 'bob@example.com': 'Waiting for its digest' },
  };
}
