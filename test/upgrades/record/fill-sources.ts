import { drained, OUTBOX_SQL, publishSql } from '../../sources/application.js';
import { createDatabase, type TestDatabase, type Tidings } from '../../support/index.js';

/** Roles belong to the server, so a dump lacks them, and another test may be creating them at the same moment. */
export const CREATE_ROLES = ['outbox_reader', 'outbox_publisher']
  .map(
    (role) =>
      `DO $$ BEGIN CREATE ROLE ${role}; EXCEPTION WHEN duplicate_object OR unique_violation THEN NULL; END $$;\n`,
  )
  .join('');

const SCHEMA = `
  CREATE TABLE public.people (login text PRIMARY KEY, email text, full_name text);
  CREATE TABLE public.folders (id text PRIMARY KEY, name text, owner text);
  CREATE TABLE public.manuals (id text PRIMARY KEY, title text, folder_id text);
  CREATE TABLE public.parts (id text PRIMARY KEY, name text, mass text);
  INSERT INTO people VALUES ('captured-stays', 'stays@example.com', 'Stella Stays'),
    ('captured-left', 'left@example.com', 'Leo Left'), ('captured-barred', 'barred@example.com', 'Barry Barred');
  INSERT INTO folders VALUES ('pumps', 'Pumps', 'captured-stays');
  INSERT INTO manuals VALUES ('m1', 'Pump manual', 'pumps'), ('m2', 'Valve manual', 'pumps');
  INSERT INTO parts VALUES ('bolt', 'Bolt', NULL);

  SELECT tidings_outbox.capture_users('people', id => 'login', email => 'email', name => 'full_name');
  SELECT tidings_outbox.capture('folders', 'Folder', columns => ARRAY['name'], readers => ARRAY['group:board', 'user:{owner}']);
  SELECT tidings_outbox.capture('manuals', 'Document', columns => ARRAY['title as name'], parent_type => 'Folder', parent_id => 'folder_id');
  SELECT tidings_outbox.capture('parts', 'Part', columns => ARRAY['name', 'mass'], everyone => true);

  GRANT USAGE ON SCHEMA tidings_outbox TO outbox_reader, outbox_publisher;
  GRANT SELECT, DELETE ON tidings_outbox.items TO outbox_reader;
  GRANT EXECUTE ON FUNCTION tidings_outbox.publish TO outbox_publisher`;

export async function createApplication(serverUrl: string, schema = SCHEMA): Promise<TestDatabase> {
  const application = await createDatabase(serverUrl);
  await application.query(CREATE_ROLES + OUTBOX_SQL);
  await application.query(schema);
  return application;
}

const attaching = (objectId: string) => publishSql({ op: 'raise', type: 'Document', objectId, event: 'Attaching' });

/** Captured users who stayed, left and were barred, and items that are set aside or wait. */
export async function fillSources({ admin }: Tidings, application: TestDatabase): Promise<void> {
  await drained(admin, 'app');
  for (const user of ['captured-stays', 'captured-left']) {
    await admin.post(`/v1/users/${user}/subscriptions`, { type: 'Document', event: 'ModifyObject' });
    await admin.post(`/v1/users/${user}/keys`, { name: 'laptop' });
  }
  await admin.put('/v1/users/captured-left', { groups: ['board'] });
  await admin.put('/v1/users/captured-barred', { active: false });
  const transactions = [
    `SET LOCAL tidings.actor = 'captured-stays'; UPDATE manuals SET title = 'Pump manual, 2nd edition' WHERE id = 'm1'`,
    `DELETE FROM people WHERE login = 'captured-left'`,
    `INSERT INTO people VALUES ('captured-bad-address', 'not an address', 'Addie Bad')`,
    `UPDATE parts SET mass = 'heavy'`,
    `INSERT INTO manuals VALUES ('orphan', 'Waits for its folder', 'missing')`,
    attaching('orphan'),
    publishSql({ op: 'create', type: 'Documnet' }),
  ];
  for (const sql of transactions) {
    await application.query(sql);
    await drained(admin, 'app');
  }
}

/** Returns, sorted, the events that the items should become. */
export async function leavePendingItems(application: TestDatabase): Promise<string[]> {
  const transactions = [
    `INSERT INTO people VALUES ('captured-late', 'late@example.com', 'Lata Late')`,
    `INSERT INTO manuals VALUES ('m3', 'Fan manual', 'fans'); INSERT INTO folders VALUES ('fans', 'Fans', 'captured-late')`,
    `SET LOCAL tidings.actor = 'captured-stays'; UPDATE manuals SET title = 'Pumps' WHERE id = 'm1'; ${attaching('m1')}`,
    `DELETE FROM manuals WHERE id = 'm2'`,
  ];
  for (const sql of transactions) await application.query(sql);
  return ['Attaching m1', 'CreateObject fans', 'CreateObject m3', 'DeleteObject m2', 'ModifyObject m1'];
}
