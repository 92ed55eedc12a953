/*
 * An erasure stands for a user or an object whose traces have yet to be removed. Readers hide what it covers, and
 * admin/erasure removes that and then the erasure.
 */
import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import { TenantRow } from '../database/tenant-scope.js';

@Entity('erasures')
@Index('erasures_by_object', ['tenantKey', 'objectId', 'type'])
export class ObjectErasure extends TenantRow {
  @PrimaryGeneratedColumn({ type: 'bigint' })
  id!: string;

  @Column({ type: 'text', collation: 'C' })
  type!: string;

  @Column({ type: 'text', collation: 'C' })
  objectId!: string;

  /** Later events belong to whatever takes the id next. */
  @Column('bigint')
  lastEventId!: string;

  /** The same limit, for rows that are not events. */
  @Column('timestamptz', { default: () => 'clock_timestamp()' })
  erasedAt!: Date;
}

/** It holds in every tenant. */
@Entity('user_erasures')
@Index('user_erasures_by_user', ['userId'])
export class UserErasure {
  @PrimaryGeneratedColumn({ type: 'bigint' })
  id!: string;

  @Column('text')
  userId!: string;

  @Column('bigint')
  lastEventId!: string;

  @Column('timestamptz', { default: () => 'clock_timestamp()' })
  erasedAt!: Date;
}
