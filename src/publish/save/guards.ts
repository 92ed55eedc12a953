import type { Catalog } from '../../catalog/definitions/catalog.js';
import type { TypeDefinition } from '../../catalog/definitions/definition.js';
import { guardTypes, isGuarded } from '../../catalog/definitions/guarded-types.js';
import type { ObjectRef } from '../../catalog/objects/object-ref.js';
import { typesInheritingFrom } from '../../catalog/objects/write-objects.js';
import type { TenantSql } from '../../platform/database/sql.js';
import type { Problem } from '../../platform/problem.js';

/** The guarded types, as a batch of saves adds to them. The lists are replaced and never changed, so a draft can share them. */
export class Guards {
  constructor(
    private readonly stored: readonly string[],
    private types = stored,
    /** Stored objects that were open to everyone, and now have a reader list. */
    private closings: readonly ObjectRef[] = [],
    /** Each refuses a raise that followed a closing, if the types under the closings turn out to guard its own. */
    private checks: readonly ((guarded: readonly string[]) => void)[] = [],
  ) {}

  /** Throws `refusal` if the type is guarded: now, or from `write` if only the database can tell. */
  refuseIfGuarded(catalog: Catalog, type: TypeDefinition, refusal: () => Problem): void {
    const check = (guarded: readonly string[]): void => {
      if (isGuarded(catalog, type, guarded)) throw refusal();
    };
    check(this.types);
    if (this.closings.length > 0) this.checks = [...this.checks, check];
  }

  guard(type: string): void {
    if (!this.types.includes(type)) this.types = [...this.types, type];
  }

  guardAllUnder(object: ObjectRef): void {
    this.closings = [...this.closings, object];
  }

  draft(): Guards {
    return new Guards(this.stored, this.types, this.closings, this.checks);
  }

  merge(draft: Guards): void {
    ({ types: this.types, closings: this.closings, checks: this.checks } = draft);
  }

  get hasChanged(): boolean {
    return this.types !== this.stored || this.closings.length > 0;
  }

  /** Call it once the objects are written. A refusal ends the batch, whose saves are then tried apart. */
  async write(sql: TenantSql): Promise<void> {
    const types = [...this.types, ...(await typesInheritingFrom(sql, [...this.closings]))];
    for (const check of this.checks) check(types);
    await guardTypes(
      sql,
      types.filter((type) => !this.stored.includes(type)),
    );
  }
}
