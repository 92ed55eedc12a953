import { setTimeout as sleep } from 'node:timers/promises';
import { chunk } from 'es-toolkit';
import type { InboxIndex } from '../../../catalog/entries/inbox-index.js';
import { readRevisions, type Revision } from '../../../catalog/entries/revisions.js';
import type { LiveStream } from './live-stream.js';
import { type Pooled } from '../../../platform/database/each-tenant.js';

const POLL_MS = 200;
/** Revisions are read for this many streams at a time, so that no answer keeps the process busy for long. */
const CHUNK = 500;

interface CountsHost {
  enforceRights(streams: LiveStream[]): Promise<void>;
  report(error: unknown): void;
}

/**
 * Tells streams the size of their inbox whenever it has changed, and which entries were replaced or withdrawn. Counting is slower than reading new entries, so it has
 * a loop of its own, in which a burst of changes costs one count.
 */
export class LiveCounts {
  /** For each stream, the revision of its inbox at the last count. */
  private readonly revisions = new Map<LiveStream, Revision>();
  private readonly outdated = new Set<LiveStream>();
  private running = false;

  constructor(
    private readonly sql: Pooled,
    private readonly index: InboxIndex,
    private readonly host: CountsHost,
  ) {}

  /** The stream is told of what follows `revision`. */
  add(stream: LiveStream, revision: Revision): void {
    this.revisions.set(stream, revision);
    this.outdated.add(stream);
    if (!this.running) void this.run();
  }

  delete(stream: LiveStream): void {
    this.revisions.delete(stream);
    this.outdated.delete(stream);
  }

  /** Saves do not raise revisions, so the hub reports new entries here. */
  noteNewEntries(stream: LiveStream): void {
    if (this.revisions.has(stream)) this.outdated.add(stream);
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.revisions.size > 0) {
      await this.round().catch((error: unknown) => this.host.report(error));
      await sleep(POLL_MS, undefined, { ref: false });
    }
    this.running = false;
  }

  private async round(): Promise<void> {
    for (const streams of chunk([...this.revisions.keys()], CHUNK)) await this.findOutdated(streams);
    if (this.outdated.size > 0) await this.tellOutdated();
  }

  private async findOutdated(streams: LiveStream[]): Promise<void> {
    const current = await readRevisions(this.sql, streams, (stream) => this.revisions.get(stream)?.removals);
    this.reportAny(current);
    for (const [place, stream] of streams.entries()) {
      const revision = current[place]!;
      if (revision instanceof Error) continue;
      if (stream.ended.aborted || revision.revision === this.revisions.get(stream)?.revision) continue;
      this.revisions.set(stream, revision);
      if (revision.removedIds) stream.noteRemoved(revision.removedIds);
      this.outdated.add(stream);
    }
  }

  private async tellOutdated(): Promise<void> {
    const streams = [...this.outdated];
    this.outdated.clear();
    const counts = await this.index.count(streams);
    const counted = streams.filter((_, place) => !(counts[place] instanceof Error));
    this.reportAny(counts);
    const isAllowed = await this.host.enforceRights(counted).then(
      () => true,
      (error: unknown) => this.host.report(error),
    );
    for (const [place, stream] of streams.entries()) {
      const count = counts[place]!;
      if (isAllowed && !(count instanceof Error)) stream.offerCount(count);
      else if (!stream.ended.aborted) this.outdated.add(stream);
    }
  }

  private reportAny(answers: unknown[]): void {
    const failure = answers.find((answer) => answer instanceof Error);
    if (failure) this.host.report(failure);
  }
}
