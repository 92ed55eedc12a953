import { Check, Column, Entity, type EntityManager, IsNull, PrimaryColumn } from 'typeorm';
import { type Sql } from './database/sql.js';

/** The one row that all replicas of an installation share. */
@Entity('installation')
@Check('installation_single_check', 'single')
export class Installation {
  @PrimaryColumn('boolean')
  single!: boolean;

  @Column('uuid')
  id!: string;

  @Column('text')
  secret!: string;

  /** Once mail has been sent, a missing SMTP_URL counts as a mistake, so mail waits instead of being captured. */
  @Column('boolean', { default: false })
  hasSentMail!: boolean;

  /** When tenants were turned on. Null while they are off. */
  @Column('timestamptz', { nullable: true })
  tenantsSince!: Date | null;
}

export async function noteMailSent(manager: EntityManager): Promise<void> {
  await manager.update(Installation, { hasSentMail: false }, { hasSentMail: true });
}

/** Returns whether they were off. */
export async function noteTenantsOn(manager: EntityManager): Promise<boolean> {
  const { affected } = await manager.update(Installation, { tenantsSince: IsNull() }, { tenantsSince: () => 'now()' });
  return affected === 1;
}

export async function areTenantsOn(sql: Sql): Promise<boolean> {
  return (await sql.execute('SELECT FROM installation WHERE tenants_since IS NOT NULL')) > 0;
}
