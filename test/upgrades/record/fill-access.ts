import { create, folder, inFolder, publish, remove, subscribe, update } from '../../core/operations.js';
import { eventually, type Tidings } from '../../support/index.js';

const drawing = { type: 'Drawing' };
const raise = (objectId: string, rest?: object) => ({ op: 'raise', ...drawing, objectId, event: 'Attaching', ...rest });

/** More entries than an inbox holds before it is indexed, and a block of ids that the event counter has counted. */
export async function fillLargeInbox(tidings: Tidings): Promise<void> {
  const { admin, database } = tidings;
  const busy = await tidings.user('busy');
  const superseded = { op: 'raise', type: 'Part', objectId: 'p0', event: 'Superseded' };
  await subscribe(busy, { type: 'Part', event: 'Superseded' });
  const events = await publish(admin, ...Array<object>(1010).fill(superseded));
  await busy.post('/v1/users/me/inbox/read', { ids: events.slice(0, 3).map(({ id }) => id) });
  await eventually(async () => {
    await busy.get('/v1/users/me/inbox/count');
    expect(await database.query('SELECT total FROM inbox_summaries')).toEqual([{ total: 1010 }]);
  });
  await database.query(`SELECT setval(pg_get_serial_sequence('events', 'id'), 5000)`);
  await publish(admin, superseded);
}

/** Reader lists in each of their forms, with the entries of someone who was admitted and no longer is. */
export async function fillAccess(tidings: Tidings): Promise<void> {
  const { admin } = tidings;
  const groupsOf = { insider: ['board'], 'former-insider': ['board'], outsider: [] };
  for (const [id, groups] of Object.entries(groupsOf)) {
    await subscribe(await tidings.user(id, { groups }), { ...drawing, event: '*' });
  }
  const [ofBoard, ofInsider] = [{ readers: ['group:board'] }, { readers: ['user:insider'] }];
  const saves = [
    [folder('board', ofBoard), folder('minutes', inFolder('board'))],
    [create('open', {}, drawing)],
    [create('own-list', {}, { ...drawing, ...ofBoard })],
    [create('inherited-list', {}, { ...drawing, ...inFolder('minutes') })],
    [create('closed-later', {}, drawing)],
    [update('closed-later', {}, { ...drawing, ...ofInsider })],
    [create('deleted-closed', {}, { ...drawing, ...ofInsider })],
    [remove('deleted-closed', 'Drawing')],
    [create('deleted-in-folder', {}, { ...drawing, ...inFolder('minutes') })],
    [remove('deleted-in-folder', 'Drawing')],
    [create('reused', { name: 'Closed' }, { ...drawing, ...ofInsider })],
    [remove('reused', 'Drawing')],
    [create('reused', { name: 'Open' }, drawing)],
    [raise('open', ofInsider), raise('never-stored', { readers: null })],
    [raise('never-stored-with-readers', ofBoard), raise('never-stored-with-parent', inFolder('minutes'))],
    [raise('never-stored-deleted', { event: 'DeleteObject', ...ofInsider })],
  ];
  for (const operations of saves) await publish(admin, ...operations);
  await admin.put('/v1/users/former-insider', { groups: [] });
}
