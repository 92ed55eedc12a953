import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('inbox_entries')
export class InboxEntry {
  @PrimaryColumn('integer')
  userKey!: number;

  @PrimaryColumn('bigint')
  eventId!: string;

  @Column('boolean', { default: false })
  read!: boolean;
}
