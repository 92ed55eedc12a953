import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Tables that may be large. Background steps put the tenant in their keys. */
const LARGE = [
  'objects',
  'deleted_objects',
  'events',
  'inbox_entries',
  'deliveries',
  'subscriptions',
  'unsubscriptions',
  'mutes',
  'receipts',
  'audit_entries',
];

/** The other tables, each with its key after the tenant. */
const SMALL = {
  access_changes: 'id',
  change_log: 'version',
  ended_subscriptions: 'id',
  event_counts: 'block, quarter',
  failing_webhooks: 'user_key, url',
  guarded_types: 'type',
  inbox_revisions: 'user_key',
  inbox_summaries: 'user_key',
  opt_outs: 'subscription_id, user_key, address',
  reader_lists: 'key',
  rejected_items: 'id',
  rules: 'id',
  session_operations: 'session_id, position',
  sessions: 'id',
  shared_subscriptions: 'id',
  source_notices: 'source, row_key',
  spooled_changes: 'id',
};

/** Tables whose rows go with their user's membership. */
const OF_MEMBERS = [
  'subscriptions',
  'unsubscriptions',
  'mutes',
  'ended_subscriptions',
  'failing_webhooks',
  'inbox_revisions',
  'inbox_summaries',
  'opt_outs',
];

