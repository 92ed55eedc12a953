import { PUBLISHED_EVENT_COLUMNS, type PublishedEventView } from '../../events/published-event.view.js';
import type { Sql } from '../../platform/database/sql.js';
import { SELECT_INBOX_ENTRIES } from '../inbox.service.js';
import type { InboxEntryView } from '../inbox.view.js';
import { FeedItem, type Stretch } from './feed-item.js';

const EVENTS_PER_READ = 100;

const READ_BACKLOG = `${SELECT_INBOX_ENTRIES}
  WHERE event_id > $1 AND event_id <= $2 AND user_key = $3 ORDER BY event_id LIMIT ${EVENTS_PER_READ}`;

/** Each event comes once, however many of the users were told of it. */
const READ_NEWS = `
  SELECT ${PUBLISHED_EVENT_COLUMNS}, told.* FROM events, LATERAL (
    SELECT array_agg(user_key) AS "userKeys", array_agg(read) AS "readFlags" FROM inbox_entries
    WHERE event_id = events.id
      AND user_key = ANY(ARRAY(SELECT key FROM unnest(recipients) key WHERE key = ANY($3::int[])))
  ) told
  WHERE id > $1 AND id <= $2 AND "userKeys" IS NOT NULL ORDER BY id LIMIT ${EVENTS_PER_READ}`;

type ToldEvent = PublishedEventView & { userKeys: number[]; readFlags: boolean[] };

export interface News {
  to: number;
  byUserKey: Map<number, FeedItem[]>;
}

/** The next stretch of one inbox. It may stop short of `to`. */
export async function readBacklog(sql: Sql, from: number, to: number, userKey: number): Promise<Stretch> {
  const entries = await sql.query<InboxEntryView>(READ_BACKLOG, [from, to, userKey]);
  return { from, to: reached(entries, to), items: entries.map((entry) => new FeedItem(entry)) };
}

/** The next stretch of many inboxes, in one statement. It may stop short of `to`. */
export async function readNews(sql: Sql, from: number, to: number, userKeys: number[]): Promise<News> {
  const events = await sql.query<ToldEvent>(READ_NEWS, [from, to, userKeys]);
  const byUserKey = new Map<number, FeedItem[]>();
  for (const { userKeys: told, readFlags, ...event } of events) {
    const unread = new FeedItem({ ...event, read: false });
    told.forEach((userKey, index) => {
      if (!byUserKey.has(userKey)) byUserKey.set(userKey, []);
      byUserKey.get(userKey)!.push(readFlags[index] ? new FeedItem({ ...event, read: true }) : unread);
    });
  }
  return { to: reached(events, to), byUserKey };
}

function reached(events: PublishedEventView[], to: number): number {
  return events.length < EVENTS_PER_READ ? to : Number(events.at(-1)!.id);
}
