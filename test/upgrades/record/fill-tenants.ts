import { create, folder, inFolder, onEvent, publish, remove, update } from '../../core/operations.js';
import { newSubscription } from '../../delivery/push-service.js';
import { drained } from '../../sources/application.js';
import { startTidings, type TestDatabase, type Tidings } from '../../support/index.js';
import { naming } from '../../tenants/removal.js';
import { KEEP_ALL } from '../releases.js';

export const TENANTS_SCHEMA = `
  CREATE TABLE orgs (id text PRIMARY KEY, name text);
  CREATE TABLE people (id text PRIMARY KEY, email text);
  CREATE TABLE org_members (org_id text REFERENCES orgs, person_id text REFERENCES people, role text, PRIMARY KEY (org_id, person_id));
  CREATE TABLE teams (id int PRIMARY KEY, org_id text REFERENCES orgs);
  CREATE TABLE team_members (team_id int REFERENCES teams, person_id text REFERENCES people);
  CREATE TABLE manuals (id int PRIMARY KEY, org_id text REFERENCES orgs, title text, deleted_at date);
  CREATE TABLE checkers (manual_id int REFERENCES manuals, person_id text REFERENCES people, PRIMARY KEY (manual_id, person_id));
  CREATE TABLE uploads (id int PRIMARY KEY, manual_id int REFERENCES manuals, status text);
  INSERT INTO orgs VALUES ('acme', 'Acme'), ('bolt', 'Bolt');
  INSERT INTO people VALUES ('ann', 'ann@example.com'), ('bob', 'bob@example.com');
  INSERT INTO org_members VALUES ('acme', 'ann', 'admin'), ('acme', 'bob', 'staff'), ('bolt', 'bob', 'admin');
  INSERT INTO teams VALUES (1, 'acme');
  INSERT INTO team_members VALUES (1, 'bob');
  INSERT INTO manuals VALUES (1, 'acme', 'Pump manual'), (2, 'acme', 'Valve manual'), (3, 'bolt', 'Fan manual');
  INSERT INTO checkers VALUES (1, 'bob');

  SELECT tidings_outbox.capture_tenants('orgs', name => 'name');
  SELECT tidings_outbox.capture_users('people', email => 'email');
  SELECT tidings_outbox.capture_members('org_members', tenant => 'org_id', user_id => 'person_id', groups => ARRAY['{role}']);
  SELECT tidings_outbox.capture_groups('team_members', tenant => 'team_id.org_id', user_id => 'person_id', groups => ARRAY['team-{team_id}']);
  SELECT tidings_outbox.capture('manuals', 'Document', tenant => 'org_id', only_if => 'deleted_at IS NULL',
    columns => ARRAY['title as name'], readers => ARRAY['group:admin']);
  SELECT tidings_outbox.capture_links('checkers', 'Document', tenant => 'manual_id.org_id', id => 'manual_id',
    lists => ARRAY['person_id as checkers'], readers => ARRAY['user:{person_id}']);
  SELECT tidings_outbox.capture_events('uploads', 'Document', 'Attached', tenant => 'manual_id.org_id', id => 'manual_id',
    key => 'id', data => ARRAY['status as Status'])`;

const part = { type: 'Part' };
/** Too long to be copied into each event. */
const readers = ['user:bob', ...Array.from({ length: 50 }, (_, n) => `group:team-${n}`)];
const released = (key: string, Revision: string) => ({
  ...part,
  op: 'raise',
  objectId: 'p1',
  event: 'Released',
  key,
  data: { Revision },
});

/** Leaves what only an installation with tenants has, and the work of a worker undone. Returns a member's key. */
export async function fillTenants(tidings: Tidings, application: TestDatabase): Promise<string> {
  const { admin, database } = tidings;
  const [acme, bolt] = [naming('acme', admin), naming('bolt', admin)];
  await drained(admin, 'app');
  await admin.put('/v1/tenants/acme', {
    brand: { color: '#0a66c2' },
    links: { Part: 'https://acme.example/{objectId}' },
  });
  // More tenants than the call that puts a timer brings in line.
  for (let n = 0; n < 10; n++) await admin.put(`/v1/tenants/empty-${n}`, {});
  for (const tenant of ['closing', 'resting']) {
    await admin.put(`/v1/tenants/${tenant}`, {});
    await naming(tenant, admin).put('/v1/users/ann', {});
    await publish(naming(tenant, admin), create('p1', {}, part));
  }
  await admin.put('/v1/tenants/resting', { active: false });

  await admin.put('/v1/shared-subscriptions/documents', {
    type: 'Document',
    event: '*',
    to: ['group:admin', 'attribute:checkers'],
  });
  await acme.put('/v1/shared-subscriptions/to-approve', {
    ...part,
    event: 'CreateObject',
    to: ['attribute:approver'],
    label: { en: 'Your approval is needed', de: 'Bitte freigeben' },
    doneWhen: '[state == Released]',
    actions: [{ name: 'approve', label: 'Approve', url: 'https://acme.example/{objectId}?do=approve' }],
  });
  await acme.post('/v1/rules', { ...part, event: 'Released', filters: onEvent('[Revision == X]'), message: 'No X' });
  await admin.put('/v1/timers/stale', { ...part, when: '[state == Draft]', after: '3650d', raise: 'Superseded' });
  await acme.patch('/v1/users/bob/preferences', { reasons: { 'to-approve': { channels: [] } } });
  await acme.post('/v1/users/bob/devices', {
    ...newSubscription('http://127.0.0.1:9/push').subscription,
    name: 'Phone',
  });
  await acme.put('/v1/users/leaver', { name: 'Lea Leaver' });
  for (const api of [acme, bolt]) {
    await api.post('/v1/users/bob/subscriptions', { ...part, event: 'Released' });
    const approved = { state: 'Draft', approver: 'bob' };
    await publish(
      api,
      folder('parts', { readers }),
      ...['p1', 'p2', 'p3'].map((id) => create(id, approved, { ...part, ...inFolder('parts') })),
    );
    await publish(api, update('p2', { state: 'Released' }, part), released('amended', 'A'), released('withdrawn', 'B'));
    await publish(api, released('amended', 'C'), { ...released('withdrawn', ''), op: 'withdraw', data: undefined });
  }
  await application.query(`INSERT INTO uploads VALUES (1, 1, 'Failed'), (2, 3, 'Failed')`);
  await drained(admin, 'app');
  const { key } = await acme.post('/v1/users/bob/keys', { name: 'laptop' });
  await tidings.kill('SIGTERM');

  const api = await startTidings({ role: 'api', database, env: KEEP_ALL });
  const waiting = naming('acme', api.admin);
  await api.admin.put('/v1/timers/soon', { ...part, when: '[state == Late]', after: '1s', raise: 'Superseded' });
  await publish(
    waiting,
    create('late', { state: 'Late' }, part),
    create('by-leaver', {}, { ...part, actor: 'leaver' }),
  );
  await publish(waiting, { ...remove('p3', 'Part'), erase: true });
  await api.admin.delete('/v1/users/leaver?erase=true');
  await api.admin.delete('/v1/tenants/closing');
  await api.stop();

  for (const sql of [
    `INSERT INTO manuals VALUES (4, 'bolt', 'Gear manual'), (5, 'bolt', 'Belt manual')`,
    `INSERT INTO checkers VALUES (2, 'bob')`,
    `UPDATE uploads SET status = 'Succeeded' WHERE id = 1`,
    `UPDATE manuals SET deleted_at = '2027-01-01' WHERE id = 3`,
  ])
    await application.query(sql);
  return key;
}
