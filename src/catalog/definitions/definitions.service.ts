import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { batched } from '../../api/graphql/batched.js';
import { type Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { ChangeLog, type Mirror } from '../../platform/changes/change-log.js';
import { Database } from '../../platform/database/database.js';
import type { Sql } from '../../platform/database/sql.js';
import { type OfTenant, orInstallation } from '../../platform/database/tenant-scope.js';
import { notFound } from '../../platform/problem.js';
import { buildCatalog } from './build-catalog.js';
import type { Catalog } from './catalog.js';
import { RUNNING_SET } from './definition-set.entity.js';
import type { DefinitionSource, TypeDefinition } from './definition.js';
import { type EventDefinitionView, presentType, type TypeView } from './definition.view.js';
import { isGuarded, loadGuardedTypes } from './guarded-types.js';
import { noSuchType } from './unknown-names.js';

/** The running definitions. */
@Injectable()
export class DefinitionsService implements Mirror {
  readonly table = 'definition_sets';
  catalog: Catalog = buildCatalog([]).catalog;
  /** False in a worker until an API process has stored definitions. */
  areStored = false;
  /** A request's calls share one query, since every object of a GraphQL page may ask for its type. */
  private readonly guardedTypes = batched(async (caller, calls: readonly 'all'[]) => {
    const [guarded = []] = await loadGuardedTypes([{ sql: this.database.for(orInstallation(caller)) }]);
    return calls.map(() => guarded);
  });

  constructor(
    private readonly changeLog: ChangeLog,
    private readonly database: Database,
  ) {
    changeLog.register(this);
  }

  /** The catalog, after catching up with every reload that any replica has finished, and with what `tenant` has declared. */
  async current(tenant?: Partial<OfTenant>): Promise<Catalog> {
    await this.changeLog.catchUp(tenant);
    return this.catalog;
  }

  async listTypes(caller: Caller, query: PageQuery): Promise<Page<TypeView>> {
    const { types } = await this.current();
    return new Pager('types', query).slice(types.values(), ({ name }) => name).map(await this.presenter(caller));
  }

  async getType(caller: Caller, name: string): Promise<TypeView> {
    return (await this.presenter(caller))(await this.findType(name));
  }

  async presenter(caller: Caller): Promise<(type: TypeDefinition) => TypeView> {
    const guarded = (await this.guardedTypes(caller, 'all'))!;
    return (type) => presentType(type, isGuarded(this.catalog, type, guarded));
  }

  async listEvents(type: string, query: PageQuery): Promise<Page<EventDefinitionView>> {
    const { events } = await this.findType(type);
    return new Pager('event-definitions', query).slice(events.values(), ({ name }) => name);
  }

  async loadAll(sql: Sql): Promise<void> {
    const [set] = await sql.query<{ sources: DefinitionSource[] }>(
      'SELECT sources FROM definition_sets WHERE id = $1',
      [RUNNING_SET],
    );
    this.catalog = buildCatalog(set?.sources ?? []).catalog;
    this.areStored = set !== undefined;
  }

  loadRows(sql: Sql): Promise<void> {
    return this.loadAll(sql);
  }

  private async findType(name: string): Promise<TypeDefinition> {
    const catalog = await this.current();
    const type = catalog.types.get(name);
    if (!type) throw notFound(noSuchType(catalog, name));
    return type;
  }
}
