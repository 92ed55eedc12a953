import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What is needed to decide, at the moment of sending, whether and where a message goes. */
export class SendTime1797900001000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // A process of 0.1.0 would ignore opt-outs and holds. Its saves read `changes` and its workers write `leased_by`,
    // so with these two renamed it fails, and stores nothing, until it is replaced. `changes` comes first, as it does
    // in a save, so that a save in flight cannot deadlock with this.
    await runner.query(`
      ALTER TABLE changes RENAME TO change_log;
      ALTER TABLE deliveries RENAME leased_by TO worker_id;
      ALTER INDEX changes_pkey RENAME TO change_log_pkey;
      CREATE OR REPLACE FUNCTION log_change() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        EXECUTE format(
          'INSERT INTO %1$I.change_log (version, table_name, keys)
           SELECT (SELECT coalesce(max(version), 0) + 1 FROM %1$I.change_log), $1, array_agg(%2$I)
           FROM changed_rows HAVING count(*) > 0',
          TG_TABLE_SCHEMA, TG_ARGV[0]) USING TG_TABLE_NAME;
        RETURN NULL;
      END $$;
    `);

    await runner.query(`
      ALTER TABLE deliveries
        ADD reason text,
        ADD time_zone text,
        ADD held_since timestamptz,
        ADD review_at timestamptz,
        ADD attempt_begun boolean NOT NULL DEFAULT false,
        ADD request json;

      ALTER TABLE addresses ADD bounced_at timestamptz, ADD set_aside_at timestamptz, ADD set_aside_reason text;

      CREATE TABLE busy_destinations (
        channel text COLLATE "C" NOT NULL,
        destination text COLLATE "C" NOT NULL,
        until timestamptz NOT NULL,
        PRIMARY KEY (channel, destination)
      );

      CREATE TABLE opt_outs (
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        subscription_id bigint NOT NULL,
        address text COLLATE "C" NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (subscription_id, user_key, address)
      );

      CREATE TABLE unsubscriptions (
        identity text COLLATE "C" PRIMARY KEY,
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        created_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE ended_subscriptions (
        id bigint PRIMARY KEY,
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        channels json NOT NULL,
        paused boolean NOT NULL DEFAULT false,
        ended_at timestamptz NOT NULL DEFAULT now()
      );

      CREATE TABLE deleted_objects (
        type text COLLATE "C" NOT NULL,
        object_id text COLLATE "C" NOT NULL,
        was_stored boolean NOT NULL,
        parent_type text COLLATE "C",
        parent_id text COLLATE "C",
        readers json,
        former_readers jsonb NOT NULL DEFAULT '{}',
        deleted_at timestamptz NOT NULL,
        PRIMARY KEY (type, object_id)
      );
      CREATE INDEX deleted_objects_by_age ON deleted_objects (deleted_at);
    `);

    await runner.query(`
      UPDATE deliveries SET time_zone = users.time_zone FROM users
      WHERE users.key = user_key AND status IN ('pending', 'failed') AND kind = 'item';

      -- Unsubscribing took a subscription off its deliveries, so a missing one that is still named ended with its object.
      INSERT INTO ended_subscriptions (id, user_key, channels)
      SELECT cause, user_key, jsonb_agg(DISTINCT settings)::json
      FROM deliveries JOIN users ON users.key = user_key, unnest(subscription_ids) cause
      WHERE status IN ('pending', 'failed') AND kind <> 'digest'
        AND NOT EXISTS (SELECT FROM subscriptions WHERE subscriptions.id = cause)
      GROUP BY cause, user_key;

      -- Only the deletions that a waiting delivery, or a preview of the last 100,000 events, can depend on.
      WITH deletions AS (
        SELECT id, type, object_id, placement, saved_at,
          coalesce(placement->>'ownReaders', placement#>>'{inheritedReaders,0}') AS list
        FROM events
        WHERE event = 'DeleteObject'
          AND id >= (SELECT least((SELECT max(id) - 100000 FROM events), min(event_id))
            FROM deliveries WHERE status IN ('pending', 'failed'))
      ), closed AS (
        SELECT type, object_id, jsonb_object_agg(list, saved_at ORDER BY id) AS lists
        FROM deletions WHERE list IS NOT NULL GROUP BY type, object_id
      )
      INSERT INTO deleted_objects (type, object_id, was_stored, parent_type, parent_id, readers, deleted_at, former_readers)
      SELECT DISTINCT ON (type, object_id) type, object_id,
        placement->'raisedReaders' IS NULL AND placement->'parentWasRaised' IS NULL,
        placement#>>'{parent,type}', placement#>>'{parent,objectId}', placement->'ownReaders', saved_at,
        coalesce(lists, '{}')
      FROM deletions LEFT JOIN closed USING (type, object_id)
      ORDER BY type, object_id, id DESC;
    `);

    // Only the audit trail tells an address that someone removed from one that was never there.
    await runner.query(`
      ALTER TABLE users ADD email_source text, ADD claims_issued_at timestamptz;
      UPDATE users SET email_source = 'tidings'
      WHERE email IS NULL AND key IN (SELECT user_key FROM addresses)
        AND id IN (SELECT target FROM audit_entries WHERE action = 'user.updated' AND details->'email' IS NOT NULL);
    `);
  }

  down(): Promise<void> {
    throw new Error('Going back would lose opt-outs. Restore a backup instead.');
  }
}
