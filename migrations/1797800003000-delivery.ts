import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Delivery1797800003000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // No foreign keys from deliveries: every save would pay for checking them.
    await runner.query(`
      CREATE TABLE deliveries (
        id bigserial PRIMARY KEY,
        event_id bigint,
        digest_id bigint,
        created_at timestamptz NOT NULL DEFAULT now(),
        due_at timestamptz,
        finished_at timestamptz,
        user_key integer NOT NULL,
        attempts integer NOT NULL DEFAULT 0,
        failures integer NOT NULL DEFAULT 0,
        leased_by uuid,
        kind text NOT NULL,
        status text NOT NULL DEFAULT 'pending',
        channel text COLLATE "C" NOT NULL,
        destination text COLLATE "C" NOT NULL,
        subscription_ids bigint[] NOT NULL DEFAULT '{}',
        settings jsonb NOT NULL,
        history jsonb NOT NULL DEFAULT '[]',
        last_error text,
        template_error text,
        captured json
      ) WITH (autovacuum_vacuum_scale_factor = 0.02);
      CREATE INDEX deliveries_to_send ON deliveries (channel, destination, due_at)
        WHERE status = 'pending' AND kind <> 'item';
      CREATE INDEX deliveries_to_gather ON deliveries (due_at)
        WHERE status = 'pending' AND kind = 'item' AND digest_id IS NULL;
      CREATE INDEX deliveries_by_user ON deliveries (user_key, status);
      CREATE INDEX deliveries_by_event ON deliveries (event_id);
      CREATE INDEX deliveries_by_digest ON deliveries (digest_id) WHERE digest_id IS NOT NULL;
      CREATE INDEX deliveries_by_finish ON deliveries (finished_at, status, kind) WHERE finished_at IS NOT NULL;
      CREATE INDEX deliveries_failed ON deliveries (id) WHERE status = 'failed';

      CREATE TABLE addresses (
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        address text COLLATE "C" NOT NULL,
        asked_at timestamptz,
        confirmed_at timestamptz,
        PRIMARY KEY (user_key, address)
      );
      CREATE INDEX addresses_asked ON addresses (asked_at) WHERE asked_at IS NOT NULL;

      CREATE TABLE failing_webhooks (
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        url text COLLATE "C" NOT NULL,
        first_failed_at timestamptz NOT NULL DEFAULT now(),
        last_failed_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (user_key, url)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE failing_webhooks, addresses, deliveries');
  }
}
