import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Required shared subscriptions, labels by language, devices, what mail providers report, and whose names a message shows. */
export class Reach1798000008000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE shared_subscriptions ADD required boolean NOT NULL DEFAULT false, ALTER label TYPE json USING to_json(label);
      CREATE TABLE installation_subscriptions (LIKE shared_subscriptions INCLUDING DEFAULTS, PRIMARY KEY (tenant_key, id));
      CREATE UNIQUE INDEX installation_subscriptions_by_name ON installation_subscriptions (tenant_key, name);
      ALTER TABLE deliveries ADD reached text[];
      CREATE TABLE devices (
        tenant_key integer NOT NULL,
        id bigserial,
        user_key integer NOT NULL,
        endpoint text COLLATE "C" NOT NULL,
        p256dh text NOT NULL,
        auth text NOT NULL,
        name text,
        created_at timestamptz NOT NULL DEFAULT now(),
        PRIMARY KEY (tenant_key, id),
        FOREIGN KEY (tenant_key, user_key) REFERENCES memberships (tenant_key, user_key) ON DELETE CASCADE
      );
      CREATE INDEX devices_by_user ON devices (tenant_key, user_key);
      CREATE INDEX devices_by_endpoint ON devices (endpoint);

      ALTER TABLE deliveries ADD named text[], ADD feedback jsonb;
      ALTER TABLE addresses ADD complained_at timestamptz
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE deliveries DROP named, DROP feedback;
      ALTER TABLE addresses DROP complained_at;
      DROP TABLE devices;
      ALTER TABLE deliveries DROP reached;
      DROP TABLE installation_subscriptions;
      ALTER TABLE shared_subscriptions DROP required, ALTER label TYPE text USING coalesce(label ->> 'en', label #>> '{}')
    `);
  }
}
