import { Injectable } from '@nestjs/common';
import { Horizon } from '../../catalog/events/horizon.js';
import { Database, type TenantDatabase } from '../../platform/database/database.js';
import { INSTALLATION, type OfTenant } from '../../platform/database/tenant-scope.js';
import { erasedNameKeys, finishErasures, listErasures } from '../../platform/erasure/erasures.js';
import { Log } from '../../platform/log.js';
import { removeMessagesShowing } from '../../platform/queue/remove-messages-naming.js';
import { Scheduler } from '../../platform/scheduler.js';
import { removeActors, removeEvents } from './erase-events.js';
import { eraseMentions, OF_OBJECTS, OF_USERS } from './erase-mentions.js';
import { findTenantsToRemove, removeTenant } from './remove-tenant.js';
import type { Steps } from './sweep.js';
import { findTenantsWith } from '../../platform/database/each-tenant.js';

const IDLE_MS = 1000;

/**
 * Removes what is erased, and the rows of deleted tenants. Both are hidden until then. Every step can be repeated, and the
 * last one marks the work as done, so after a crash it simply begins again, and several workers may do it side by side.
 */
@Injectable()
export class ErasureService {
  constructor(
    private readonly database: Database,
    private readonly horizon: Horizon,
    private readonly log: Log,
    private readonly scheduler: Scheduler,
  ) {
    this.addJob(
      'erasures',
      async () => [
        ...((await listErasures(database.for(INSTALLATION))).length > 0 ? [INSTALLATION] : []),
        ...(await findTenantsWith(database, 'erasures')),
      ],
      (own) => this.erase(own),
    );
    this.addJob(
      'deleted tenants',
      () => findTenantsToRemove(database),
      (own) => this.remove(own),
    );
  }

  /** The tenants take turns, a step each, so that no tenant's work delays another's. */
  private addJob(name: string, find: () => Promise<OfTenant[]>, begin: (database: TenantDatabase) => Steps): void {
    const begun = new Map<number, Steps>();
    const run = async (): Promise<boolean> => {
      for (const { tenantKey } of await find()) {
        if (!begun.has(tenantKey)) begun.set(tenantKey, begin(this.database.for({ tenantKey })));
      }
      let hasWorked = false;
      for (const [tenantKey, steps] of [...begun]) {
        // Work that fails is dropped, and begins again behind the others.
        begun.delete(tenantKey);
        const { done, value } = await steps.next();
        if (!done) begun.set(tenantKey, steps);
        hasWorked ||= done || value;
      }
      return hasWorked;
    };
    this.scheduler.add({ name, everyMs: IDLE_MS, restPerWork: 1, run });
  }

  private async *erase(database: TenantDatabase): Steps {
    const ids = await listErasures(database);
    if (database.tenantKey === INSTALLATION.tenantKey) {
      // An object's erasure has waited for the saves under way, but a user's has not.
      while (!(await this.horizon.outwaitSaves(INSTALLATION))) yield false;
      const live = 'SELECT key AS "tenantKey" FROM tenants WHERE deleted_at IS NULL ORDER BY key';
      for (const tenant of await this.database.query<OfTenant>(live)) {
        yield* removeActors(database.for(tenant), ids);
        yield* eraseMentions(database.for(tenant), OF_USERS);
        yield true;
      }
    } else {
      yield* removeEvents(database, ids);
      await removeMessagesShowing(database, await erasedNameKeys(database, ids));
      yield* eraseMentions(database, OF_OBJECTS);
    }
    const erasures = await finishErasures(database, ids);
    if (erasures > 0) this.log.info('Erased', { erasures });
  }

  private async *remove(database: TenantDatabase): Steps {
    while (!(await this.horizon.outwaitSaves(database))) yield false;
    yield* removeTenant(database);
  }
}
