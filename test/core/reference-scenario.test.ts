import { Api, eventually, startSmtp, startTidings } from '../support/index.js';
import { attached, create, INBOX, openSession, remove, subscribe, SUBSCRIPTIONS } from './operations.js';

test('the reference scenario, with a kill between its two parts and mail over SMTP', async () => {
  const smtp = await startSmtp();
  const tidings = await startTidings({ env: { SMTP_URL: smtp.url } });
  const credentials = { userId: 'ann', password: 'correct horse' };
  const email = 'ann@example.test';
  await tidings.admin.put('/v1/users/ann', {
    email,
    password: credentials.password,
    roles: ['subscriber', 'publisher'],
  });
  const signIn = async () => new Api(tidings.url, (await tidings.anonymous.post('/v1/auth/login', credentials)).token);
  let ann = await signIn();
  const eventsAt = async (path: string) => (await ann.list(path)).map(({ event }) => event).sort();

  await subscribe(ann, { event: 'CreateObject', channels: [{ type: 'email' }] });
  const nameFilter = { category: 'ON_PUBLISHER', name: 'Attach_Condition', value: '[name is_like Document*]' };
  await subscribe(ann, { event: 'Attaching', filters: [nameFilter] });
  let session = await openSession(ann);
  const first = (await session.append(create(undefined, { name: 'Document-1' }))).objects[0].objectId;
  await session.save();
  await subscribe(ann, { objectId: first, filters: [{ category: 'ON_EVENT', name: 'Status', value: 'Succeeded' }] });
  await eventually(async () => (await tidings.admin.list('/v1/deliveries?status=sent')).length === 1);

  await tidings.kill();
  await tidings.restart();

  ann = await signIn();
  session = await openSession(ann);
  const second = (await session.append(create(undefined, { name: 'Document-2' }))).objects[0].objectId;
  await session.save();
  expect(await eventsAt(INBOX)).toEqual(['CreateObject', 'CreateObject']);
  expect(await ann.list('/v1/objects?type=Document&where=[name == Document-1]')).toMatchObject([{ objectId: first }]);

  await session.append(
    attached(second, { event: 'Attaching', data: { Domain: 'INDEX' } }),
    attached(first),
    attached(first, { data: { Status: 'Failed' } }),
    attached(second),
  );
  expect((await session.save()).map(({ recipients }) => recipients)).toEqual([1, 1, 0, 0]);
  expect(await eventsAt(INBOX)).toEqual(['Attached', 'Attaching', 'CreateObject', 'CreateObject']);

  await eventually(() => smtp.mailsTo(email).length === 2);
  expect(smtp.mails.map(({ subject }) => subject)).toEqual([
    expect.stringContaining('Document-1'),
    expect.stringContaining('Document-2'),
  ]);

  await session.append(remove(first), remove(second));
  await session.save();
  expect(await ann.delete(`${INBOX}?all=true`)).toEqual({ deleted: 4 });
  expect(await ann.delete(`${SUBSCRIPTIONS}?all=true`)).toEqual({ deleted: 2 });
  expect([await eventsAt(INBOX), await eventsAt(SUBSCRIPTIONS)]).toEqual([[], []]);
  await tidings.stop();
});
