import { Api, eventually } from '../support/index.js';
import { briefly, openClient } from './application.js';
import { CAPTURES, TABLES } from './approvals.js';
import { useApplication } from './use-application.js';

const { app, tidings, commit, rejected, warnings } = useApplication(
  `${TABLES};
  INSERT INTO orgs VALUES ('acme', 'Acme'), ('globex', 'Globex');
  INSERT INTO people VALUES ('boss', 'boss@example.com', 'The Boss', 'pt_BR', 'Europe/Paris');
  INSERT INTO org_members VALUES ('acme', 'boss', 'admin');
  INSERT INTO teams VALUES (0, 'acme'); INSERT INTO team_members VALUES (0, 'boss');
  INSERT INTO requests VALUES (0, 'acme', 'Old', 'boss'); INSERT INTO request_approvers VALUES (0, 'boss');
  INSERT INTO comments VALUES (0, 0, 'boss', 'Before'); SET CONSTRAINTS ALL IMMEDIATE;
  ${Object.values(CAPTURES).join(';')}`,
  { env: { TIDINGS_TENANTS: 'on' } },
);

const SIZES = [
  ['small', 'SELECT'],
  ['large', `SELECT tidings_outbox.publish('[]', 'acme') FROM generate_series(1, 1100)`],
];
const get = (path: string, tenant = 'acme') =>
  tidings.admin.get(`/v1/${path}`, undefined, { 'tidings-tenant': tenant });
const statusOf = (path: string, tenant?: string) =>
  get(path, tenant).then(
    () => 200,
    ({ status }) => status,
  );
const entriesOf = async (user: string, tenant?: string) => (await get(`users/${user}/inbox`, tenant)).items.reverse();
const inboxOf = async (user: string, tenant?: string) => briefly(await entriesOf(user, tenant));
const groupsOf = async (user: string, tenant?: string) => (await get(`users/${user}`, tenant)).groups;

/** Each test has its own request, team and people. Ann writes the request; all are members of both tenants. */
let [n, ann, bob, cy] = [0, '', '', ''];
const request = () => `objects/Request/${n}`;
const addRequest = () => `INSERT INTO requests VALUES (${n}, 'acme', 'Laptop', '${ann}')`;
const approve = (...ids: string[]) =>
  `INSERT INTO request_approvers VALUES ${ids.map((id) => `(${n}, '${id}')`).join()}`;
const comment = () => `INSERT INTO comments VALUES (${n}, ${n}, '${ann}', 'Please')`;
const change = (set: string) => `UPDATE requests SET ${set} WHERE id = ${n}`;

beforeEach(async () => {
  [ann, bob, cy] = ['ann', 'bob', 'cy'].map((name) => name + (n + 1)) as [string, string, string];
  n++;
  await commit(`INSERT INTO people SELECT id, id || '@example.com', initcap(id) FROM unnest('{${ann},${bob},${cy}}'::text[]) id;
    INSERT INTO org_members SELECT orgs.id, people.id FROM orgs, people WHERE people.id IN ('${ann}', '${bob}', '${cy}');
    INSERT INTO teams VALUES (${n}, 'acme')`);
  await tidings.admin.put('/v1/shared-subscriptions/all', {
    type: 'Request',
    event: '*',
    to: [ann, bob, cy].map((id) => `user:${id}`),
    channels: [],
  });
});
afterEach(async () => expect([await rejected(), await warnings()]).toEqual([[], []]));

test('the calls load all that is there, and raise nothing', async () => {
  expect(await get('tenants/acme')).toMatchObject({ name: 'Acme', active: true });
  expect(await get('users/boss')).toMatchObject({
    locale: 'pt-BR',
    timeZone: 'Europe/Paris',
    groups: ['admin', 'team-0'],
    ownGroups: [],
  });
  expect(await statusOf('users/boss', 'globex')).toBe(404);
  expect(await get('objects/Request/0')).toMatchObject({
    attributes: { approvers: ['boss'] },
    readers: ['group:admin', 'user:boss'],
  });
  await commit(`UPDATE comments SET body = 'Unknown' WHERE id = 0`);
  expect((await get('events')).items).toEqual([]);
  expect(await app.query('SELECT kind, problem FROM tidings_outbox.captures ORDER BY 1')).toEqual(
    ['events', 'groups', 'links', 'members', 'objects', 'tenants', 'users'].map((kind) => ({ kind, problem: null })),
  );
});

