/*
 * Keeps reads of a large inbox quick without making saves pay for more indexes or for counters.
 *
 * An inbox has an indexed part and, after it, a tail of newer entries that reads scan. A read that finds a long tail
 * has it indexed in the background. That sets each entry's `event_name`, which puts the entry in partial indexes and in
 * the counts of its InboxSummary, unless it is hidden. Small inboxes, and those that nobody reads, are never indexed.
 */
import { Injectable } from '@nestjs/common';
import { Horizon } from '../events/horizon.js';
import { isLockRefused } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { combinable, prepared } from '../../platform/database/prepared.js';
import { Scheduler } from '../../platform/scheduler.js';
import { type Inbox } from './inbox-entry.entity.js';
import type { InboxCountView } from './inbox-count.view.js';
import { answerEach } from '../../platform/database/each-tenant.js';

const LONGEST_TAIL = 1000;
const BATCH_ROWS = 5000;
const IDLE_MS = 200;

const TAIL = 'inbox_entries WHERE tenant_key = $tenant AND user_key = key AND event_id > coalesce(indexed_to, 0)';
const SUMMARY = 'LEFT JOIN inbox_summaries summary ON tenant_key = $tenant AND user_key = key';

const COUNT = combinable(
  ['int[]'],
  (each) =>
    `SELECT * FROM ${each(`
  SELECT place, tail.length AS tail, coalesce(summary.total, 0) + tail.total AS total,
    coalesce(summary.unread, 0) + tail.unread AS unread,
    (SELECT count(*)::int FROM inbox_entries WHERE tenant_key = $tenant AND user_key = key AND NOT done AND NOT hidden) AS open
  FROM unnest($1) WITH ORDINALITY owners (key, place) ${SUMMARY},
    LATERAL (
      SELECT count(*)::int AS length, count(*) FILTER (WHERE NOT hidden)::int AS total,
        count(*) FILTER (WHERE NOT hidden AND NOT read)::int AS unread
      FROM ${TAIL}
    ) tail`)} counted ORDER BY place`,
);

const FIND_TAIL = prepared(`
  SELECT coalesce(indexed_to, 0) AS "indexedTo",
    (SELECT event_id FROM ${TAIL} ORDER BY event_id OFFSET ${LONGEST_TAIL} LIMIT 1) IS NOT NULL AS "isLong"
  FROM (SELECT $1::int AS key) owner ${SUMMARY}`);

/** With NOWAIT, indexing gives way to whoever is marking or removing the same entries, and cannot deadlock on them. */
const INDEX_BATCH = `
  WITH batch AS (
    SELECT event_id FROM inbox_entries
    WHERE tenant_key = $tenant AND user_key = $1 AND event_id <= $2
      AND event_id > coalesce((SELECT indexed_to FROM inbox_summaries WHERE tenant_key = $tenant AND user_key = $1), 0)
    ORDER BY event_id LIMIT ${BATCH_ROWS} FOR UPDATE NOWAIT
  ), indexed AS (
    UPDATE inbox_entries SET event_name = (SELECT event FROM events WHERE tenant_key = $tenant AND id = event_id)
    WHERE tenant_key = $tenant AND user_key = $1 AND event_id BETWEEN (SELECT min(event_id) FROM batch) AND (SELECT max(event_id) FROM batch)
      AND event_name IS NULL
    RETURNING read, hidden OR event_name IS NULL AS is_uncounted
  )
  SELECT (SELECT count(*)::int FROM batch) AS entries, (SELECT max(event_id) FROM batch) AS "lastId",
    count(*)::int AS total, count(*) FILTER (WHERE NOT read)::int AS unread FROM indexed WHERE NOT is_uncounted`;

const EXTEND_SUMMARY = `
  INSERT INTO inbox_summaries AS summary (tenant_key, user_key, indexed_to, total, unread) SELECT $tenant, $1, $2, $3, $4
  ON CONFLICT (tenant_key, user_key) DO UPDATE SET indexed_to = greatest(summary.indexed_to, excluded.indexed_to),
    total = summary.total + excluded.total, unread = summary.unread + excluded.unread`;

type Indexed = Record<'entries' | 'total' | 'unread', number> & { lastId: string | null };

@Injectable()
export class InboxIndex {
  /** The inboxes whose tails are long. One is indexed at a time. */
  private readonly waiting = new Map<string, Inbox>();

  constructor(
    private readonly database: Database,
    private readonly horizon: Horizon,
    scheduler: Scheduler,
  ) {
    scheduler.add({ name: 'inbox index', everyMs: IDLE_MS, run: () => this.indexBatch() });
  }

  /** The size of each of these inboxes, in their order, or why it could not be read. */
  async count(inboxes: Inbox[]): Promise<(InboxCountView | Error)[]> {
    const rows = await answerEach<Inbox, InboxCountView & { tail: number }>(this.database, COUNT, inboxes, (own) => [
      own.map(({ userKey }) => userKey),
    ]);
    return rows.map((row, place) => {
      if (row instanceof Error) return row;
      const { tail, total, unread, open } = row;
      if (tail > LONGEST_TAIL) this.ask(inboxes[place]!);
      return { total, unread, open };
    });
  }

  /** The event id at which the indexed part ends, or '0' if there is none. */
  async indexedTo(inbox: Inbox): Promise<string> {
    const [tail] = await this.database
      .for(inbox)
      .query<{ indexedTo: string; isLong: boolean }>(FIND_TAIL, [inbox.userKey]);
    if (tail!.isLong) this.ask(inbox);
    return tail!.indexedTo;
  }

  private ask({ tenantKey, userKey }: Inbox): void {
    this.waiting.set(`${tenantKey} ${userKey}`, { tenantKey, userKey });
  }

  /** Stops at the horizon, so that no save can still add an entry to the indexed part. After a failure, the next read asks again. */
  private async indexBatch(): Promise<boolean> {
    const [first] = this.waiting;
    if (!first) return false;
    const [name, inbox] = first;
    this.waiting.delete(name);
    try {
      const values = [inbox.userKey, await this.horizon.read(inbox)];
      await this.database.for(inbox).transaction(async (transaction) => {
        const [{ entries, lastId, total, unread }] = (await transaction.query(INDEX_BATCH, values)) as [Indexed];
        if (lastId) await transaction.execute(EXTEND_SUMMARY, [inbox.userKey, lastId, total, unread]);
        if (entries === BATCH_ROWS) this.ask(inbox);
      });
    } catch (error) {
      if (!isLockRefused(error)) throw error;
    }
    return true;
  }
}
