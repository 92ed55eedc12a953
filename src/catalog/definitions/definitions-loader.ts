import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { noteEveryonesAccess } from '../../platform/changes/access-changes.js';
import { ChangeLog, noteChanges } from '../../platform/changes/change-log.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database } from '../../platform/database/database.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import { Log } from '../../platform/log.js';
import { packageRoot } from '../../platform/package-root.js';
import { Problem } from '../../platform/problem.js';
import { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/startup-error.js';
import { buildCatalog, type CatalogBuild } from './build-catalog.js';
import { DefinitionSet, RUNNING_SET } from './definition-set.entity.js';
import type { DefinitionSource } from './definition.js';
import type { ReloadView } from './definition.view.js';
import { byPlace, formatDiagnostic, formatPlace } from './diagnostic.js';
import { readSources } from './read-sources.js';

/** Reads the definitions folder and makes it the running set of every replica. */
@Injectable()
export class DefinitionsLoader {
  private ownFolder?: string;

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly changeLog: ChangeLog,
    private readonly log: Log,
  ) {}

  async loadAtStart(): Promise<void> {
    const { sources, errors, warnings } = await this.read();
    if (errors.length > 0) {
      const heading = `The event definitions in ${this.findFolder()} have errors:`;
      throw new StartupError([heading, ...errors.map(formatDiagnostic)].join('\n'));
    }
    for (const warning of warnings) this.log.warn(formatDiagnostic(warning));
    await this.store(sources, null);
  }

  async reload(caller: Caller): Promise<ReloadView> {
    const { sources, catalog, errors, warnings } = await this.read();
    if (errors.length > 0) {
      throw new Problem(422, 'invalid_definitions', errors.map(formatDiagnostic).join('\n'), {
        errors: errors.map((error) => ({ path: formatPlace(error), message: error.message })),
      });
    }
    const changed = await this.store(sources, caller.userId);
    await this.changeLog.catchUp();
    return { changed, files: sources.length, types: catalog.types.size, warnings };
  }

  private async read(): Promise<CatalogBuild & { sources: DefinitionSource[] }> {
    const { sources, errors } = await readSources(this.findFolder());
    const built = buildCatalog(sources);
    return { ...built, sources, errors: [...errors, ...built.errors].sort(byPlace) };
  }

  /** The samples serve until there is a folder. If that goes missing later, they do not take its place. */
  private findFolder(): string {
    this.ownFolder ??= this.settings.eventDefs ?? (existsSync('event-defs') ? resolve('event-defs') : undefined);
    return this.ownFolder ?? join(packageRoot, 'event-defs');
  }

  private store(sources: DefinitionSource[], actor: string | null): Promise<boolean> {
    return this.database.for(INSTALLATION).transaction(async (transaction) => {
      // Replicas that start together take turns here, so that only the first one records a change.
      await lockNames(transaction, LOCK_CLASS.declaration, ['definitions']);
      const sets = transaction.manager.getRepository(DefinitionSet);
      const running = (await sets.findOneBy({ id: RUNNING_SET }))?.sources;
      const changed = !isDeepStrictEqual(running, sources);
      if (changed && !isDeepStrictEqual(modesIn(running ?? []), modesIn(sources)))
        await noteEveryonesAccess(transaction);
      if (changed) {
        await sets.upsert({ id: RUNNING_SET, sources, loadedAt: () => 'now()' }, ['id']);
        noteChanges(transaction, 'definition_sets', [RUNNING_SET]);
      }
      if (changed || actor) {
        const details = { files: sources.map(({ file }) => file), changed };
        await recordAudit(transaction, actor, [{ action: 'definitions.loaded', target: 'definitions', details }]);
      }
      return changed;
    });
  }
}

/** The events that not everyone may hear, each with the domains that it admits. */
function modesIn(sources: DefinitionSource[]): Set<string> {
  const events = [...buildCatalog(sources).catalog.types.values()].flatMap((type) =>
    [...type.events.values()].flatMap(({ name, domains }) =>
      domains ? JSON.stringify([type.name, name, domains]) : [],
    ),
  );
  return new Set(events);
}