describe.each(SIZES)('in a %s transaction', (_, padding) => {
  test('a request, its approvers and a comment make one CreateObject, in any order', async () => {
    await commit(`${approve(cy)}; ${comment()}; ${padding}; ${addRequest()}; ${approve(bob)}`);
    expect(await entriesOf(bob)).toMatchObject([
      { event: 'CreateObject', attributes: { approvers: [bob, cy] } },
      { event: 'Commented', actor: ann, data: { Text: 'Please' } },
    ]);
    expect(await inboxOf(cy)).toEqual([`CreateObject ${n}`, `Commented ${n}`]);
  });

  test('a tenant, its people and their request arrive together, in any order', async () => {
    await commit(`INSERT INTO requests VALUES (${n}, 'new${n}', 'First'); ${approve(bob)}; INSERT INTO org_members VALUES ('new${n}', '${bob}');
      ${padding}; INSERT INTO orgs VALUES ('new${n}', 'New')`);
    expect(await inboxOf(bob, `new${n}`)).toEqual([`CreateObject ${n}`]);
  });

  test('links change the list and the readers, for as long as any row gives them', async () => {
    await commit(
      addRequest(),
      `SET LOCAL tidings.actor = '${ann}'; ${approve(bob)}; ${padding}; INSERT INTO request_approvers VALUES (${n}, '${bob}', 2)`,
    );
    expect(await entriesOf(bob)).toMatchObject([
      { actor: ann, data: { Changed: ['approvers'], Previous: { approvers: [] } } },
    ]);
    await commit(`DELETE FROM request_approvers WHERE request_id = ${n} AND step = 1; ${padding}`);
    expect(await inboxOf(bob)).toEqual([`ModifyObject ${n}`]);
    await commit(`DELETE FROM request_approvers WHERE request_id = ${n}; ${padding}`);
    expect([await inboxOf(bob), (await get(request())).attributes.approvers]).toEqual([[], []]);
  });

  test('a request that moves is deleted in one tenant and created in the other, with its links', async () => {
    await commit(`${addRequest()}; ${approve(bob)}; ${comment()}`, `${change(`org_id = 'globex'`)}; ${padding}`);
    expect(await inboxOf(bob)).toEqual([`CreateObject ${n}`, `DeleteObject ${n}`]);
    expect(await entriesOf(bob, 'globex')).toMatchObject([{ event: 'CreateObject', attributes: { approvers: [bob] } }]);
  });

  test('a cascade takes away what its rows gave', async () => {
    await commit(`${addRequest()}; ${approve(bob)}; ${comment()}; INSERT INTO team_members VALUES (${n}, '${cy}')`);
    await commit(`DELETE FROM requests WHERE id = ${n}; ${padding}; DELETE FROM teams WHERE id = ${n}`, addRequest());
    expect(await inboxOf(bob)).toEqual([`CreateObject ${n}`, `DeleteObject ${n}`]);
    expect([(await get(request())).attributes.approvers, await groupsOf(cy)]).toEqual([[], []]);
  });
});

test('a soft delete is a delete, and the request comes back with its links', async () => {
  await commit(`${addRequest()}; ${approve(bob)}`, change(`deleted_at = now(), updated_by = '${cy}'`), approve(cy));
  expect((await entriesOf(bob))[1]).toMatchObject({ event: 'DeleteObject', actor: cy });
  await commit(
    change(`updated_by = '${bob}'`),
    `SET LOCAL tidings.actor = '${ann}'; ${change('deleted_at = NULL')}`,
    change(`updated_by = '${cy}'`),
  );
  expect(await entriesOf(cy)).toMatchObject([
    { event: 'CreateObject', actor: ann, attributes: { approvers: [bob, cy] } },
  ]);
});

