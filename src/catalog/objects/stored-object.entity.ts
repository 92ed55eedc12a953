import { Column, Entity, Index, PrimaryColumn, VirtualColumn } from 'typeorm';
import { TENANT_OF_TABLE, TenantRow } from '../../platform/database/tenant-scope.js';
import type { JsonObject } from '../../platform/json.js';
import type { Closure } from './object-tree.js';

@Entity('objects')
@Index('objects_by_parent', ['tenantKey', 'parentId', 'parentType'], { where: 'parent_id IS NOT NULL' })
@Index('objects_by_term', { synchronize: false })
export class StoredObject extends TenantRow {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  type!: string;

  @PrimaryColumn({ type: 'text', collation: 'C' })
  objectId!: string;

  @Column('json')
  attributes!: JsonObject;

  /** See attribute-terms.ts. The default is written as PostgreSQL prints it. */
  @Column('tsvector', { default: () => `'''unindexed'''`, select: false })
  terms!: string;

  @Column({ type: 'text', collation: 'C', nullable: true })
  parentType!: string | null;

  @Column({ type: 'text', collation: 'C', nullable: true })
  parentId!: string | null;

  /** Null means that the nearest ancestor's list applies. */
  @Column('json', { nullable: true })
  readers!: string[] | null;

  /** What captured links add to its list, be that its own or inherited. */
  @Column('json', { nullable: true })
  addedReaders!: string[] | null;

  /** While it is set, the object and all that inherit its readers are open to nobody. */
  @Column('text', { nullable: true })
  closed!: Closure | null;

  @Column('timestamptz', { default: () => 'now()' })
  createdAt!: Date;

  @Column('timestamptz', { default: () => 'now()' })
  updatedAt!: Date;

  /** A scalar subquery, because PostgreSQL may answer EXISTS by hashing the whole table. */
  @VirtualColumn('boolean', {
    query: (alias) => `SELECT (SELECT true FROM objects child
      WHERE child.tenant_key = ${TENANT_OF_TABLE} AND child.parent_id = ${alias}.object_id AND child.parent_type = ${alias}.type LIMIT 1) IS NOT NULL`,
  })
  hasChildren!: boolean;
}
