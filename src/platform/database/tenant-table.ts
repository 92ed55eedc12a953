import {
  type EntityManager,
  type EntityTarget,
  type FindManyOptions,
  type FindOptionsWhere,
  type QueryDeepPartialEntity,
  type SelectQueryBuilder,
  Raw,
} from 'typeorm';
import { TENANT_OF_TABLE, type TenantRow } from './tenant-scope.js';

type Where<Row> = FindOptionsWhere<Row> | FindOptionsWhere<Row>[];
type Options<Row> = Omit<FindManyOptions<Row>, 'where'>;

/** TypeORM's reads and writes, on one tenant's rows of a table. A list of conditions means any of them. */
export class TenantTable<Row extends TenantRow> {
  constructor(
    private readonly manager: EntityManager,
    private readonly entity: EntityTarget<Row>,
    private readonly tenantKey: number,
  ) {}

  find(where: Where<Row>, options?: Options<Row>): Promise<Row[]> {
    return this.manager.find(this.entity, { ...options, where: this.own(where) });
  }

  findOne(where: Where<Row>, options?: Options<Row>): Promise<Row | null> {
    return this.manager.findOne(this.entity, { ...options, where: this.own(where) });
  }

  count(where: Where<Row>): Promise<number> {
    return this.manager.countBy(this.entity, this.own(where));
  }

  /** Narrow it with `andWhere`, since `where` would drop the tenant. */
  select(alias: string): SelectQueryBuilder<Row> {
    return this.manager.createQueryBuilder(this.entity, alias).where(this.own({}));
  }

  /** Returns the row, with the columns that the database filled in. */
  async insert(values: Partial<Row>): Promise<Row> {
    const row = { ...values, tenantKey: this.tenantKey };
    await this.manager.insert(this.entity, row as QueryDeepPartialEntity<Row>);
    return row as Row;
  }

  async update(where: Where<Row>, values: Partial<Row>): Promise<number> {
    return (await this.manager.update(this.entity, this.own(where), values as QueryDeepPartialEntity<Row>)).affected!;
  }

  async delete(where: Where<Row>): Promise<number> {
    return (await this.manager.delete(this.entity, this.own(where))).affected!;
  }

  /** Deletes, and gives these columns of each row. */
  async remove<Removed>(where: Where<Row>, returning: string): Promise<Removed[]> {
    const removal = this.manager.createQueryBuilder().delete().from(this.entity).where(this.own(where));
    return (await removal.returning(returning).execute()).raw as Removed[];
  }

  private own(where: Where<Row>): FindOptionsWhere<Row>[] {
    const all = Array.isArray(where) ? where : [where];
    // TypeORM takes an empty list for no condition at all.
    if (all.length === 0) throw new Error('A list of conditions is empty.');
    const tenantKey = Raw((column) => `${column} = ${TENANT_OF_TABLE}`, {
      scopeKey: this.tenantKey,
    });
    return all.map((one) => ({ ...one, tenantKey }));
  }
}
