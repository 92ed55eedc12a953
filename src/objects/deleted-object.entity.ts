import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** What is remembered of a deleted object, so that its past events stay closed to whoever had lost access to it. */
@Entity('deleted_objects')
export class DeletedObject {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  type!: string;

  @PrimaryColumn({ type: 'text', collation: 'C' })
  objectId!: string;

  /** False if only a raised DeleteObject told of the deletion. The parent and readers then mean nothing. */
  @Column('boolean')
  wasStored!: boolean;

  @Column({ type: 'text', collation: 'C', nullable: true })
  parentType!: string | null;

  @Column({ type: 'text', collation: 'C', nullable: true })
  parentId!: string | null;

  @Column('json', { nullable: true })
  readers!: string[] | null;

  /**
   * Each list of readers, own or inherited, that an object with this id had when it was deleted. The list's JSON is the
   * key, and the time of the last such deletion is the value, so an id that is used over and over takes no more room.
   */
  @Column('jsonb', { default: {} })
  formerReaders!: Record<string, string>;

  @Index('deleted_objects_by_age')
  @Column('timestamptz')
  deletedAt!: Date;
}
