import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** The first answer to a request with an idempotency key, written in the transaction that earned it. */
@Entity('receipts')
export class Receipt {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  key!: string;

  /** A hash of what was asked. */
  @Column('text')
  fingerprint!: string;

  @Column('json')
  answer!: object;

  @Index('receipts_by_age')
  @Column('timestamptz', { default: () => 'now()' })
  createdAt!: Date;
}
