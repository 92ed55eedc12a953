import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { batched } from '../../api/graphql/batched.js';
import { callerFor } from '../../api/item-tenants.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import type { LoggedEventView } from '../../catalog/events/published-event.view.js';
import { SUMMARY_DETAIL, summaryOf } from '../../catalog/wording/describe-event.js';
import { Translations } from '../../catalog/wording/translations.js';
import { User } from '../../identity/users/user.entity.js';
import { Database } from '../../platform/database/database.js';
import { NameFinder } from '../names/name-finder.js';

/** Words the log's events as the caller's inbox would. */
@Injectable()
export class EventSummaries {
  private readonly inTenant = batched(async (caller, events: readonly LoggedEventView[]) => {
    const { userKey } = caller;
    const showings = events.map((event) => ({ event, userKey }));
    const [reader, namesFor] = await Promise.all([
      this.database.manager.findOneBy(User, { key: userKey }),
      this.names.load(this.database.for(caller), showings, SUMMARY_DETAIL),
    ]);
    const wording = this.translations.wording([reader?.locale], reader?.timeZone);
    const options = { wording, catalog: this.definitions.catalog };
    return showings.map((showing) => summaryOf({ ...showing.event, names: namesFor(showing) }, options) || undefined);
  });

  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly translations: Translations,
    private readonly names: NameFinder,
  ) {}

  /** Undefined for an event that has no values to show. Those that are asked for together share their statements. */
  of(caller: Caller, event: LoggedEventView): Promise<string | undefined> {
    return this.inTenant(callerFor(caller, event), event);
  }
}
