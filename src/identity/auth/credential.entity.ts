import { Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { Role } from '../../api/roles.js';
import { User } from '../users/user.entity.js';

export type StoredCredentialKind = 'login' | 'key' | 'token';

@Entity('credentials')
export class Credential {
  @PrimaryGeneratedColumn({ type: 'bigint' })
  id!: string;

  @Index('credentials_by_user')
  @ForeignKey(() => User, { onDelete: 'CASCADE' })
  @Column('integer')
  userKey!: number;

  @Column('text')
  kind!: StoredCredentialKind;

  @Column('text', { nullable: true })
  name!: string | null;

  /** SHA-256 is enough: the secret is 256 random bits, not a password. */
  @Index('credentials_by_hash', { unique: true })
  @Column({ type: 'text', collation: 'C' })
  hash!: string;

  /** An upper bound: the credential has those of these roles that its user still has. */
  @Column('text', { array: true })
  roles!: Role[];

  /** For a minted token: the destinations that it may add or change. */
  @Column('text', { array: true, default: '{}' })
  allow!: string[];

  @Column('boolean')
  fromService!: boolean;

  /** The tenant that it was made in, and the only one in which it works. */
  @Column('integer', { nullable: true })
  tenantKey!: number | null;

  /** As `isConfined` in PresentedCredential. */
  @Column('boolean', { default: false })
  confined!: boolean;

  @Column('timestamptz', { default: () => 'now()' })
  createdAt!: Date;

  @Column('timestamptz', { nullable: true })
  expiresAt!: Date | null;
}