test('an edit of a comment amends its event, and a delete withdraws it', async () => {
  await commit(addRequest(), comment(), `UPDATE comments SET body = 'Thanks' WHERE id = ${n}`);
  expect(await entriesOf(ann)).toMatchObject([{}, { data: { Text: 'Thanks' }, replaces: expect.any(String) }]);
  await commit(`DELETE FROM comments WHERE id = ${n}`, `${comment()}; DELETE FROM comments WHERE id = ${n}`);
  expect(await inboxOf(ann)).toEqual([`CreateObject ${n}`]);
});

test('a comment that waits for its request is published as it was last edited', async () => {
  await commit(
    `${addRequest()}; ${change('deleted_at = now()')}`,
    comment(),
    `UPDATE comments SET body = 'Edited' WHERE id = ${n}`,
  );
  expect(await rejected()).toMatchObject([{ waiting: true }]);
  await commit(change('deleted_at = NULL'));
  expect(await entriesOf(ann)).toMatchObject([{ event: 'CreateObject' }, { data: { Text: 'Edited' } }]);
});

test('a user has the groups of all their rows, beside those that the API gave', async () => {
  const join = `INSERT INTO team_members VALUES (${n}, '${bob}')`;
  await commit(join, join, `UPDATE org_members SET role = 'admin' WHERE person_id = '${bob}' AND org_id = 'acme'`);
  await tidings.admin.put(`/v1/users/${bob}`, { groups: ['admin', 'own'] }, { 'tidings-tenant': 'acme' });
  await commit(`DELETE FROM team_members WHERE ctid = (SELECT min(ctid) FROM team_members WHERE team_id = ${n})`);
  expect(await groupsOf(bob)).toEqual(['admin', 'own', `team-${n}`]);
  await commit(
    `UPDATE teams SET org_id = 'globex' WHERE id = ${n}; UPDATE org_members SET role = NULL WHERE person_id = '${bob}'`,
  );
  expect([await groupsOf(bob), await groupsOf(bob, 'globex')]).toEqual([['admin', 'own'], [`team-${n}`]]);
});

test('a membership that ends keeps its inbox and subscriptions, unreadable', async () => {
  const { token } = await tidings.admin.post(`/v1/users/${bob}/tokens`, {}, { 'tidings-tenant': 'acme' });
  const own = new Api(tidings.url, token);
  await own.post('/v1/users/me/subscriptions', { type: 'Card', event: 'Mentioned' });
  const mention = `SELECT tidings_outbox.publish('[{"op": "raise", "type": "Card", "objectId": "c", "event": "Mentioned"}]', 'acme')`;
  await commit(mention, `DELETE FROM org_members WHERE person_id = '${bob}'`, mention);
  await expect(own.get('/v1/users/me/inbox')).rejects.toMatchObject({ status: expect.any(Number) });
  expect(await statusOf(`users/${bob}`)).toBe(404);
  expect(JSON.stringify([await get('subscriptions'), await get('overview')])).not.toContain(bob);
  await commit(`INSERT INTO org_members VALUES ('acme', '${bob}')`, mention);
  expect(briefly(await own.list('/v1/users/me/inbox'))).toEqual(['Mentioned c', 'Mentioned c']);
});

test('a membership that an admin ended stays so, and a row waits for its user', async () => {
  await tidings.admin.delete(`/v1/tenants/acme/members/${bob}`);
  await commit(`UPDATE org_members SET role = 'admin' WHERE person_id = '${bob}'`);
  expect(await statusOf(`users/${bob}`)).toBe(404);
  await commit(
    `INSERT INTO people VALUES ('late', NULL, 'Late', NULL, NULL, true); INSERT INTO org_members VALUES ('acme', 'late', 'admin')`,
  );
  expect(await statusOf('users/late')).toBe(404);
  const suspend = (is: boolean) => `UPDATE people SET suspended = ${is} WHERE id = 'late'`;
  await commit(suspend(false));
  const { createdAt, groups } = await get('users/late');
  await commit(suspend(true));
  expect([groups, (await get('users/late')).active]).toEqual([['admin'], false]);
  await commit(suspend(false));
  expect(await get('users/late')).toMatchObject({ active: true, createdAt });
});

