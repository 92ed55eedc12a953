import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { PublishedEvent } from '../events/published-event.entity.js';
import { type OfTenant, TenantRow } from '../../platform/database/tenant-scope.js';

/** What the API calls a null `reason`. */
export const OWN_REASON = 'subscribed';

/** A user has an inbox in each of their tenants. */
export interface Inbox extends OfTenant {
  userKey: number;
}

@Entity('inbox_entries')
@Index('inbox_hidden', { synchronize: false })
@Index('inbox_shown', { synchronize: false })
@Index('inbox_shown_unread', { synchronize: false })
@Index('inbox_shown_by_event', { synchronize: false })
@Index('inbox_shown_by_reason', { synchronize: false })
@Index('inbox_open', { synchronize: false })
@Index('inbox_open_by_object', { synchronize: false })
export class InboxEntry extends TenantRow {
  @PrimaryColumn('integer')
  userKey!: number;

  @PrimaryColumn('bigint')
  eventId!: string;

  /** No foreign key, because checking one would slow every save. */
  @ManyToOne(() => PublishedEvent, { createForeignKeyConstraints: false })
  @JoinColumn([
    { name: 'tenant_key', referencedColumnName: 'tenantKey' },
    { name: 'event_id', referencedColumnName: 'id' },
  ])
  event!: PublishedEvent;

  @Column('boolean', { default: false })
  read!: boolean;

  /** Its user may not read it, as far as Visibility has judged. */
  @Column('boolean', { default: false, select: false })
  hidden!: boolean;

  /** The name of the shared subscription that told the user. Null if only their own subscriptions did. */
  @Column('text', { nullable: true })
  reason!: string | null;

  /** Null unless its reason has `doneWhen`. */
  @Column('boolean', { nullable: true })
  done!: boolean | null;

  /** While `done` is false: the key of its object, by which a save finds the entries to close. */
  @Column({ type: 'text', collation: 'C', nullable: true, select: false })
  openOn!: string | null;

  /** An attribute named its user, so it is done once they leave that attribute. */
  @Column('boolean', { nullable: true, select: false })
  byAttribute!: boolean | null;

  /** Null until InboxIndex has indexed the entry. */
  @Column({ type: 'text', collation: 'C', nullable: true, select: false })
  eventName!: string | null;
}
