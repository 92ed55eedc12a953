import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { shuffle } from 'es-toolkit';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Channel } from '../../../channels/channel.js';
import type { RegisteredChannel } from '../../../channels/channels.service.js';
import type { Message, Outcome, StoredChannel } from '../../../channels/message.js';
import { Database } from '../../../platform/database/database.js';
import type { OfTenant } from '../../../platform/database/tenant-scope.js';
import type { Metrics } from '../../../platform/metrics/metrics.js';
import { LIMITS } from '../../../platform/limits.js';
import { MemoryBudget } from '../../../platform/memory-budget.js';
import { REASONS } from '../../../platform/queue/reasons.js';
import { Batcher, shareRuns } from '../../../platform/batcher.js';
import { isOutage } from '../../../platform/database/database-errors.js';
import type { Log } from '../../../platform/log.js';
import type { Settings } from '../../../platform/settings/settings.js';
import type { DecisionsService } from '../decision/decisions.service.js';
import type { DestinationHealth } from '../destination-health.js';
import type { MessageLoader } from '../message-loader.js';
import { ConcurrencyLimiter } from './concurrency-limiter.js';
import type {
  AttemptResult,
  ClaimedDelivery,
  DeliveryQueue,
  OutcomeRow,
} from '../../../platform/queue/delivery-queue.js';
import { nextStep, stepAfterCrash } from './retry-policy.js';
import { isLight, type Job, type Messages, WaitingLine } from './waiting-line.js';

/** While most slots are taken, claims are this far apart. A few large claims cost far less than many small ones. */
const TOP_UP_MS = 400;
/** Once nothing is due, slots that run low look again after this long. Signals and polls look at once. */
const DRAINED_MS = 50;
const TENANTS_PER_CLAIM = 16;
/** The next suspect starts after this long at the latest, so that a destination that hangs cannot hold up the rest. */
const ISOLATION_MS = 1000;
const MAX_ANSWER_LENGTH = 1000;

export interface WorkerServices {
  database: Database;
  queue: DeliveryQueue;
  decisions: DecisionsService;
  loader: MessageLoader;
  health: DestinationHealth;
  settings: Settings;
  metrics: Metrics;
  log: Log;
  report: (error: unknown) => void;
}

/**
 * Sends one channel's deliveries: claim, wait for a slot, decide, send, record. Claims go round the tenants and their
 * destinations rather than down the queue, so a destination that hangs with thousands of deliveries holds only its own few slots.
 */
export class ChannelWorker {
  private readonly type: string;
  private readonly channel: Channel;
  private readonly limiter: ConcurrencyLimiter;
  private readonly outcomes = new Batcher<OutcomeRow, null>(async (rows) => {
    await this.services.queue.record(rows);
    return rows.map(() => null);
  });
  /** Has one place for each slot. So a kill repeats at most two messages a slot: one being sent, and one being recorded. */
  private readonly recording: LimitFunction;
  private readonly memory = new MemoryBudget(LIMITS.saveBytes);
  private readonly waiting: WaitingLine;
  private readonly running = new Set<Promise<void>>();
  private readonly stopping = new AbortController();
  /** Deliveries that were leased when two workers in a row died are sent one at a time, to find out which one kills workers. */
  private readonly suspects = pLimit(1);
  /** Ends once the latest bad news of a destination is stored, which the next decisions must see. */
  private healthStored: Promise<unknown> = Promise.resolve();
  /** The keys of the tenants that have something due, and have not had their turn in this round. */
  private round: number[] = [];
  /** By tenant, the destination after which its round continues. */
  private readonly positions = new Map<number, string>();
  private nextTopUp = 0;
  private drainedUntil = 0;

  readonly poll: () => Promise<void> = shareRuns(() => this.claim().catch(this.services.report));

  constructor(
    { type, service }: RegisteredChannel,
    private readonly services: WorkerServices,
  ) {
    this.type = type.name;
    this.channel = service;
    this.limiter = new ConcurrencyLimiter(service.capacity);
    this.waiting = new WaitingLine(service.capacity.total, (tenant, ids) => this.load(tenant, ids));
    this.recording = pLimit(service.capacity.total);
    setMaxListeners(0, this.stopping.signal);
  }