test("deleting a tenant's row deactivates it, and its return undoes only that", async () => {
  const [add, remove] = [`INSERT INTO orgs VALUES ('brief', 'Brief')`, `DELETE FROM orgs WHERE id = 'brief'`];
  const isActive = async () => (await tidings.admin.get('/v1/tenants/brief')).active;
  await commit(add, remove);
  expect(await isActive()).toBe(false);
  await commit(add);
  expect(await isActive()).toBe(true);
  await tidings.admin.put('/v1/tenants/brief', { active: false });
  await commit(remove, add, remove);
  expect(await isActive()).toBe(false);
});

test('a row whose tenant is empty is set aside, whatever the setting says', async () => {
  await commit(`SET LOCAL tidings.tenant = 'acme'; INSERT INTO requests VALUES (${n}, NULL, 'Stray', '${ann}')`);
  expect(await rejected()).toMatchObject([{ problem: { code: 'tenant_required' } }]);
  await commit(`SET LOCAL tidings.tenant = 'acme'; ${change(`org_id = 'globex'`)}`);
  expect([await inboxOf(ann), await inboxOf(ann, 'globex')]).toEqual([[], [`CreateObject ${n}`]]);
});

test('a list is cut at 1,000 values, and more than 10,000 readers close the object', async () => {
  const fill = (from: number, to: number) => `SET LOCAL session_replication_role = replica;
    INSERT INTO request_approvers SELECT ${n}, 'x' || n FROM generate_series(${from}, ${to}) n; ${CAPTURES.approvers}`;
  await commit(addRequest(), fill(1, 9998));
  const { attributes, readers } = await get(request());
  expect([attributes.approvers.length, readers.length]).toEqual([1000, 10_000]);
  expect(await warnings()).toEqual([expect.stringMatching(/"approvers" is cut at 1000/)]);

  const client = await openClient(app.url);
  const read = `SELECT seq_tup_read + idx_tup_fetch AS rows FROM pg_stat_xact_user_tables WHERE relname = 'request_approvers'`;
  const [, , { rows }] = (await client.query(`BEGIN; ${approve(bob)}; ${read}; COMMIT`)) as any;
  expect(rows).toEqual([{ rows: '0' }]);
  await commit();
  expect([await inboxOf(ann), await rejected()]).toMatchObject([[], [{ waiting: true }]]);
  await commit(
    `SET LOCAL session_replication_role = replica; DELETE FROM request_approvers WHERE person_id LIKE 'x%'; ${CAPTURES.approvers}`,
  );
  expect(await inboxOf(bob)).toEqual([`ModifyObject ${n}`]);
});

