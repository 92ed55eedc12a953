import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow } from '../database/tenant-scope.js';

/** Which rows of a mirrored table were changed. Versions follow the order of commits. */
@Entity('change_log')
export class Change extends TenantRow {
  @PrimaryColumn('bigint')
  version!: string;

  @Column('text')
  tableName!: string;

  @Column('bigint', { array: true })
  keys!: string[];

  @Column('timestamptz', { default: () => 'now()' })
  changedAt!: Date;
}

/** Every save reads the installation's log, so on Citus it stays on the coordinator. */
@Entity('installation_changes')
export class InstallationChange extends Change {}
