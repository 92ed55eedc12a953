import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Adds what join tables need: the parts that their rows give, and the readers and groups that follow from those. */
export class Capture1798000006000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE captured_parts (
        tenant_key integer,
        type text COLLATE "C",
        object_id text COLLATE "C",
        source text COLLATE "C",
        capture text COLLATE "C",
        row_key text COLLATE "C",
        grants text[] NOT NULL,
        items jsonb NOT NULL,
        joins boolean NOT NULL,
        PRIMARY KEY (tenant_key, type, object_id, source, capture, row_key)
      );
      ALTER TABLE captured_parts ALTER tenant_key SET (n_distinct = 1), ALTER object_id SET (n_distinct = -0.1);
      CREATE INDEX captured_parts_joining ON captured_parts (object_id) WHERE joins;

      ALTER TABLE source_captures ADD capture text COLLATE "C" NOT NULL DEFAULT '', ADD needs_load boolean NOT NULL DEFAULT false,
        ADD names_tenants boolean NOT NULL DEFAULT false, ADD warning text, ADD lists text[], ADD refers json,
        DROP CONSTRAINT source_captures_pkey, ADD PRIMARY KEY (source, type, capture);
      ALTER TABLE sources ADD failing_since timestamptz;
      ALTER TABLE objects ADD added_readers json;
      ALTER TABLE tenants ADD captured_row json;
      ALTER TABLE memberships ADD own_groups text[], ADD joined_by_row boolean NOT NULL DEFAULT false;
      CREATE INDEX memberships_ended ON memberships (tenant_key, user_key) WHERE ended_at IS NOT NULL;
      CREATE OR REPLACE VIEW members AS
        SELECT tenant_key, user_key AS key, groups, groups_issued_at, preferences, id, name, email, email_source,
          claims_issued_at, password_hash, password_from_service, roles, locale, time_zone, active, captured_row,
          deactivated_by_row, domains, created_at, own_groups
        FROM memberships JOIN users ON users.key = user_key WHERE ended_at IS NULL;
    `);
  }

  down(): Promise<void> {
    throw new Error('Going back would lose who may read what. Restore a backup instead.');
  }
}