describe('a table that no longer fits', () => {
  test.each([
    ['a column of links', 'request_approvers RENAME person_id TO who', 'request_approvers RENAME who TO person_id'],
    ['a column of the condition', 'requests RENAME deleted_at TO gone_at', 'requests RENAME gone_at TO deleted_at'],
    ['a table on a path', 'teams RENAME TO squads', 'squads RENAME TO teams'],
    ['a column of groups', 'org_members RENAME role TO rank', 'org_members RENAME rank TO role'],
  ])('closes what depends on %s, and loses nothing', async (_, spoil, mend) => {
    await commit(`${addRequest()}; ${approve(bob)}`, `ALTER TABLE ${spoil}; ${comment()}`);
    expect([await inboxOf(ann), await inboxOf(bob)]).toEqual([[], []]);
    expect(await warnings()).toEqual([expect.stringMatching(/again. Until then/)]);
    expect(await app.query('SELECT FROM tidings_outbox.captures WHERE problem IS NOT NULL')).toHaveLength(1);
    await app.query(`ALTER TABLE ${mend}`);
    await eventually(async () => expect(await inboxOf(bob)).toEqual([`CreateObject ${n}`, `Commented ${n}`]));
    expect(await groupsOf('boss')).toEqual(['admin', 'team-0']);
  });

  test('stays closed after a change was missed, until it is captured again', async () => {
    await commit(`${addRequest()}; ${approve(bob)}`);
    await commit(
      `ALTER TABLE request_approvers RENAME step TO stage; DELETE FROM request_approvers WHERE request_id = ${n};
      ALTER TABLE request_approvers RENAME stage TO step`,
      comment(),
    );
    expect([await inboxOf(ann), await inboxOf(bob)]).toEqual([[], []]);
    expect(await warnings()).toEqual([expect.stringMatching(/request_approvers was missed/)]);
    await commit(CAPTURES.approvers);
    expect(await inboxOf(ann)).toEqual([`CreateObject ${n}`, `ModifyObject ${n}`, `Commented ${n}`]);
    expect(await inboxOf(bob)).toEqual([]);
  });

  test('is followed in a session that knew its old types', async () => {
    const client = await openClient(app.url);
    const move = (tenant: string) => `UPDATE teams SET org_id = '${tenant}' WHERE id = ${n}`;
    await client.query(`INSERT INTO team_members VALUES (${n}, '${bob}'); ${move('globex')}`);
    await client.query(`ALTER TABLE teams ALTER id TYPE bigint; ALTER TABLE team_members ALTER team_id TYPE bigint; ${move('acme')};
      INSERT INTO team_members VALUES (${n}, '${cy}')`);
    await commit();
    expect([await groupsOf(bob), await groupsOf(cy), await groupsOf(bob, 'globex')]).toEqual([
      [`team-${n}`],
      [`team-${n}`],
      [],
    ]);
  });
});

