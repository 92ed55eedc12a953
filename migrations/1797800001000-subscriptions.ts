import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Each table that replicas mirror in memory, with its key column. */
const MIRRORED = { users: 'key', definition_sets: 'id', subscriptions: 'id', rules: 'id' };

export class Subscriptions1797800001000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE definition_sets (
        id integer PRIMARY KEY,
        sources json NOT NULL,
        loaded_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE subscriptions (
        id bigserial PRIMARY KEY,
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        type text COLLATE "C" NOT NULL,
        object_id text COLLATE "C",
        event text COLLATE "C" NOT NULL,
        filters json NOT NULL,
        channels json NOT NULL,
        recursive boolean NOT NULL DEFAULT false,
        ignore_own boolean NOT NULL DEFAULT false,
        paused boolean NOT NULL DEFAULT false,
        expires_at timestamptz,
        created_by text NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE UNIQUE INDEX subscriptions_identity ON subscriptions (user_key, type, object_id, event) NULLS NOT DISTINCT;
      CREATE INDEX subscriptions_by_target ON subscriptions (type, object_id, event);

      CREATE TABLE rules (
        id bigserial PRIMARY KEY,
        type text NOT NULL,
        event text NOT NULL,
        filters json NOT NULL,
        message text NOT NULL,
        created_by text NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE changes (
        version bigint PRIMARY KEY,
        table_name text NOT NULL,
        keys bigint[] NOT NULL,
        changed_at timestamptz NOT NULL DEFAULT now()
      );

      -- Held until commit, so versions are gapless and in the order of commits. Taken before any row lock.
      CREATE FUNCTION lock_change_log() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        PERFORM pg_advisory_xact_lock(7460002, 0);
        RETURN NULL;
      END $$;

      CREATE FUNCTION log_change() RETURNS trigger LANGUAGE plpgsql AS $$
      DECLARE
        changed_keys bigint[];
      BEGIN
        EXECUTE format('SELECT array_agg(%I) FROM changed_rows', TG_ARGV[0]) INTO changed_keys;
        IF changed_keys IS NOT NULL THEN
          INSERT INTO changes (version, table_name, keys)
          SELECT coalesce(max(version), 0) + 1, TG_TABLE_NAME, changed_keys FROM changes;
        END IF;
        RETURN NULL;
      END $$;
    `);
    for (const [table, key] of Object.entries(MIRRORED)) {
      const log = `AS changed_rows EXECUTE FUNCTION log_change('${key}')`;
      await runner.query(`
        CREATE TRIGGER lock_change_log BEFORE INSERT OR UPDATE OR DELETE ON ${table} EXECUTE FUNCTION lock_change_log();
        CREATE TRIGGER log_insert AFTER INSERT ON ${table} REFERENCING NEW TABLE ${log};
        CREATE TRIGGER log_update AFTER UPDATE ON ${table} REFERENCING NEW TABLE ${log};
        CREATE TRIGGER log_delete AFTER DELETE ON ${table} REFERENCING OLD TABLE ${log};
      `);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION log_change, lock_change_log CASCADE;
      DROP TABLE changes, rules, subscriptions, definition_sets;
    `);
  }
}
