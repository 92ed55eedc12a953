import {
  Column,
  DeleteDateColumn,
  Entity,
  type FindManyOptions,
  type FindOptionsWhere,
  Index,
  PrimaryColumn,
} from 'typeorm';
import type { StoredChannel } from '../../channels/message.js';
import type { Filter } from '../../filters/filter.js';
import type { TenantStore } from '../../platform/database/database.js';
import { INSTALLATION, TenantRow } from '../../platform/database/tenant-scope.js';
import type { Label } from '../../catalog/wording/label.js';
import type { DeclaredAction } from '../../catalog/wording/actions.js';
import { type TenantTable } from '../../platform/database/tenant-table.js';

/** One subscription that tells many people, who are worked out at each event. */
export abstract class SharedSubscription extends TenantRow {
  /** From the same sequence as a Subscription's, so an id names one or the other. */
  @PrimaryColumn('bigint', { default: () => `nextval('subscriptions_id_seq')` })
  id!: string;

  @Column({ type: 'text', collation: 'C' })
  name!: string;

  @Column({ type: 'text', collation: 'C' })
  type!: string;

  @Column({ type: 'text', collation: 'C', nullable: true })
  objectId!: string | null;

  @Column({ type: 'text', collation: 'C' })
  event!: string;

  /** Such as `group:support` or `attribute:assignee`. */
  @Column('text', { name: 'recipients', array: true })
  to!: string[];

  @Column('json')
  filters!: Filter[];

  @Column('json')
  channels!: StoredChannel[];

  @Column('boolean', { default: false })
  recursive!: boolean;

  @Column('boolean', { default: false })
  ignoreOwn!: boolean;

  @Column('boolean', { default: false })
  paused!: boolean;

  @Column('timestamptz', { nullable: true })
  expiresAt!: Date | null;

  /** Each user whom it tells starts watching the object. */
  @Column('boolean', { default: false })
  follow!: boolean;

  @Column('boolean', { default: false })
  overridesMute!: boolean;

  /** It cannot be left, muted or rerouted, and its mail cannot be stopped. */
  @Column('boolean', { default: false })
  required!: boolean;

  @Column('json', { nullable: true })
  label!: Label | null;

  /** A condition on the stored object, which makes its entries done. */
  @Column('text', { nullable: true })
  doneWhen!: string | null;

  @Column('json', { default: [] })
  actions!: DeclaredAction[];

  @Column('text')
  createdBy!: string;

  @Column('timestamptz', { default: () => 'now()' })
  createdAt!: Date;

  /** Set when its object is deleted. The row stays for a while, so that the mail that it caused still goes out. */
  @DeleteDateColumn({ type: 'timestamptz' })
  endedAt!: Date | null;
}

@Entity('shared_subscriptions')
@Index('shared_subscriptions_by_name', ['tenantKey', 'name'], { unique: true, where: 'ended_at IS NULL' })
export class TenantSubscription extends SharedSubscription {}

/** These hold in every tenant, so on Citus every node has a copy of their table. */
@Entity('installation_subscriptions')
@Index('installation_subscriptions_by_name', ['tenantKey', 'name'], { unique: true })
export class InstallationSubscription extends SharedSubscription {}

/** SQL for a table of the shared subscriptions that hold in the tenant whose key the expression gives. */
export const sharedIn = (tenantKey: string): string => `(
  SELECT id, name, required FROM shared_subscriptions WHERE tenant_key = ${tenantKey} AND ended_at IS NULL
  UNION ALL SELECT id, name, required FROM installation_subscriptions WHERE tenant_key = ${INSTALLATION.tenantKey})`;

/** The shared subscriptions of a tenant, or of the installation. */
export function sharedOf(store: TenantStore): TenantTable<SharedSubscription> {
  return store.table(store.tenantKey === INSTALLATION.tenantKey ? InstallationSubscription : TenantSubscription);
}

/** Finds among the tenant's own, and then among the installation's. */
export async function findShared(
  store: TenantStore,
  where: FindOptionsWhere<SharedSubscription>,
  options?: Pick<FindManyOptions<SharedSubscription>, 'withDeleted' | 'order'>,
): Promise<SharedSubscription[]> {
  const own = await sharedOf(store).find(where, options);
  return own.concat(await sharedOf(store.for(INSTALLATION)).find(where, options));
}
