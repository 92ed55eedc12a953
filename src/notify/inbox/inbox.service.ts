import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { Page, Pager } from '../../api/paging/page.js';
import type { DeletedView, UpdatedView } from '../../api/schema/counts.view.js';
import { requireCriteriaOrAll } from '../../api/schema/removal.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { refuseUnknownNames } from '../../catalog/definitions/unknown-names.js';
import { Horizon } from '../../catalog/events/horizon.js';
import { limitByEvents } from '../../catalog/events/limit-by-events.js';
import { EventAccess, type Told } from '../../catalog/objects/event-access.js';
import { Database } from '../../platform/database/database.js';
import { isSerialId } from '../../platform/database/sql.js';
import { invalidField } from '../../platform/problem.js';
import { UserAccess } from '../../identity/users/user-access.js';
import { type EntryCriteria, EntryFinder, type FoundEntries } from './entry-finder.js';
import { EntryPresenter } from './entry-presenter.js';
import { feedPager } from './feed.js';
import type { Inbox } from '../../catalog/entries/inbox-entry.entity.js';
import { InboxIndex } from '../../catalog/entries/inbox-index.js';
import type { FeedQuery, InboxQuery, InboxRemovalInput, MarkReadInput } from './inbox.input.js';
import type { InboxCountView } from '../../catalog/entries/inbox-count.view.js';
import type { InboxEntryView } from './inbox.view.js';
import { MARK, REMOVE } from '../../catalog/entries/change-entries.js';
import { orThrow } from '../../platform/database/each-tenant.js';
import { reviseEntries } from '../../catalog/entries/revisions.js';

const CHANGED_AT_ONCE = 5000;

/** Every method leaves alone the entries that their user may not read now. */
@Injectable()
export class InboxService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly eventAccess: EventAccess,
    private readonly definitions: DefinitionsService,
    private readonly horizon: Horizon,
    private readonly index: InboxIndex,
    private readonly finder: EntryFinder,
    private readonly presenter: EntryPresenter,
  ) {}

  async list(caller: Caller, user: string, query: InboxQuery): Promise<{ page: Page<InboxEntryView>; asOf: string }> {
    const pager = new Pager('inbox', query);
    const inbox = await this.access.keysOf(caller, user);
    // The horizon is read first, so that the query below sees every entry up to it.
    const asOf = feedPager().cursorAt(String(await this.horizon.read(inbox)));
    const found = await this.finder.newestFirst(inbox, query, pager.afterId, pager.take);
    if (found.entries.length === 0) refuseUnknownNames(await this.definitions.current(), query);
    return { page: await this.pageOf(inbox, found, pager, query.locale), asOf };
  }

  /** Reads the inbox oldest first, for a reader that must see every entry exactly once. */
  async feed(
    caller: Caller,
    user: string,
    { after, cursor, limit }: FeedQuery,
  ): Promise<{ page: Page<InboxEntryView>; isFull: boolean }> {
    const inbox = await this.access.keysOf(caller, user);
    if (after && cursor) throw invalidField('cursor', 'cannot be combined with "after"');
    const start = after ?? cursor;
    const pager = feedPager({ cursor: start === 'now' ? undefined : start, limit });
    const horizon = String(await this.horizon.read(inbox));
    const afterId = start === 'now' ? horizon : (pager.afterId ?? '0');
    const found = await this.finder.oldestFirst(inbox, afterId, horizon, pager.limit);
    const { items, cursors, nextCursor } = await this.pageOf(inbox, found, pager);
    const page = new Page(items, cursors, nextCursor ?? cursors.at(-1) ?? pager.cursorAt(afterId));
    return { page, isFull: nextCursor !== null };
  }

  async count(caller: Caller, user: string): Promise<InboxCountView> {
    const inbox = await this.access.keysOf(caller, user);
    return orThrow((await this.index.count([inbox]))[0]!);
  }

  async markRead(caller: Caller, user: string, { ids, all, upTo, read = true }: MarkReadInput): Promise<UpdatedView> {
    const inbox = await this.access.keysOf(caller, user);
    if (Boolean(all) === Boolean(ids)) throw invalidField('ids', 'give either "ids", or "all": true');
    if (ids && upTo) throw invalidField('upTo', 'goes with "all", not with "ids"');
    const lastId = feedPager({ cursor: upTo }).afterId;
    const beforeId = lastId && String(BigInt(lastId) + 1n);
    const batches = ids ? this.named(inbox, ids) : this.matching(inbox, { unread: read }, beforeId);
    return { updated: await this.change(inbox, batches, MARK, read) };
  }

  async removeMany(caller: Caller, user: string, input: InboxRemovalInput): Promise<DeletedView> {
    const inbox = await this.access.keysOf(caller, user);
    requireCriteriaOrAll(input);
    const deleted = await this.change(inbox, this.matching(inbox, input), REMOVE);
    if (deleted === 0) refuseUnknownNames(await this.definitions.current(), input);
    return { deleted };
  }

  async remove(caller: Caller, user: string, eventId: string): Promise<DeletedView> {
    const inbox = await this.access.keysOf(caller, user);
    return { deleted: await this.change(inbox, this.named(inbox, [eventId]), REMOVE) };
  }

  /** The page ends early where its events are large, or where the search did. */
  private async pageOf(
    inbox: Inbox,
    { entries, reachedId }: FoundEntries,
    pager: Pager,
    locale?: string,
  ): Promise<Page<InboxEntryView>> {
    const eventIds = entries.map(({ eventId }) => eventId);
    const limit = await limitByEvents(this.database.for(inbox), pager.limit, eventIds);
    const items = await this.presenter.load(this.database.for(inbox), entries.slice(0, limit), locale);
    const lastId = entries.length > limit ? entries[limit - 1]!.eventId : reachedId;
    const cursors = items.map(({ id }) => pager.cursorAt(id));
    return new Page(items, cursors, lastId ? pager.cursorAt(lastId) : null);
  }

  private async *named(inbox: Inbox, ids: string[]): AsyncIterable<Told[]> {
    const { userKey } = inbox;
    yield await this.eventAccess.readable(
      this.database.for(inbox),
      ids.filter(isSerialId).map((eventId) => ({ userKey, eventId })),
    );
  }

  private async *matching(inbox: Inbox, criteria: EntryCriteria, beforeId?: string): AsyncIterable<Told[]> {
    do {
      const found = await this.finder.newestFirst(inbox, criteria, beforeId, CHANGED_AT_ONCE);
      yield found.entries;
      beforeId = found.reachedId;
    } while (beforeId);
  }

  /** Returns how many entries the statement changed. */
  private async change(
    inbox: Inbox,
    batches: AsyncIterable<Told[]>,
    statement: string,
    ...values: unknown[]
  ): Promise<number> {
    let changed = 0;
    for await (const entries of batches) {
      const ids = entries.map(({ eventId }) => eventId);
      if (ids.length === 0) continue;
      const [change] = await this.database
        .for(inbox)
        .transaction((transaction) => reviseEntries(transaction, statement, [inbox.userKey, ids, ...values]));
      changed += change?.entries ?? 0;
    }
    return changed;
  }
}
