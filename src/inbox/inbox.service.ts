import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { keyBy, omit } from 'es-toolkit';
import {
  Any,
  type EntityManager,
  type FindOperator,
  type FindOptionsWhere,
  IsNull,
  LessThanOrEqual,
  MoreThan,
  Not,
  Raw,
  Repository,
  type SelectQueryBuilder,
} from 'typeorm';
import type { Caller } from '../api/caller.js';
import { Page, Pager } from '../api/paging/page.js';
import type { DeletedView, UpdatedView } from '../api/schema/counts.view.js';
import { requireCriteriaOrAll } from '../api/schema/removal.js';
import { DefinitionsService } from '../definitions/definitions.service.js';
import { refuseUnknownNames } from '../definitions/unknown-names.js';
import { whereEvents } from '../events/events.service.js';
import { Horizon } from '../events/horizon.js';
import { limitByEvents } from '../events/limit-by-events.js';
import { PublishedEvent } from '../events/published-event.entity.js';
import { presentEvent } from '../events/published-event.view.js';
import { Database } from '../platform/database/database.js';
import { below, optional } from '../platform/database/find-options.js';
import { isSerialId } from '../platform/database/sql.js';
import { invalidField } from '../platform/problem.js';
import { UserAccess } from '../users/user-access.js';
import { EntryPresenter, type StoredEntry } from './entry-presenter.js';
import { feedPager, FeedReader } from './feed.js';
import { InboxEntry, OWN_REASON } from './inbox-entry.entity.js';
import { InboxIndex } from './inbox-index.js';
import type { FeedQuery, InboxQuery, InboxRemovalInput, MarkReadInput } from './inbox.input.js';
import type { InboxCountView, InboxEntryView } from './inbox.view.js';
import { raiseRevision } from './revisions.js';

@Injectable()
export class InboxService {
  constructor(
    @InjectRepository(InboxEntry) private readonly entries: Repository<InboxEntry>,
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly definitions: DefinitionsService,
    private readonly horizon: Horizon,
    private readonly index: InboxIndex,
    private readonly feeds: FeedReader,
    private readonly presenter: EntryPresenter,
  ) {}

  async list(caller: Caller, user: string, query: InboxQuery): Promise<{ page: Page<InboxEntryView>; asOf: string }> {
    const pager = new Pager('inbox', query);
    const userKey = await this.access.keyOf(caller, user);
    // The horizon is read first, so that the query below sees every entry up to it.
    const asOf = feedPager().cursorAt(String(await this.horizon.read()));
    const entries = await this.find(userKey, query, pager);
    if (entries.length === 0) refuseUnknownNames(await this.definitions.current(), query);
    const limit = await limitByEvents(this.database, pager.limit, () => entries.map(({ eventId }) => eventId));
    const fitted = pager.limitedTo(limit);
    const stored = await this.withEvents(entries.slice(0, fitted.take));
    return { page: fitted.page(await this.presenter.present(stored, query.locale), ({ id }) => id), asOf };
  }

  /** Reads the inbox oldest first, for a reader that must see every entry exactly once. */
  async feed(
    caller: Caller,
    user: string,
    { after, cursor, limit }: FeedQuery,
  ): Promise<{ page: Page<InboxEntryView>; isFull: boolean }> {
    const userKey = await this.access.keyOf(caller, user);
    if (after && cursor) throw invalidField('cursor', 'cannot be combined with "after"');
    const start = after ?? cursor;
    const pager = feedPager({ cursor: start === 'now' ? undefined : start, limit });
    const horizon = await this.horizon.read();
    const afterId = start === 'now' ? String(horizon) : (pager.afterId ?? '0');
    const size = await limitByEvents(this.database, pager.limit, () => this.idsAfter(userKey, afterId, pager.limit));
    const entries = await this.feeds.read(userKey, afterId, horizon, size);
    const { items, cursors } = pager.page(entries, ({ id }) => id);
    return { page: new Page(items, cursors, cursors.at(-1) ?? pager.cursorAt(afterId)), isFull: items.length === size };
  }

  async count(caller: Caller, user: string): Promise<InboxCountView> {
    const userKey = await this.access.keyOf(caller, user);
    return (await this.index.count([userKey])).get(userKey)!;
  }

  async markRead(caller: Caller, user: string, { ids, all, upTo, read = true }: MarkReadInput): Promise<UpdatedView> {
    const userKey = await this.access.keyOf(caller, user);
    if (Boolean(all) === Boolean(ids)) throw invalidField('ids', 'give either "ids", or "all": true');
    if (ids && upTo) throw invalidField('upTo', 'goes with "all", not with "ids"');
    const lastId = feedPager({ cursor: upTo }).afterId;
    const eventId = ids ? Any(ids.filter(isSerialId)) : lastId && LessThanOrEqual(lastId);
    const where = optional<InboxEntry>({ userKey, read: !read, eventId });
    return { updated: await this.change(userKey, (manager) => manager.update(InboxEntry, where, { read })) };
  }