/** Gives all that is stored to the tenant `default`, whose key is 1, without reading or rewriting a large table. */
export class Tenants1798000005000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE tenants (
        key serial PRIMARY KEY,
        id text COLLATE "C",
        name text,
        active boolean NOT NULL DEFAULT true,
        brand json NOT NULL DEFAULT '{}',
        links json NOT NULL DEFAULT '{}',
        created_at timestamptz NOT NULL DEFAULT now(),
        reused_at timestamptz,
        deleted_at timestamptz,
        purged_at timestamptz
      );
      CREATE UNIQUE INDEX tenants_by_id ON tenants (id);
      INSERT INTO tenants (key, id) VALUES (0, NULL), (DEFAULT, 'default');
      CREATE TABLE tenant_keys (tenant_key integer PRIMARY KEY);
      INSERT INTO tenant_keys SELECT key FROM tenants;
      ALTER TABLE installation ADD tenants_since timestamptz;
      ALTER TABLE credentials ADD tenant_key integer, ADD confined boolean NOT NULL DEFAULT false;

      CREATE FUNCTION tidings_group_keys(tenant integer, groups text[]) RETURNS text[] LANGUAGE sql IMMUTABLE
        RETURN CASE WHEN groups <> '{}' THEN ARRAY(SELECT tenant::text || ' ' || name FROM unnest(groups) name) END;
      CREATE TABLE memberships (
        tenant_key integer NOT NULL,
        user_key integer NOT NULL,
        groups text[] NOT NULL DEFAULT '{}',
        groups_issued_at timestamptz,
        preferences json,
        ended_at timestamptz
      );
      INSERT INTO memberships SELECT 1, key, groups, claims_issued_at, preferences FROM users;
      ALTER TABLE memberships ADD PRIMARY KEY (tenant_key, user_key),
        ADD FOREIGN KEY (user_key) REFERENCES users ON DELETE CASCADE NOT VALID;
      CREATE INDEX memberships_by_user ON memberships (user_key);
      CREATE INDEX memberships_by_group ON memberships USING gin (tidings_group_keys(tenant_key, groups))
        WITH (gin_pending_list_limit = 256) WHERE groups <> '{}';
      ALTER TABLE users DROP groups, DROP preferences;
      CREATE VIEW members AS
        SELECT tenant_key, user_key AS key, groups, groups_issued_at, preferences, id, name, email, email_source,
          claims_issued_at, password_hash, password_from_service, roles, locale, time_zone, active, captured_row,
          deactivated_by_row, domains, created_at
        FROM memberships JOIN users ON users.key = user_key WHERE ended_at IS NULL;

      ALTER TABLE session_operations DROP CONSTRAINT session_operations_session_id_fkey;
      ALTER TABLE subscriptions ADD CONSTRAINT subscriptions_identity UNIQUE USING INDEX subscriptions_identity;
    `);

    // With `n_distinct`, statements are planned for the largest tenant rather than for an average one.
    for (const table of [...LARGE, ...Object.keys(SMALL)]) {
      await runner.query(`ALTER TABLE ${table} ADD tenant_key integer NOT NULL DEFAULT 1;
        ALTER TABLE ${table} ALTER tenant_key DROP DEFAULT, ALTER tenant_key SET (n_distinct = 1)`);
    }
    // If most rows belong to one object, a lookup for any other would otherwise read the whole table.
    for (const column of ['objects ALTER parent_id', 'subscriptions ALTER object_id', 'mutes ALTER object_id']) {
      await runner.query(`ALTER TABLE ${column} SET (n_distinct = -0.1)`);
    }
    for (const [table, key] of Object.entries(SMALL)) {
      await runner.query(`ALTER TABLE ${table} DROP CONSTRAINT ${table}_pkey, ADD PRIMARY KEY (tenant_key, ${key})`);
    }
    for (const table of OF_MEMBERS) {
      await runner.query(`ALTER TABLE ${table} DROP CONSTRAINT ${table}_user_key_fkey,
        ADD FOREIGN KEY (tenant_key, user_key) REFERENCES memberships ON DELETE CASCADE NOT VALID`);
    }

    await runner.query(`
      ALTER TABLE session_operations ADD FOREIGN KEY (tenant_key, session_id) REFERENCES sessions ON DELETE CASCADE NOT VALID;
      DROP INDEX shared_subscriptions_by_name, access_changes_in_turn, access_changes_by_user, event_counts_by_time;
      CREATE UNIQUE INDEX shared_subscriptions_by_name ON shared_subscriptions (tenant_key, name) WHERE ended_at IS NULL;
      CREATE INDEX access_changes_in_turn ON access_changes (tenant_key, round, id);
      CREATE INDEX access_changes_by_user ON access_changes (tenant_key, user_key, noted_at);
      CREATE INDEX event_counts_by_time ON event_counts (tenant_key, quarter);
      CREATE INDEX event_counts_by_block ON event_counts (block);
      CREATE TABLE installation_changes (LIKE change_log INCLUDING ALL);
      CREATE FUNCTION tidings_membership(tenant integer, member integer) RETURNS SETOF memberships LANGUAGE plpgsql STABLE STRICT ROWS 1
        AS 'BEGIN RETURN QUERY SELECT * FROM memberships WHERE tenant_key = tenant AND user_key = member; END';
      ALTER TABLE sources ADD created_at timestamptz NOT NULL DEFAULT now();
      ALTER TABLE source_captures ADD guards boolean NOT NULL DEFAULT false, ADD needs_tenant_since timestamptz;
      ALTER TABLE rejected_items ADD tenant text COLLATE "C";
      CREATE INDEX rejected_items_by_tenant ON rejected_items (tenant) WHERE tenant_key = 0;
      DROP INDEX spooled_changes_by_row;
      CREATE UNIQUE INDEX spooled_changes_by_row ON spooled_changes (source, tenant_key, transaction, type, object_id);
      CREATE TABLE source_progress (
        tenant_key integer,
        source text COLLATE "C",
        kind text NOT NULL,
        turn uuid NOT NULL,
        revision bigint NOT NULL,
        position json,
        PRIMARY KEY (tenant_key, source)
      );
      CREATE TABLE erasures (
        tenant_key integer,
        id bigserial,
        type text COLLATE "C" NOT NULL,
        object_id text COLLATE "C" NOT NULL,
        last_event_id bigint NOT NULL,
        erased_at timestamptz NOT NULL DEFAULT clock_timestamp(),
        PRIMARY KEY (tenant_key, id)
      );
      CREATE INDEX erasures_by_object ON erasures (tenant_key, object_id, type);
      CREATE TABLE user_erasures (
        id bigserial PRIMARY KEY,
        user_id text NOT NULL,
        last_event_id bigint NOT NULL,
        erased_at timestamptz NOT NULL DEFAULT clock_timestamp()
      );
      CREATE INDEX user_erasures_by_user ON user_erasures (user_id);
    `);

    // With no statistics, the planner would take the one tenant for a small part of each table. An empty table is left
    // as it is, or plans would be made for no rows.
    for (const table of [...LARGE, 'memberships']) {
      const rows = (await runner.query(`SELECT FROM ${table} OFFSET 1000 LIMIT 1`)) as object[];
      if (rows.length > 0) await runner.query(`ANALYZE ${table} (tenant_key)`);
    }
  }

  down(): Promise<void> {
    throw new Error('Going back would mix the tenants. Restore a backup instead.');
  }
}
