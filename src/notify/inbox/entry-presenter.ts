import { Injectable } from '@nestjs/common';
import { keyBy, uniq } from 'es-toolkit';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { loadEvents } from '../../catalog/events/load-events.js';
import { presentEvent, type PublishedEventView } from '../../catalog/events/published-event.view.js';
import { EventAccess } from '../../catalog/objects/event-access.js';
import { findTenant, linksOf } from '../../identity/tenants/find-tenant.js';
import { Member } from '../../identity/users/membership.entity.js';
import { SharedSubscriptions } from '../../interests/subscriptions/matching/shared-subscriptions.mirror.js';
import type { TenantDatabase } from '../../platform/database/database.js';
import { prepared } from '../../platform/database/prepared.js';
import { Settings } from '../../platform/settings/settings.js';
import { headlineOf, SUMMARY_DETAIL, summaryOf, urlOf } from '../../catalog/wording/describe-event.js';
import { labelIn } from '../../catalog/wording/label.js';
import { Translations } from '../../catalog/wording/translations.js';
import { type InboxEntry, OWN_REASON } from '../../catalog/entries/inbox-entry.entity.js';
import type { Names } from '../../catalog/wording/names.js';
import { NameFinder } from '../names/name-finder.js';
import type { InboxEntryView } from './inbox.view.js';
import { actionsOf } from '../../catalog/wording/actions.js';

const PEOPLE = 'SELECT key, id, name, locale, time_zone AS "timeZone" FROM members WHERE tenant_key = $tenant';
/** Only members' names are shown. Each lookup is apart, since no one index serves both. */
const FIND_PEOPLE = prepared(`${PEOPLE} AND key = ANY($1) UNION ALL ${PEOPLE} AND id = ANY($2)`);

type Person = Pick<Member, 'key' | 'id' | 'name' | 'locale' | 'timeZone'>;
type StoredEntry = Pick<InboxEntry, 'userKey' | 'read' | 'done' | 'reason'> & { event: PublishedEventView };

/** Adds to stored entries what a person needs to read them: the headline, the summary, the link, the actor's name and the reason. */
@Injectable()
export class EntryPresenter {
  constructor(
    private readonly shared: SharedSubscriptions,
    private readonly eventAccess: EventAccess,
    private readonly definitions: DefinitionsService,
    private readonly translations: Translations,
    private readonly settings: Settings,
    private readonly names: NameFinder,
  ) {}

  /**
   * Reads the entries' events by a query of their own, because for a join PostgreSQL may walk the whole log to reach a few
   * scattered entries. An entry whose event has just been purged is left out.
   */
  async load(database: TenantDatabase, entries: InboxEntry[], fallbackLocale?: string): Promise<InboxEntryView[]> {
    const ids = entries.map(({ eventId }) => eventId);
    const events = keyBy(await loadEvents(database, ids), ({ id }) => id);
    const stored = entries.flatMap((entry) => {
      const event = events[entry.eventId];
      return event ? { ...entry, event: presentEvent(event) } : [];
    });
    return this.present(database, stored, fallbackLocale);
  }

  /** Entries of different users that read alike share one view. `fallbackLocale` serves users who have no locale. */
  async present(database: TenantDatabase, entries: StoredEntry[], fallbackLocale?: string): Promise<InboxEntryView[]> {
    if (entries.length === 0) return [];

    const events = uniq(entries.map(({ event }) => event));
    const [people, tenant, namesFor] = await Promise.all([
      database.query<Person>(FIND_PEOPLE, [
        uniq(entries.map(({ userKey }) => userKey)),
        uniq(events.map(({ actor }) => actor)),
      ]),
      findTenant(database),
      this.names.load(database, entries, SUMMARY_DETAIL),
      // For the labels.
      entries.some(({ reason }) => reason) && this.definitions.current(database),
    ]);
    const links = linksOf(tenant, this.settings);
    const sharedOf = (reason: string | null) => (reason ? this.shared.named(database, reason) : undefined);
    const hasLinks = links.size > 0 || entries.some(({ reason }) => sharedOf(reason)?.actions.length);
    const deleted = await this.eventAccess.deletedSince(database, hasLinks ? events : []);
    const actorNames = new Map(people.map(({ id, name }) => [id, name]));
    const readers = new Map(people.map((person) => [person.key, person]));
    const { catalog } = this.definitions;

    const viewOf = (
      { event, read, done, reason }: StoredEntry,
      names: Names,
      { locale, timeZone }: Partial<Person>,
    ): InboxEntryView => {
      const actorName = actorNames.get(event.actor) ?? null;
      const lineage = catalog.types.get(event.type)?.lineage ?? [event.type];
      const described = { ...event, actorName, lineage, names, objectIsDeleted: deleted.has(event.id) };
      const wording = this.translations.wording([locale, fallbackLocale], timeZone);
      const { label, actions = [] } = sharedOf(reason) ?? {};
      return {
        ...event,
        read,
        done,
        actions: done ? [] : actionsOf(actions, described, tenant.id, [locale, fallbackLocale]),
        reason: reason ?? OWN_REASON,
        reasonLabel: labelIn(label, [locale, fallbackLocale]),
        headline: headlineOf(described, wording),
        summary: summaryOf(described, { wording, catalog }) || null,
        url: urlOf(described, links) ?? null,
        actorName,
      };
    };
    const views = new Map<string, InboxEntryView>();
    return entries.map((entry) => {
      const [reader, names] = [readers.get(entry.userKey), namesFor(entry)];
      const key = [
        entry.event.id,
        entry.read,
        entry.done,
        reader?.locale,
        reader?.timeZone,
        entry.reason,
        ...names.known.keys(),
      ].join(' ');
      if (!views.has(key)) views.set(key, viewOf(entry, names, reader ?? {}));
      return views.get(key)!;
    });
  }
}
