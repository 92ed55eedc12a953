import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Since when a source cannot be read. */
export class SourcesFailingSince1798000008500 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE sources ADD failing_since timestamptz');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE sources DROP failing_since');
  }
}