describe('a join table that is dropped', () => {
  const copy = (table: string) => `CREATE TABLE copy AS TABLE ${table}; ALTER TABLE copy RENAME TO ${table}_${n}`;
  const reviewers = (
    table: string,
  ) => `SELECT tidings_outbox.capture_links('${table}', 'Request', tenant => 'org', id => 'request_id',
    lists => ARRAY['person_id as reviewers'], readers => ARRAY['user:{person_id}'])`;
  const addReviewers = () => `${addRequest()}; CREATE TABLE reviewers (org text, request_id int, person_id text);
    INSERT INTO reviewers VALUES ('acme', ${n}, '${bob}'), ('acme', ${n}, '${cy}'); ${reviewers('reviewers')}`;

  test('gives no readers any more', async () => {
    await commit(addReviewers());
    await commit('DROP TABLE reviewers');
    await eventually(async () =>
      expect(await get(request())).toMatchObject({
        attributes: { reviewers: [] },
        readers: ['group:admin', `user:${ann}`],
      }),
    );
  });

  const addHelpers =
    () => `${addRequest()}; CREATE TABLE helpers (org text, id text); INSERT INTO helpers VALUES ('acme', '${bob}');
    SELECT tidings_outbox.capture_groups('helpers', tenant => 'org', user_id => 'id', groups => '{admin}')`;
  test.each([
    ['of links', addReviewers, 'reviewers', true],
    ['of links, also before its load is read,', addReviewers, 'reviewers', false],
    ['of groups', addHelpers, 'helpers', true],
    ['of groups, also before its load is read,', addHelpers, 'helpers', false],
  ])('%s tells its former readers of no later event in a backlog', async (_, add, table, isLoaded) => {
    if (isLoaded) await commit(add());
    await tidings.restartAs('api');
    for (const step of [isLoaded ? 'SELECT' : add(), `DROP TABLE ${table}`, comment()]) await app.query(step);
    await tidings.restartAs('all');
    await commit('SELECT');
    expect((await get(`events?objectId=${n}&type=Request&event=Commented`)).items).toMatchObject([{ recipients: 1 }]);
    expect(await inboxOf(bob)).toEqual([]);
    expect(await inboxOf(ann)).toEqual(expect.arrayContaining([`CreateObject ${n}`, `Commented ${n}`]));
  });

  test.each([
    ['of links', addReviewers, 'reviewers'],
    ['of groups', addHelpers, 'helpers'],
  ])('%s, and made again under its name, tells its former readers of no event in between', async (_, add, table) => {
    await commit(add());
    await tidings.restartAs('api');
    const again = add().replace(addRequest(), '').replace(bob, ann);
    for (const step of [`DROP TABLE ${table}`, comment(), again]) await app.query(step);
    await tidings.restartAs('all');
    await commit('SELECT');
    const [{ id }] = (await get(`events?objectId=${n}&type=Request&event=Commented`)).items;
    const told = (await get(`events/${id}/recipients`)).items.map(({ userId }) => userId);
    await commit(`DROP TABLE ${table}`);
    expect(told).toContain(ann);
    expect(told).not.toContain(bob);
  });

  test('leaves the readers to the table that takes its place', async () => {
    await commit(addReviewers());
    const next = `reviewers_${n}`;
    await commit(
      `${copy('reviewers')}; DROP TABLE reviewers; DELETE FROM ${next} WHERE person_id = '${bob}'; ${reviewers(next)}; ${comment()}`,
    );
    const told = (await get(`events?objectId=${n}&type=Request&event=Commented`)).items[0].recipients;
    expect([told, await inboxOf(bob), await inboxOf(cy)]).toEqual([2, [], [`CreateObject ${n}`, `Commented ${n}`]]);
    await commit(`SELECT tidings_outbox.uncapture('${next}')`);
  });

  test.each([
    ['another', 'crew'],
    ['its', 'staff'],
  ])('leaves the members to the table that takes its place under %s name', async (_, next) => {
    const capture = (table: string) =>
      `SELECT tidings_outbox.capture_members('${table}', tenant => 'org', user_id => 'id', groups => '{staff}')`;
    const [stays, left] = [`stays${n}`, `left${n}`];
    const create = (table: string) =>
      `CREATE TABLE ${table} (org text, id text); INSERT INTO ${table} VALUES ('acme', '${stays}')`;
    await commit(`INSERT INTO people (id) VALUES ('${stays}'), ('${left}'); ${create('staff')};
      INSERT INTO staff VALUES ('acme', '${left}'); ${capture('staff')}`);
    await commit(`DROP TABLE staff; ${create(next)}; ${capture(next)}`);
    expect([await groupsOf(stays), await statusOf(`users/${left}`)]).toEqual([['staff'], 404]);
  });
});

test.each([
  ['later', (...steps: string[]) => steps],
  ['in one transaction', (...steps: string[]) => [steps.join(';')]],
])('whoever lost their row after `uncapture` leaves when the members are captured again, %s', async (_, arrange) => {
  const steps = arrange(
    `SELECT tidings_outbox.uncapture('org_members')`,
    `DELETE FROM org_members WHERE person_id = '${bob}'`,
    CAPTURES.members,
  );
  for (const step of steps) await commit(step);
  expect([await statusOf(`users/${ann}`), await statusOf(`users/${bob}`)]).toEqual([200, 404]);
  await commit(`DELETE FROM org_members WHERE person_id = '${ann}'`);
  expect(await statusOf(`users/${ann}`)).toBe(404);
});

test('an event that was set aside for an empty tenant is kept when its row gains one, and goes with its row', async () => {
  await commit(
    `INSERT INTO requests VALUES (${n}, NULL, 'Stray', '${ann}')`,
    comment(),
    `INSERT INTO comments VALUES (-${n}, ${n})`,
  );
  await commit(`DELETE FROM comments WHERE id = -${n}`, change(`org_id = 'acme'`));
  const [item, ...others] = await rejected();
  expect([item.payload.key, others]).toEqual([String(n), []]);
  await tidings.admin.post(`/v1/sources/app/rejected/${item.id}/retry`, undefined, { 'tidings-tenant': 'acme' });
  expect(await inboxOf(ann)).toEqual([`CreateObject ${n}`, `Commented ${n}`]);
});

