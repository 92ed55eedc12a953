import { randomBytes } from 'node:crypto';
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class People1797800000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE installation (
        single boolean PRIMARY KEY CONSTRAINT installation_single_check CHECK (single),
        id uuid NOT NULL,
        secret text NOT NULL
      );

      CREATE TABLE users (
        key serial PRIMARY KEY,
        id text COLLATE "C" NOT NULL,
        name text,
        email text,
        password_hash text,
        password_from_service boolean NOT NULL DEFAULT false,
        roles text[] NOT NULL,
        locale text,
        time_zone text,
        active boolean NOT NULL DEFAULT true,
        groups text[] NOT NULL DEFAULT '{}',
        domains text[] NOT NULL DEFAULT '{}',
        created_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE UNIQUE INDEX users_by_id ON users (id);

      CREATE TABLE credentials (
        id bigserial PRIMARY KEY,
        user_key integer NOT NULL REFERENCES users ON DELETE CASCADE,
        kind text NOT NULL,
        name text,
        hash text COLLATE "C" NOT NULL,
        roles text[] NOT NULL,
        from_service boolean NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        expires_at timestamptz
      );
      CREATE UNIQUE INDEX credentials_by_hash ON credentials (hash);
      CREATE INDEX credentials_by_user ON credentials (user_key);

      CREATE TABLE login_attempts (
        bucket text PRIMARY KEY,
        count integer NOT NULL,
        expires_at timestamptz NOT NULL
      );

      CREATE TABLE audit_entries (
        id bigserial PRIMARY KEY,
        at timestamptz NOT NULL DEFAULT now(),
        actor text,
        action text NOT NULL,
        target text NOT NULL,
        details json NOT NULL
      );
    `);
    await runner.query('INSERT INTO installation VALUES (true, gen_random_uuid(), $1)', [
      randomBytes(32).toString('hex'),
    ]);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE audit_entries, login_attempts, credentials, users, installation');
  }
}
