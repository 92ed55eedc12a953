import { overloaded } from './problem.js';

export interface BatcherOptions<Item> {
  /** How many batches may run at once. */
  lanes?: number;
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
 * submitted, so its result is as fresh as if it had gone alone. Nothing waits on a timer: batches grow with the load.
 */
export class Batcher<Item, Result> {
  private readonly queue: Waiting<Item, Result>[] = [];
  private readonly options: Required<BatcherOptions<Item>>;
  private queuedWeight = 0;
  private busyLanes = 0;
  private scheduled = false;

  /** `run` answers in the order of its items; an Error in an item's place fails that item alone. */
  constructor(
    private readonly run: (items: Item[]) => Promise<(Result | Error)[]>,
    options: BatcherOptions<Item> = {},
  ) {
    this.options = { lanes: 1, weigh: () => 1, batchWeight: 1000, queueWeight: 20_000, ...options };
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
    if (this.scheduled || this.queue.length === 0 || this.busyLanes >= this.options.lanes) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      void this.runBatch(this.takeBatch());
      this.schedule();
    });
  }

  private takeBatch(): Waiting<Item, Result>[] {
    let weight = 0;
    let count = 0;
    for (const waiting of this.queue) {
      if (weight >= this.options.batchWeight) break;
      weight += waiting.weight;
      count++;
    }
    this.queuedWeight -= weight;
    return this.queue.splice(0, count);
  }

  private async runBatch(batch: Waiting<Item, Result>[]): Promise<void> {
    this.busyLanes++;
    try {
      const results = await this.run(batch.map(({ item }) => item));
      batch.forEach(({ resolve, reject }, index) => {
        const result = results[index] as Result | Error;
        if (result instanceof Error) reject(result);
        else resolve(result);
      });
    } catch (error) {
      for (const { reject } of batch) reject(error);
    } finally {
      this.busyLanes--;
      this.schedule();
    }
  }
}

/** Wraps a read so that concurrent callers share one run of it, begun after they asked. */
export function shareRuns<Result>(read: () => Promise<Result>): () => Promise<Result> {
  const batcher = new Batcher<null, Result>(async (callers) => new Array<Result>(callers.length).fill(await read()), {
    batchWeight: Infinity,
  });
  return () => batcher.submit(null);
}