test('a link that is written while its request moves ends up in the new tenant', async () => {
  await commit(`${addRequest()}; ${approve(bob)}`);
  const [writer, mover] = [await openClient(app.url), await openClient(app.url)];
  await writer.query(
    `BEGIN; SET CONSTRAINTS ALL IMMEDIATE; ${approve(cy)}; DELETE FROM request_approvers WHERE person_id = '${bob}'`,
  );
  const moved = mover.query(change(`org_id = 'globex'`));
  await eventually(async () => (await app.query(`SELECT FROM pg_locks WHERE NOT granted`)).length > 0);
  await writer.query('COMMIT');
  await moved;
  await commit();
  expect((await get(request(), 'globex')).attributes.approvers).toEqual([cy]);
});

test('capturing again makes every tenant equal to the tables', async () => {
  await commit(
    `${addRequest()}; ${approve(bob)}; INSERT INTO requests VALUES (-1, 'globex'); INSERT INTO orgs VALUES ('unseen')`,
  );
  await commit(`SET LOCAL session_replication_role = replica; DELETE FROM requests WHERE id = -1; DELETE FROM orgs WHERE id = 'unseen';
    DELETE FROM org_members WHERE person_id = '${cy}'; UPDATE request_approvers SET person_id = '${ann}' WHERE request_id = ${n};
    ${Object.values(CAPTURES).join(';')}`);
  expect([await statusOf('objects/Request/-1', 'globex'), await statusOf(`users/${cy}`, 'globex')]).toEqual([404, 404]);
  expect(await tidings.admin.get('/v1/tenants/unseen')).toMatchObject({ active: false });
  expect([await inboxOf(ann), await inboxOf(bob)]).toEqual([[`CreateObject ${n}`], []]);
});

test('a second table of users has a prefix', async () => {
  const capture = `SELECT tidings_outbox.capture_users('guests', prefix => 'guest-')`;
  await commit(
    `CREATE TABLE guests (id int PRIMARY KEY); CREATE TABLE visits (id int PRIMARY KEY, guest int REFERENCES guests);
    INSERT INTO guests VALUES (1); ${capture}`,
    capture,
    CAPTURES.people,
  );
  expect([(await tidings.admin.get('/v1/users/guest-1')).active, (await get(`users/${ann}`)).active]).toEqual([
    true,
    true,
  ]);
  await expect(
    app.query(`SELECT tidings_outbox.capture('visits', 'Card', readers => '{"user:{guest}"}')`),
  ).rejects.toThrow('Write guest-{guest}');
});

test.each([
  [`capture_links('comments', 'Request', lists => '{body}')`, /as in id => 'ticket_id'/],
  [`capture_links('comments', 'Request', id => 'request_id')`, /Give lists or readers/],
  [
    `capture_links('comments', 'Request', id => 'request_id', lists => '{body}', tenant => 'body.org_id')`,
    /stops at "body" .* no foreign key/,
  ],
  [
    `capture_links('comments', 'Request', id => 'request_id', lists => '{body}', tenant => 'request_id.org')`,
    /requests has no column "org". It has: id, org_id/,
  ],
  [`capture_members('org_members', user_id => 'person_id')`, /Give the tenant/],
  [
    `capture_groups('team_members', user_id => 'person_id', groups => ARRAY['team-{team_id'])`,
    /Put each column in braces/,
  ],
  [
    `capture_events('request_approvers', 'Request', 'Mentioned', id => 'request_id', key => 'person_id')`,
    /could have the same key/,
  ],
  [`capture_events('requests', 'Request', 'Commented', id => 'id', key => 'id')`, /as in key => 'note-{id}'/],
  [
    `capture('request_approvers', 'Card', id => '{request_id}-{person_id}', everyone => true)`,
    /no unique index covers just "person_id", "request_id"/,
  ],
  [
    `capture('request_approvers', 'Card', id => '{request_id}{step}-{person_id}', everyone => true)`,
    /Put a sign between/,
  ],
  [`capture('comments', 'Card', everyone => true, only_if => 'gone IS NULL')`, /column "gone" does not exist/],
  [`capture('comments', 'Card', everyone => true, only_if => 'id > random()')`, /IMMUTABLE/],
  [`capture('comments', 'Card', everyone => true, only_if => 'id IN (SELECT id FROM teams)')`, /subquery/],
  [`capture('comments', 'Card', everyone => true, only_if => 'body')`, /must be type boolean/],
  [
    `capture('requests', 'Card', everyone => true, tenant => 'org_id')`,
    /A capture of public.\w+ is about the type Request/,
  ],
  [
    `capture_events('comments', 'Request', 'Commented', id => 'request_id', key => 'c-{id}')`,
    /could not be amended or withdrawn/,
  ],
  [`capture_events('comments', 'Request', 'Commented', id => 'request_id')`, /could not be amended or withdrawn/],
  [
    `capture('teams', 'Card', everyone => true) FROM set_config('tidings.tenant', 'acme', true)`,
    /Every row of public.teams would go to the tenant "acme"/,
  ],
  [`capture_users('teams')`, /Give a second table a prefix/],
  [`capture_tenants('teams')`, /tenants already come from public.orgs/],
])('%s is refused', async (call, message) => {
  await expect(app.query(`SELECT tidings_outbox.${call}`)).rejects.toThrow(message);
});

