import { clamp } from 'es-toolkit';
import type { Message, StoredChannel } from '../../../channels/message.js';
import type { OfTenant } from '../../../platform/database/tenant-scope.js';
import type { ClaimedDelivery } from '../../../platform/queue/delivery-queue.js';

/** A message that has waited longer than this for its slot is decided on again, since its user may have unsubscribed. */
const FRESH_MS = 500;
const LOADED_AT_ONCE = { least: 25, most: 200 };
/** The next load begins when this share of the last one has been taken, so that the slots do not stand idle for it. */
const TAKEN_AT_NEXT_LOAD = 0.7;
/** A heavier message is loaded by itself, once there is memory for it. */
const LIGHT_BYTES = 32 * 1024;

/** By the id of the delivery. */
export type Messages = Map<string, Message<StoredChannel>>;

/** A claimed delivery that waits for a slot. */
export interface Job {
  delivery: ClaimedDelivery;
  /** The weight of its message. */
  bytes: number;
  /** Shared by the jobs that were loaded together. */
  loading?: { staleAt: number; messages: Promise<Messages>; size: number; taken: number };
}

export const isLight = ({ bytes }: Job): boolean => bytes <= LIGHT_BYTES;

/** The jobs that wait for a slot. Their messages are decided on and loaded in batches, shortly before their turn. */
export class WaitingLine {
  private readonly jobs = new Set<Job>();
  private readonly loads = new Set<Promise<unknown>>();
  /** It follows the pace of sending, so that few messages go stale. */
  private loadSize = LOADED_AT_ONCE.most;

  /** `load` leaves out the deliveries that must not go now. */
  constructor(
    private readonly slots: number,
    private readonly load: (tenant: OfTenant, ids: string[]) => Promise<Messages>,
  ) {}

  get deliveries(): ClaimedDelivery[] {
    return Array.from(this.jobs, ({ delivery }) => delivery);
  }

  add(job: Job): void {
    this.jobs.add(job);
  }

  delete(job: Job): void {
    this.jobs.delete(job);
  }

  /** Takes the job out of the line, and gives its message if it may go. */
  async take(job: Job): Promise<Message<StoredChannel> | undefined> {
    const now = performance.now();
    if (isStale(job, now)) {
      if (job.loading) this.resize(job.loading.taken / 2);
      this.startLoading(isLight(job) ? this.unloadedFrom(job, now) : [job]);
    }
    const loading = job.loading!;
    if (++loading.taken === Math.ceil(loading.size * TAKEN_AT_NEXT_LOAD) && isLight(job)) {
      if (loading.staleAt - now > FRESH_MS * TAKEN_AT_NEXT_LOAD) this.resize(this.loadSize * 1.5);
      this.startLoading(this.unloadedFrom(job, now));
    }
    this.jobs.delete(job);
    return (await loading.messages).get(job.delivery.id);
  }

  forgetDecisions(destination: string): void {
    for (const job of this.jobs) if (job.delivery.destination === destination) job.loading = undefined;
  }

  /** Waits for the loads that are under way. */
  async loaded(): Promise<void> {
    await Promise.all(this.loads);
  }

  private resize(size: number): void {
    this.loadSize = clamp(Math.round(Math.max(size, this.slots)), LOADED_AT_ONCE.least, LOADED_AT_ONCE.most);
  }

  /** The next light jobs of the same tenant that have no fresh message. */
  private unloadedFrom(first: Job, now: number): Job[] {
    const line = [...this.jobs];
    return line
      .slice(line.indexOf(first))
      .filter((job) => job.delivery.tenantKey === first.delivery.tenantKey && isLight(job) && isStale(job, now))
      .slice(0, this.loadSize);
  }

  private startLoading(jobs: Job[]): void {
    if (jobs.length === 0) return;
    const ids = jobs.map(({ delivery }) => delivery.id);
    const messages = this.load(jobs[0]!.delivery, ids);
    const loading = { staleAt: Infinity, messages, size: jobs.length, taken: 0 };
    for (const job of jobs) job.loading = loading;
    // A failure is reported to those who already wait for it. The others are loaded again.
    const ended = messages
      .then(
        () => (loading.staleAt = performance.now() + FRESH_MS),
        () => (loading.staleAt = 0),
      )
      .finally(() => this.loads.delete(ended));
    this.loads.add(ended);
  }
}

function isStale({ loading }: Job, now: number): boolean {
  return !loading || loading.staleAt < now;
}
