import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Publishing1797800002000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Users' JSON is json, not jsonb: it keeps the order of keys and the spelling of numbers, and is faster to write.
    await runner.query(`
      CREATE TABLE objects (
        type text COLLATE "C" NOT NULL,
        object_id text COLLATE "C" NOT NULL,
        attributes json NOT NULL,
        parent_type text COLLATE "C",
        parent_id text COLLATE "C",
        readers json,
        created_at timestamptz NOT NULL DEFAULT now(),
        updated_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (type, object_id)
      );
      CREATE INDEX objects_by_parent ON objects (parent_id, parent_type) WHERE parent_id IS NOT NULL;

      CREATE TABLE sessions (
        id uuid PRIMARY KEY,
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        revision integer NOT NULL DEFAULT 0,
        pending integer NOT NULL DEFAULT 0,
        pending_bytes integer NOT NULL DEFAULT 0,
        created_at timestamptz NOT NULL DEFAULT now(),
        used_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE INDEX sessions_by_user ON sessions (user_key);

      CREATE TABLE session_operations (
        session_id uuid NOT NULL REFERENCES sessions ON DELETE CASCADE,
        position integer NOT NULL,
        op text NOT NULL,
        object_key text COLLATE "C" NOT NULL,
        operation json NOT NULL,
        PRIMARY KEY (session_id, position)
      );

      CREATE TABLE receipts (
        key text COLLATE "C" PRIMARY KEY,
        fingerprint text NOT NULL,
        answer json NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE INDEX receipts_by_age ON receipts (created_at);

      CREATE TABLE events (
        id bigserial PRIMARY KEY,
        raised_at timestamptz NOT NULL,
        saved_at timestamptz NOT NULL,
        type text COLLATE "C" NOT NULL,
        object_id text COLLATE "C" NOT NULL,
        event text COLLATE "C" NOT NULL,
        actor text NOT NULL,
        data json NOT NULL,
        attributes json NOT NULL,
        placement json,
        recipients integer[] NOT NULL
      );
      CREATE INDEX events_by_object ON events (object_id, id);
      CREATE INDEX events_by_time ON events (saved_at);

      -- No foreign keys: checking them would cost more than the insert. The key carries "read" so that counts need no heap.
      CREATE TABLE inbox_entries (
        event_id bigint NOT NULL,
        user_key integer NOT NULL,
        read boolean NOT NULL DEFAULT false,
        PRIMARY KEY (user_key, event_id) INCLUDE (read)
      ) WITH (autovacuum_vacuum_insert_scale_factor = 0.02);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE inbox_entries, events, receipts, session_operations, sessions, objects');
  }
}