test('a condition that raises an error closes the row, and deletes nothing', async () => {
  await commit(`CREATE TYPE mood AS ENUM ('calm', '100%'); CREATE TABLE cards (org text, id int, size int, mood mood, PRIMARY KEY (org, id));
    SELECT tidings_outbox.capture('cards', 'Card', tenant => 'org', readers => '{user:${ann}}', only_if => '10 / size > 1 AND mood <> ''100%''');
    INSERT INTO cards VALUES ('acme', 1, 1, 'calm'), ('globex', 1, 1, '100%')`);
  await commit(`UPDATE cards SET size = 0 WHERE org = 'acme'`);
  expect([await get('objects/Card/1'), await statusOf('objects/Card/1', 'globex')]).toMatchObject([
    { readers: [] },
    404,
  ]);
  expect(await rejected()).toMatchObject([{ problem: { detail: expect.stringContaining('only_if') } }]);
  await commit('UPDATE cards SET size = 2');
  expect(await get('objects/Card/1')).toMatchObject({ readers: [`user:${ann}`] });
});

test('a list that a later call no longer gives is emptied, and goes with the next change', async () => {
  await commit(`${addRequest()}; ${approve(bob)}`, CAPTURES.approvers.replace('as approvers', 'as checkers'));
  expect((await get(request())).attributes).toMatchObject({ approvers: [], checkers: [bob] });
  await commit(change(`state = 'done'`));
  expect((await get(request())).attributes).not.toHaveProperty('approvers');
  await commit(CAPTURES.approvers);
  await commit(change(`state = 'pending'`));
});

test('a user of another tenant and an unknown one get the same words', async () => {
  for (const id of ['boss', 'nobody']) {
    const { body } = await tidings.admin.request('GET', `/v1/users/${id}`, undefined, { 'tidings-tenant': 'globex' });
    expect(body.detail).toBe(`There is no user "${id}" in this tenant.`);
  }
});

test('a column that has a foreign key to the users shows by name', async () => {
  await commit(addRequest());
  await commit(`${approve(bob)}; ${change(`author_id = '${cy}'`)}`);
  const { summary } = (await entriesOf(cy)).at(-1);
  expect(summary.split(' · ').sort()).toEqual([`Approvers: Bob${n} was added`, `Author: Ann${n} → Cy${n}`]);
});

test('uncapture takes away readers and groups, keeps members, and leaves no trigger', async () => {
  await commit(`${addRequest()}; ${approve(bob)}`);
  await commit(`SELECT tidings_outbox.uncapture(table_name) FROM tidings_outbox.captures`);
  expect([await inboxOf(ann), await inboxOf(bob), await groupsOf('boss')]).toEqual([[`CreateObject ${n}`], [], []]);
  expect(await app.query(`SELECT tgname FROM pg_trigger WHERE tgname LIKE '%tidings%'`)).toEqual([]);
});
