/*
 * One hub serves all the streams of a process. Each round of a tenant reads its horizon, then what is new for all its
 * open streams at once, then the credentials of those that are about to get something. With no stream open it does nothing.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { chunk } from 'es-toolkit';
import { type Caller, requirePermission } from '../../../api/caller.js';
import { Authenticator } from '../../../identity/auth/authenticator.js';
import { Horizon } from '../../../catalog/events/horizon.js';
import { Batcher } from '../../../platform/batcher.js';
import { isOutage } from '../../../platform/database/database-errors.js';
import { Database } from '../../../platform/database/database.js';
import { Signals } from '../../../platform/database/signals.js';
import type { OfTenant } from '../../../platform/database/tenant-scope.js';
import { Log } from '../../../platform/log.js';
import { forbidden, Problem, unavailable } from '../../../platform/problem.js';
import { mayActFor, UserAccess } from '../../../identity/users/user-access.js';
import { User } from '../../../identity/users/user.entity.js';
import { feedPager, FeedReader, type Stretch } from '../feed.js';
import type { Inbox } from '../../../catalog/entries/inbox-entry.entity.js';
import { InboxIndex } from '../../../catalog/entries/inbox-index.js';
import { readRevisions } from '../../../catalog/entries/revisions.js';
import { LiveCounts } from './live-counts.js';
import { LIVE_LIMITS } from '../../../api/live-limits.js';
import { LiveStream, type StreamContent, type StreamSource } from './live-stream.js';
import { answerEach, orThrow } from '../../../platform/database/each-tenant.js';
import { combinable } from '../../../platform/database/prepared.js';

/** Bounds the delay where no notification arrives, as behind PgBouncer. */
const POLL_MS = 500;
const RIGHTS_INTERVAL_MS = 2000;
/** Idle streams are checked this many at a time, so that the checks for a new entry wait behind few others. */
const RIGHTS_CHUNK = 200;
/** A pause between rounds, so that one round serves many saves under load. */
const REST_MS = 5;

const OWNERS = combinable(
  ['int[]'],
  (each) =>
    `SELECT * FROM ${each(`SELECT place, key, (SELECT roles FROM members WHERE tenant_key = $tenant AND key = owners.key)
      FROM unnest($1) WITH ORDINALITY owners (key, place)`)} found ORDER BY place`,
);

/** `roles` is null for a user who is no longer a member. */
type Owner = Pick<User, 'key'> & { roles: User['roles'] | null };

/** The streams of one tenant. Its rounds wait for no other tenant's. */
interface Lane extends OfTenant {
  streams: Set<LiveStream>;
  position: number;
  running: boolean;
  woken: boolean;
}

@Injectable()
export class LiveHub implements StreamSource, OnModuleDestroy {
  private readonly streams = new Set<LiveStream>();
  private readonly counts: LiveCounts;
  private readonly lanes = new Map<number, Lane>();
  private rightsDueAt = 0;
  private poller?: NodeJS.Timeout;

  private stopped = false;

  /** Streams that are checked together share one query for the users whose inboxes they read. */
  private readonly owners = new Batcher<Inbox, Owner>((inboxes) =>
    answerEach<Inbox, Owner>(this.database, OWNERS, inboxes, (own) => [own.map(({ userKey }) => userKey)]),
  );

  constructor(
    private readonly database: Database,
    index: InboxIndex,
    private readonly feeds: FeedReader,
    private readonly horizon: Horizon,
    private readonly signals: Signals,
    private readonly access: UserAccess,
    private readonly authenticator: Authenticator,

    private readonly log: Log,
  ) {
    this.counts = new LiveCounts(database, index, this);
  }

  get openStreams(): number {
    return this.streams.size;
  }

  /** `after` is a feed cursor or `now`; with none, the stream starts at the oldest entry. The caller must end the stream. */
  async open(caller: Caller, user: string, after: string | undefined, content: StreamContent): Promise<LiveStream> {
    const inbox = await this.access.keysOf(caller, user);
    const afterId = after === 'now' ? undefined : Number(feedPager({ cursor: after }).afterId ?? 0);
    const horizon = await this.horizon.read(inbox);
    const [revision] = content === 'entries' ? [] : (await readRevisions(this.database, [inbox])).map(orThrow);
    this.refuseIfFull(caller, inbox);

    if (this.streams.size === 0) this.start();
    const { tenantKey } = inbox;
    const lane = this.lanes.get(tenantKey) ?? {
      tenantKey,
      streams: new Set(),
      position: horizon,
      running: false,
      woken: false,
    };
    const stream = new LiveStream(caller, inbox, afterId ?? horizon, content, this);
    this.lanes.set(tenantKey, lane);
    lane.streams.add(stream);
    this.streams.add(stream);
    if (revision) this.counts.add(stream, revision);
    stream.aimAt(Math.max(horizon, lane.position));
    this.wake(lane);
    return stream;
  }

