import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { isOutage } from '../../platform/database/database-errors.js';
import { Log } from '../../platform/log.js';
import { Scheduler } from '../../platform/scheduler.js';
import { Captures } from './intake/captures.js';
import { Intake } from './intake/intake.js';
import { type Lease, Leases, TurnLost, type Turn } from './intake/leases.js';
import { RejectedItems } from './intake/rejected-items.js';
import { Spool } from './intake/spool.js';
import { Transactions } from './intake/transactions.js';
import { ConfiguredSources } from './kinds/configured-sources.js';
import { type Source, SourceError } from './kinds/source.js';

const TICK_MS = 1000;
/** How often rejected items that wait are compared with the stored objects. */
const RECHECK_MS = 3000;

interface Reader {
  turn: Turn;
  stopping: AbortController;
  hasWaiting: boolean;
  ended?: Promise<void>;
}

/** Takes this worker's share of the sources, and reads each until it fails or another worker takes it. */
@Injectable()
export class SourceWorker implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly readers = new Map<string, Reader>();
  private stopped = false;
  private sharing?: Promise<void>;

  constructor(
    private readonly sources: ConfiguredSources,
    private readonly definitions: DefinitionsService,
    private readonly leases: Leases,
    private readonly intake: Intake,
    private readonly transactions: Transactions,
    private readonly spool: Spool,
    private readonly captures: Captures,
    private readonly rejected: RejectedItems,
    private readonly scheduler: Scheduler,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    if (this.sources.all.size === 0) return;
    // Connecting now teaches a standby the other servers of a cluster, while the one in its URL is still there.
    for (const { source } of this.sources.all.values()) source.measure().catch(() => undefined);
    this.scheduler.add({ name: 'sources', everyMs: TICK_MS, run: () => (this.sharing = this.share()) });
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await this.sharing?.catch(() => undefined);
    const readers = [...this.readers.values()];
    for (const { stopping } of readers) stopping.abort();
    for (const { ended } of readers) await ended;
  }

  private async share(): Promise<void> {
    if (this.stopped) return;
    // Until an API process has stored the definitions, every item would be set aside.
    if (!this.definitions.areStored) await this.definitions.current();
    if (this.definitions.areStored) await this.takeShare();
  }

  /** Takes the sources that nobody reads, and those of a worker that has at least two more than this one. */
  private async takeShare(): Promise<void> {
    const readers = new Map(this.readers);
    const leases = await this.leases.renewAndSurvey([...readers.values()].map(({ turn }) => turn));
    const countOf = (worker: string): number => leases.filter((lease) => lease.worker === worker).length;
    for (const [name, { kind, source }] of this.sources.all) {
      const lease: Lease | undefined = leases.find((found) => found.name === name);
      const reader = readers.get(name);
      if (reader) {
        reader.hasWaiting = lease?.hasWaiting ?? false;
        if (lease?.turn !== reader.turn.id) reader.stopping.abort();
        continue;
      }
      const holder = lease?.worker;
      if (holder && holder !== this.leases.worker && countOf(holder) < this.readers.size + 2) continue;
      const stopping = new AbortController();
      const turn = await this.leases.take(name, kind, lease, stopping.signal);
      if (!turn) continue;
      if (lease) lease.worker = this.leases.worker;
      const started: Reader = { turn, stopping, hasWaiting: true };
      this.readers.set(name, started);
      started.ended = this.serveTurn(source, started);
    }
  }

  /** Any failure ends the turn. The next one starts from the stored position, and so needs to know nothing else. */
  private async serveTurn(source: Source, reader: Reader): Promise<void> {
    const { turn } = reader;
    let cause: string | null = null;
    try {
      await this.read(source, reader);
    } catch (error) {
      if (error instanceof SourceError) {
        cause = error.message;
        if (cause !== turn.error) this.log.warn('A source cannot be read', { source: turn.source, cause });
      } else if (!(error instanceof TurnLost) && !isOutage(error)) {
        cause = 'Its items could not be saved. The log of the worker has the cause.';
        this.log.error('Reading a source failed', error, { source: turn.source });
      }
    }
    await this.leases.release(turn, cause).catch(() => undefined);
    this.readers.delete(turn.source);
  }

  private async read(source: Source, reader: Reader): Promise<void> {
    const { turn } = reader;
    const { signal } = turn;
    const spooled = await this.spool.resume(turn);
    const reading = await unlessAborted(
      source.open(
        turn.position,
        [...turn.progress.values()].flatMap(({ position }) => (position ? [position] : [])),
      ),
      signal,
    );
    if (!reading) return;
    let acknowledged = Promise.resolve();
    const readBatch = async () => {
      const items = await reading.read();
      return { items, survey: reading.survey, shares: await this.transactions.check(turn.source, items) };
    };
    let next = readBatch();
    let recheckAt = 0;
    for (let batch; (batch = await unlessAborted(next, signal));) {
      const { items, survey, shares } = batch;
      const last = items.at(-1);
      if (turn.error) await this.leases.clearError(turn);
      if (turn.error) this.log.info('A source is read again', { source: turn.source });
      turn.error = null;

      // The next batch is fetched and checked while this one is published.
      next = acknowledged.then(readBatch);
      next.catch(() => undefined);
      if (survey) await this.captures.note(turn, survey.captures, items);
      if (reader.hasWaiting && Date.now() >= recheckAt) {
        await this.rejected.adopt(turn.source);
        await this.rejected.wakeReady(turn.source);
        await this.intake.retryDue(turn.source);
        recheckAt = Date.now() + RECHECK_MS;
      }
      await this.transactions.publish(turn, shares, spooled, reading);
      if (last) await this.leases.advance(turn, reading.positionAfter(last));
      if (last) acknowledged = reading.acknowledge(last);
      acknowledged.catch(() => undefined);
      if (survey?.isAtEnd) {
        await this.transactions.endAll(turn, spooled);
        if (this.captures.hasChanged(turn)) {
          await this.spool.endDropped(turn);
          await this.captures.forgetFormer(turn);
        }
        await this.captures.reopenMended(turn);
      }
    }
    await Promise.race([acknowledged, sleep(TICK_MS, undefined, { ref: false })]);
  }
}

/** Undefined once the signal is aborted, so that a source that hangs cannot hold up a stop. */
async function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result | undefined> {
  const settled = new AbortController();
  const aborted = signal.aborted ? Promise.resolve() : once(signal, 'abort', { signal: settled.signal });
  try {
    const result = await Promise.race([work, aborted.then(() => undefined)]);
    return signal.aborted ? undefined : result;
  } finally {
    settled.abort();
  }
}