  async removeMany(caller: Caller, user: string, input: InboxRemovalInput): Promise<DeletedView> {
    const userKey = await this.access.keyOf(caller, user);
    requireCriteriaOrAll(input);
    const deleted = await this.change(userKey, (manager) => {
      const criteria = whereEvents(this.definitions.catalog, input);
      const events = manager.createQueryBuilder(PublishedEvent, 'event').select('event.id').where(criteria);
      const removal = manager.createQueryBuilder().delete().from(InboxEntry);
      return removal
        .where(`event_id IN (${events.getQuery()})`, events.getParameters())
        .andWhere({ userKey })
        .execute();
    });
    if (deleted === 0) refuseUnknownNames(await this.definitions.current(), input);
    return { deleted };
  }

  async remove(caller: Caller, user: string, eventId: string): Promise<DeletedView> {
    const userKey = await this.access.keyOf(caller, user);
    if (!isSerialId(eventId)) return { deleted: 0 };
    return { deleted: await this.change(userKey, (manager) => manager.delete(InboxEntry, { userKey, eventId })) };
  }

  /** Newest first. A filter scans the inbox's tail, and then uses the indexes that only the older entries are in. */
  private async find(userKey: number, query: InboxQuery, { afterId, take }: Pager): Promise<InboxEntry[]> {
    const read = query.unread === undefined ? undefined : !query.unread;
    const reason = query.reason === undefined ? undefined : hasReason(query.reason);
    const matching = (events: FindOptionsWhere<PublishedEvent>, aboveId = '0'): SelectQueryBuilder<InboxEntry> => {
      const entries = this.entries
        .createQueryBuilder('entry')
        .where(optional<InboxEntry>({ userKey, eventId: below(afterId), read, reason }))
        .andWhere({ eventId: MoreThan(aboveId) })
        .orderBy('entry.eventId', 'DESC')
        .limit(take);
      if (Object.keys(events).length === 0) return entries;
      // PostgreSQL does not carry a range across a join, so the events are given the bound too.
      return entries.innerJoin('entry.event', 'event', 'event.id > :aboveId', { aboveId }).andWhere({ event: events });
    };
    const events = whereEvents(this.definitions.catalog, query);
    if (!query.unread && !query.event && !reason) return matching(events).getMany();

    const indexedTo = await this.index.indexedTo(userKey);
    const tail = await matching(events, indexedTo).getMany();
    if (tail.length === take || indexedTo === '0') return tail;
    const indexed = await matching(omit(events, ['event']))
      .andWhere({ eventId: LessThanOrEqual(indexedTo), eventName: query.event ?? Not(IsNull()) })
      .limit(take - tail.length)
      .getMany();
    return [...tail, ...indexed];
  }

  private async idsAfter(userKey: number, afterId: string, take: number): Promise<string[]> {
    const where = { userKey, eventId: MoreThan(afterId) };
    return (await this.entries.find({ where, order: { eventId: 'ASC' }, take })).map(({ eventId }) => eventId);
  }

  /**
   * A query of its own, because for a join PostgreSQL may walk the whole log to reach a few scattered entries. An entry
   * whose event has just been purged is left out.
   */
  private async withEvents(entries: InboxEntry[]): Promise<StoredEntry[]> {
    const ids = entries.map(({ eventId }) => eventId);
    const events = keyBy(await this.database.manager.findBy(PublishedEvent, { id: Any(ids) }), ({ id }) => id);
    return entries.flatMap((entry) => {
      const event = events[entry.eventId];
      return event ? { ...entry, event: presentEvent(event) } : [];
    });
  }

  /** Changes entries so that live streams learn of it, and returns how many changed. */
  private change(
    userKey: number,
    write: (manager: EntityManager) => Promise<{ affected?: number | null }>,
  ): Promise<number> {
    return this.database.transaction(async (transaction) => {
      const { affected } = await write(transaction.manager);
      if (affected) await raiseRevision(transaction, userKey);
      return affected ?? 0;
    });
  }
}

/** Uses the same expression as the index `inbox_entries_by_reason`. */
function hasReason(reason: string): FindOperator<string> {
  return Raw((column) => `coalesce(${column}, '${OWN_REASON}') = :reason`, { reason }) as FindOperator<string>;
}