  async readBacklog(stream: LiveStream, from: number, to: number): Promise<Stretch> {
    const stretch = await this.feeds.readBacklog(stream, from, to);
    if (stretch.items.length === 0) return stretch;
    await this.enforceRights([stream]);
    this.counts.noteNewEntries(stream);
    return stretch;
  }

  forget(stream: LiveStream): void {
    this.streams.delete(stream);
    this.counts.delete(stream);
    const { streams } = this.lanes.get(stream.tenantKey)!;
    if (streams.delete(stream) && streams.size === 0) this.lanes.delete(stream.tenantKey);
    if (this.streams.size === 0) clearInterval(this.poller);
  }

  report(error: unknown): void {
    if (!isOutage(error) && !this.stopped) this.log.error('Could not read for the live streams', error);
  }

  onModuleDestroy(): void {
    this.stopped = true;
    for (const stream of this.streams) stream.end(stopping());
  }

  private refuseIfFull(caller: Caller, { tenantKey, userKey }: Inbox): void {
    if (this.stopped) throw stopping();
    let open = 0;
    for (const stream of this.lanes.get(tenantKey)?.streams ?? [])
      if (stream.userKey === userKey && stream.caller.userKey === caller.userKey) open++;
    if (open < LIVE_LIMITS.streamsPerInbox) return;
    const detail = `You have ${open} streams open on this inbox, which is the limit. Close one first.`;
    throw new Problem(429, 'too_many_streams', detail, { retryAfterSeconds: 5 });
  }

  private start(): void {
    this.poller = setInterval(() => this.wakeAll(), POLL_MS).unref();
    this.signals.listen('saved', () => this.wakeAll());
  }

  private wakeAll(): void {
    for (const lane of this.lanes.values()) this.wake(lane);
    if (Date.now() >= this.rightsDueAt) void this.reviewRights();
  }

  private wake(lane: Lane): void {
    lane.woken = true;
    if (!lane.running) void this.run(lane);
  }

  private async run(lane: Lane): Promise<void> {
    lane.running = true;
    while (lane.woken && lane.streams.size > 0) {
      lane.woken = false;
      await this.round(lane).catch((error: unknown) => this.report(error));
      await sleep(REST_MS);
    }
    lane.running = false;
  }

  private async round(lane: Lane): Promise<void> {
    const horizon = await this.horizon.read(lane);
    while (lane.position < horizon && lane.streams.size > 0) await this.spread(lane, lane.position, horizon);
  }

  /** Runs beside the rounds, because checking thousands of streams would hold up new entries. */
  private async reviewRights(): Promise<void> {
    const nextDueAt = Date.now() + RIGHTS_INTERVAL_MS;
    this.rightsDueAt = Infinity;
    try {
      for (const streams of chunk([...this.streams], RIGHTS_CHUNK)) await this.enforceRights(streams);
    } catch (error) {
      this.report(error);
    }
    this.rightsDueAt = nextDueAt;
  }

  private async spread(lane: Lane, from: number, horizon: number): Promise<void> {
    const streams = [...lane.streams];
    const userKeys = streams.map(({ userKey }) => userKey);
    const { to, byUserKey } = await this.feeds.readNews(lane, userKeys, from, horizon);
    const told = streams.filter(({ userKey }) => byUserKey.has(userKey));
    await this.enforceRights(told);
    for (const stream of told) this.counts.noteNewEntries(stream);
    for (const stream of streams) stream.offer({ from, to, items: byUserKey.get(stream.userKey) ?? [] });
    // Streams that opened during the read were not offered this stretch, and will fetch it themselves.
    for (const stream of lane.streams) stream.aimAt(to);
    lane.position = Math.max(lane.position, to);
  }

  /** Repeats the access checks, and ends the streams whose callers have lost access. Throws if the database cannot be read. */
  async enforceRights(streams: Iterable<LiveStream>): Promise<void> {
    const enforceOn = (stream: LiveStream): Promise<void> =>
      this.checkRights(stream).catch((error: unknown) => {
        if (!(error instanceof Problem) || error.status >= 500) throw error;
        stream.end(error);
      });
    await Promise.all(Array.from(streams, enforceOn));
  }

  private async checkRights(stream: LiveStream): Promise<void> {
    const { userKey } = stream;
    const caller = (stream.caller = await this.authenticator.renew(stream.caller));
    requirePermission(caller, 'watch');
    if (userKey === caller.userKey) return;
    const { key, roles } = await this.owners.submit(stream);
    if (!roles || !mayActFor(caller, { key, roles }))
      throw forbidden('You may no longer act for the user of this inbox.');
  }
}

function stopping(): Problem {
  return unavailable('shutting_down', 'This server is stopping. Reconnect from your last cursor.');
}
