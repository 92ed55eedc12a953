import { setImmediate as nextTurn } from 'node:timers/promises';
import { overloaded } from './problem.js';

export interface BatcherOptions<Item> {
  /** How many batches may run at once. */
  lanes?: number;
  /** While a batch runs, a further one starts only when `weight` is waiting, or after `afterMs`. Less is never split. */
  overlap?: { weight: number; afterMs: number };
  weigh?: (item: Item) => number;
  /** A batch takes no further item once it weighs this much. */
  batchWeight?: number;
  /** Past this much waiting weight, further items are refused with a 503. */
  queueWeight?: number;
}

interface Waiting<Item, Result> {
  item: Item;
  weight: number;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Lets concurrent callers share one trip to the database. An item only joins a batch that starts after it was
 * submitted, so its result is as fresh as if it had gone alone. A lone item goes at once: batches grow with the load.
 */
export class Batcher<Item, Result> {
  private readonly queue: Waiting<Item, Result>[] = [];
  private readonly options: Required<BatcherOptions<Item>>;
  private queuedWeight = 0;
  private busyLanes = 0;
  private scheduled = false;
  private overlapTimer?: NodeJS.Timeout;

  /** `run` answers in the order of its items; an Error in an item's place fails that item alone. */
  constructor(
    private readonly run: (items: Item[]) => Promise<(Result | Error)[]>,
    options: BatcherOptions<Item> = {},
  ) {
    const overlap = { weight: 0, afterMs: 0 };
    this.options = { lanes: 1, overlap, weigh: () => 1, batchWeight: 1000, queueWeight: 20_000, ...options };
  }

  submit(item: Item): Promise<Result> {
    if (this.queuedWeight >= this.options.queueWeight) return Promise.reject(overloaded());
    return new Promise((resolve, reject) => {
      const weight = this.options.weigh(item);
      this.queue.push({ item, weight, resolve, reject });
      this.queuedWeight += weight;
      this.schedule();
    });
  }

  private schedule(): void {
    const { lanes, overlap } = this.options;
    if (this.scheduled || this.queue.length === 0 || this.busyLanes >= lanes) return;
    if (this.busyLanes === 0 || this.queuedWeight >= overlap.weight) this.startBatch();
    else this.overlapTimer ??= setTimeout(() => this.startBatch(), overlap.afterMs);
  }

  private startBatch(): void {
    clearTimeout(this.overlapTimer);
    this.overlapTimer = undefined;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      void this.runBatch(this.takeBatch());
      this.schedule();
    });
  }

  /** Takes one free lane's share. Callers who all went in one batch would come back together, and never overlap. */
  private takeBatch(): Waiting<Item, Result>[] {
    const { lanes, overlap, batchWeight } = this.options;
    const share = Math.max(this.queuedWeight / (lanes - this.busyLanes), overlap.weight);
    let weight = 0;
    let count = 0;
    for (const waiting of this.queue) {
      if (weight >= Math.min(share, batchWeight)) break;
      weight += waiting.weight;
      count++;
    }
    this.queuedWeight -= weight;
    return this.queue.splice(0, count);
  }

  private async runBatch(batch: Waiting<Item, Result>[]): Promise<void> {
    this.busyLanes++;
    const results = await this.resultsOf(batch);
    this.busyLanes--;
    this.schedule();
    // Start the next batch before answering this one's callers, so that the database is not left idle.
    if (this.scheduled) await nextTurn();
    batch.forEach(({ resolve, reject }, index) => {
      const result = results[index] as Result | Error;
      if (result instanceof Error) reject(result);
      else resolve(result);
    });
  }

  private async resultsOf(batch: Waiting<Item, Result>[]): Promise<(Result | Error)[]> {
    try {
      return await this.run(batch.map(({ item }) => item));
    } catch (error) {
      const failure = error instanceof Error ? error : new Error(String(error));
      return batch.map(() => failure);
    }
  }
}

/** Lets concurrent callers share one run of `read`. Each caller gets a run that started after its call. */
export function shareRuns<Result>(read: () => Promise<Result>): () => Promise<Result> {
  const batcher = new Batcher<null, Result>(async (callers) => new Array<Result>(callers.length).fill(await read()), {
    batchWeight: Infinity,
  });
  return () => batcher.submit(null);
}