  /** Hands back the deliveries that have not begun, and waits for the rest to be sent and recorded. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.poll();
    await Promise.allSettled([this.services.queue.release(this.waiting.deliveries), ...this.running]);
    await this.waiting.loaded();
  }

  private get mayClaim(): boolean {
    const { room, isMostlyFull } = this.limiter;
    return !this.stopping.signal.aborted && room > 0 && !(isMostlyFull && performance.now() < this.nextTopUp);
  }

  private async claim(): Promise<void> {
    if (!this.mayClaim) return;
    this.nextTopUp = performance.now() + TOP_UP_MS;

    // Whoever comes first takes the free slots of a destination that tenants share, so the order changes each round.
    if (this.round.length === 0) this.round = shuffle(await this.services.queue.dueTenants(this.type));
    this.drainedUntil = this.round.length === 0 ? performance.now() + DRAINED_MS : 0;
    for (let left = Math.min(this.round.length, TENANTS_PER_CLAIM); left > 0 && this.limiter.room > 0; left--) {
      await this.claimFor({ tenantKey: this.round.pop()! }, Math.ceil(this.limiter.room / left));
    }
    if (this.round.length > 0) void this.poll();
  }

  private async claimFor(tenant: OfTenant, room: number): Promise<void> {
    const { queue, loader } = this.services;
    const after = this.positions.get(tenant.tenantKey) ?? '';
    const destinations = await queue.dueDestinations(tenant, this.type, after, room);
    const position = destinations[room - 1];
    if (position) this.positions.set(tenant.tenantKey, position);
    else this.positions.delete(tenant.tenantKey);
    const shares = this.limiter.share(tenant, destinations, room);
    const claimed = shares.size > 0 ? await queue.claim(tenant, this.type, shares) : [];
    // What is claimed must start even if it cannot be weighed, since this worker keeps renewing its lease.
    const weights =
      claimed.length > 0
        ? await loader
            .weigh(
              tenant,
              claimed.map(({ id }) => id),
            )
            .catch(this.services.report)
        : undefined;
    for (const delivery of claimed)
      this.start({ delivery, bytes: weights ? (weights.get(delivery.id) ?? 0) : LIMITS.pageBytes });
    // The round has reached its end, and the destinations before `after` have not been looked at yet.
    if (after && !position) void this.poll();
  }

  private start(job: Job): void {
    const { queue, log } = this.services;
    const { id } = job.delivery;
    this.waiting.add(job);
    const running = this.process(job)
      .catch((err: unknown) => log.warn('A delivery was put off until its lease ends', { err, deliveryId: id }))
      .finally(() => {
        queue.forget(id);
        this.running.delete(running);
      });
    this.running.add(running);
  }

  private get scheduleMs(): number[] {
    return this.channel.retryScheduleMs ?? this.services.settings.retryScheduleMs;
  }

  private async process(job: Job): Promise<void> {
    const { tenantKey, id, wasAbandoned, attemptBegun, isSuspect } = job.delivery;
    if (wasAbandoned && (attemptBegun || !isSuspect)) {
      this.waiting.delete(job);
      const error = REASONS.worker_died;
      const attempt = { at: new Date().toISOString(), durationMs: 0, error, answer: null };
      await this.outcomes.submit({ tenantKey, id, ...stepAfterCrash(job.delivery, this.scheduleMs), attempt, error });
      return;
    }
    if (!isSuspect) return this.send(job);
    let sending!: Promise<void>;
    await this.suspects(() => Promise.race([(sending = this.send(job)), sleep(ISOLATION_MS)]));
    return sending;
  }

  private async send(job: Job): Promise<void> {
    const { tenantKey, id, destination, isSuspect } = job.delivery;
    const { queue } = this.services;
    const { signal } = this.stopping;
    let recorded: Promise<unknown> | undefined;
    await this.limiter.run(job.delivery, async () => {
      if (!signal.aborted) await this.awaitTurn(destination, signal).catch(() => undefined);
      if (signal.aborted) return;
      if (isSuspect) await queue.markBegun(job.delivery);
      const result = await (isLight(job) ? this.attempt(job) : this.memory.run(job.bytes, () => this.attempt(job)));
      if (!result) return;
      if (isSuspect) return queue.record([{ tenantKey, id, ...result }]);
      // The slot is given up once the outcome has a place among those being recorded, and need not wait for the commit.
      await new Promise<void>((placed) => {
        recorded = this.recording(() => {
          placed();
          return this.outcomes.submit({ tenantKey, id, ...result });
        });
      });
    });
    // Without an outcome, the decision may have put the delivery back for another destination.
    const mayBeDue = !recorded || performance.now() > this.drainedUntil;
    if (mayBeDue && this.mayClaim && this.limiter.isRunningLow(destination)) void this.poll();
    await recorded;
  }

  private async awaitTurn(destination: string, signal: AbortSignal): Promise<void> {
    await this.services.health.awaitTurn(this.type, this.channel.capacity, destination, signal);
    await this.channel.awaitTurn?.(signal);
  }

  /** Gives no result for a delivery that was not approved, or that another worker has taken. */
  private async attempt(job: Job): Promise<AttemptResult | undefined> {
    const { id, failures } = job.delivery;
    let startedAt = new Date();
    let outcome: Outcome;
    let named: string[] | undefined;
    try {
      const message = await this.waiting.take(job);
      if (!message) return undefined;
      startedAt = new Date();
      outcome = await this.channel.send(message);
      named = namedIn(message, outcome);
      await this.reportHealth(message, outcome);
    } catch (error) {
      if (isOutage(error))
        return { status: 'pending', failures, waitMs: 0, error: 'The database could not be reached.' };
      this.services.log.error('A channel could not send a message', error, { deliveryId: id });
      outcome = { result: 'retry', error: 'Something went wrong in Tidings. Its log has the cause.' };
    }
    return Object.assign(this.resultOf(job.delivery, outcome, startedAt), { named });
  }

