import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { SourceAddress } from '../../../platform/settings/source-formats.js';

/** How far a source is published, and which worker is reading it. */
@Entity('sources')
export class SourceState {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  name!: string;

  @Column('text')
  kind!: SourceAddress['kind'];

  /** In the terms of the source's kind. */
  @Column('json', { nullable: true })
  position!: object | null;

  @Column('uuid', { nullable: true })
  worker!: string | null;

  /** New each time that a worker takes the source. Only its holder can move the position. */
  @Column('uuid', { nullable: true })
  turn!: string | null;

  @Column('timestamptz', { nullable: true })
  leasedUntil!: Date | null;

  /** Why the last turn ended, until the source is read again. */
  @Column('text', { nullable: true })
  error!: string | null;

  /** When the first of the turns that have since all ended in an error did. */
  @Column('timestamptz', { nullable: true })
  failingSince!: Date | null;

  @Column('timestamptz', { default: () => 'now()' })
  createdAt!: Date;
}
