import { createHash } from 'node:crypto';

export const SEED = process.env.FAULT_SEED ?? '1';

/** One stream of choices for each name, so that the choices of one client do not depend on the timing of another. */
export class Random {
  private drawn = 0;

  constructor(private readonly name: string) {}

  below(limit: number): number {
    return createHash('sha256').update(`${SEED} ${this.name} ${this.drawn++}`).digest().readUInt32BE() % limit;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  shuffle<Item>(items: readonly Item[]): Item[] {
    const rest = [...items];
    return items.flatMap(() => rest.splice(this.below(rest.length), 1));
  }
}