  private async load(tenant: OfTenant, ids: string[]): Promise<Messages> {
    const { queue, decisions, loader } = this.services;
    const database = this.services.database.for(tenant);
    await this.healthStored;
    return loader.load(database, await decisions.beforeSending(database, ids, queue.workerId));
  }

  private async reportHealth(message: Message<StoredChannel>, outcome: Outcome): Promise<void> {
    const stored = this.services.health.report(message, outcome);
    if (outcome.isGone || outcome.pauseMs) {
      this.healthStored = stored;
      this.waiting.forgetDecisions(message.destination);
    }
    await stored;
  }

  private resultOf(delivery: ClaimedDelivery, outcome: Outcome, startedAt: Date): AttemptResult {
    const step = nextStep(outcome, delivery, this.scheduleMs);
    const error = 'error' in outcome ? outcome.error.slice(0, MAX_ANSWER_LENGTH) : null;
    if (outcome.result === 'blocked' && !outcome.attempted) return { ...step, error };

    const durationMs = Math.max(0, Date.now() - startedAt.getTime());
    const answer = outcome.result === 'sent' ? outcome.answer.slice(0, MAX_ANSWER_LENGTH) : null;
    this.services.metrics.countAttempt(this.type, step.status === 'pending' ? 'retry' : step.status, durationMs);
    return {
      error,
      attempt: { at: startedAt.toISOString(), durationMs, error, answer },
      templateError: outcome.templateError?.slice(0, MAX_ANSWER_LENGTH),
      mail: outcome.result === 'captured' ? outcome.mail : undefined,
      request: outcome.request,
      reached: outcome.reached,
      ...step,
    };
  }
}

/** Whose names a message shows in place of ids, if its text is stored. */
function namedIn({ events }: Message, outcome: Outcome): string[] | undefined {
  if (outcome.result !== 'captured' && !outcome.request?.body) return undefined;
  const keys = new Set(events.flatMap(({ names }) => [...(names?.known.keys() ?? [])]));
  return keys.size > 0 ? [...keys] : undefined;
}
