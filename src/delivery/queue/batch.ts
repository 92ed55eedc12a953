import type { Claimed } from './leases.js';
import type { Loaded } from './message-loader.js';

/** Messages that have waited longer than this for their turn are judged again: a user may have unsubscribed since. */
const FRESH_MS = 1000;

/** Leaves out the deliveries that are no longer this worker's to send. */
type Reload = (deliveries: Claimed[]) => Promise<Map<Claimed, Loaded>>;

/** The messages of one claim, while they wait for slots. */
export class Batch {
  private readonly waiting: Set<Claimed>;
  private messages: Promise<Map<Claimed, Loaded>>;
  private staleAt = performance.now() + FRESH_MS;

  constructor(
    messages: Map<Claimed, Loaded>,
    private readonly reload: Reload,
  ) {
    this.waiting = new Set(messages.keys());
    this.messages = Promise.resolve(messages);
  }

  async take(delivery: Claimed): Promise<Loaded | undefined> {
    if (performance.now() > this.staleAt) {
      this.staleAt = performance.now() + FRESH_MS;
      this.messages = this.reload([...this.waiting]);
    }
    this.waiting.delete(delivery);
    return (await this.messages).get(delivery);
  }
}
