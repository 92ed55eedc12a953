import { heard, publish, refusal, SUBSCRIPTIONS } from '../core/operations.js';
import { tempFolder, useTidings } from '../support/index.js';

const FILES = {
  'PAY.event': `<Package Name="PAY"><Class Name="Slip">
    <Event Name="Public"/><Event Name="Protected" Mode="Protected"/><Event Name="Private" Mode="Private"/>
  </Class></Package>`,
  'BONUS.event': '<Package Name="BONUS"><Class Name="BonusSlip" Extends="Slip"/></Package>',
};
const tidings = useTidings(() => ({ env: { TIDINGS_EVENT_DEFS: tempFolder(FILES) } }));
const EVENTS = ['Public', 'Protected', 'Private'];
const raiseAll = () =>
  publish(tidings.admin, ...EVENTS.map((event) => ({ op: 'raise', type: 'Slip', objectId: event, event })));

test.each([
  [[], ['Public']],
  [['OTHER'], ['Public']],
  [['BONUS'], ['Public', 'Protected']],
  [['PAY'], EVENTS],
])('the domains %j may subscribe to %j', async (domains, allowed) => {
  const user = await tidings.user(undefined, { domains });
  for (const event of EVENTS) {
    expect(await user.request('POST', SUBSCRIPTIONS, { type: 'Slip', event })).toMatchObject(
      allowed.includes(event) ? { status: 201 } : refusal(403, 'event', 'PAY'),
    );
  }
  await raiseAll();
  expect(await heard(user)).toEqual(allowed);
});

test('a user who loses the domain hears no more, and cannot preview or be signed up', async () => {
  const user = await tidings.user(undefined, { domains: ['PAY'] });
  const path = `/v1/users/${user.userId}`;
  for (const event of EVENTS) await user.post(SUBSCRIPTIONS, { type: 'Slip', event });
  await tidings.admin.put(path, { domains: [] });
  await raiseAll();
  expect(await heard(user)).toEqual(['Public']);

  const secret = { type: 'Slip', event: 'Private' };
  expect((await user.request('POST', `${SUBSCRIPTIONS}/preview`, secret)).status).toBe(403);
  expect((await tidings.admin.request('POST', `${path}/subscriptions`, secret)).status).toBe(403);
  const explained = await tidings.admin.post('/v1/explain', {
    userId: user.userId,
    operations: [{ op: 'raise', objectId: 's', ...secret }],
  });
  expect(explained.events[0].misses[0]).toMatchObject({ reason: 'mode' });
});
