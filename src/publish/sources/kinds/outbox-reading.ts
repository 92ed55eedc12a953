import { setTimeout as sleep } from 'node:timers/promises';
import { clamp, sortBy } from 'es-toolkit';
import { type Item, placeOfStage, type Reading, type Survey } from './source.js';

/** The outbox is polled, since NOTIFY would make the application's commits take turns. A pause is a share of the time since the last item. */
const PAUSE_MS = { shortest: 10, longest: 333, perIdleMs: 0.01 };
/** How often an idle reading looks whether the captured tables have been altered, which writes no item. */
const SURVEY_MS = 1000;

/** The rows that were packed together have the same id. They are of one transaction, kind and tenant, and so are never parted. */
export interface OutboxItem extends Item {
  id: number;
  transaction: string;
}

export type Range = [first: number, last: number];

/**
 * The items that are published and may still be in the outbox. A highest id would not do, because a slow transaction
 * commits lower ids later. The span of their times spares other items with the same ids, in an outbox that was
 * restored or remade, or in another database that the source's URL now names.
 */
export type Position = { ids: Range[]; since: number; until: number };

/** What a reading asks of the outbox. */
export interface Outbox {
  hasItems(): Promise<boolean>;
  fetch(except: Range[]): Promise<{ items: OutboxItem[]; survey: Survey }>;
  findEnds(transactions: string[], after: number): Promise<[transaction: string, id: number][]>;
  remove(positions: Position[]): Promise<void>;
}

/** Gives an outbox's items by transaction, and keeps track of those that are given and not yet deleted. */
export class OutboxReading implements Reading<OutboxItem> {
  survey?: Survey;
  /** Given out and not yet deleted, in the order in which they were given. */
  private given: OutboxItem[] = [];
  /** The id of the last item of each transaction that is given in part. */
  private readonly ends = new Map<string, number>();
  private pauseMs = 0;
  private surveyedAt = 0;
  private busyAt = Date.now();

  constructor(private readonly outbox: Outbox) {}

  async read(): Promise<OutboxItem[]> {
    if (this.pauseMs > 0) await sleep(this.pauseMs);
    this.survey = undefined;
    let items: OutboxItem[] = [];
    if (this.pauseMs === 0 || Date.now() - this.surveyedAt > SURVEY_MS || (await this.outbox.hasItems())) {
      const fetched = await this.outbox.fetch(positionOf(this.given).ids);
      items = await this.byTransaction(fetched.items, fetched.survey.isAtEnd);
      this.survey = fetched.survey;
      this.surveyedAt = Date.now();
    }
    this.given = this.given.concat(items);

    if (items.length > 0) this.busyAt = Date.now();
    const pauseMs = clamp((Date.now() - this.busyAt) * PAUSE_MS.perIdleMs, PAUSE_MS.shortest, PAUSE_MS.longest);
    this.pauseMs = this.survey?.isAtEnd === false ? 0 : pauseMs;
    return items;
  }

  /**
   * Puts the transactions in the order of their last items. A change to a row draws its id after the change before it
   * has committed, so that order is the right one for each row.
   */
  private async byTransaction(items: OutboxItem[], isAtEnd: boolean): Promise<OutboxItem[]> {
    const lastIds = new Map(items.map(({ transaction, id }) => [transaction, id]));
    if (isAtEnd) this.ends.clear();
    else {
      const unknown = [...lastIds.keys()].filter((transaction) => !this.ends.has(transaction));
      for (const end of await this.outbox.findEnds(unknown, items.at(-1)!.id)) this.ends.set(...end);
    }
    for (const [transaction, id] of lastIds) if (id >= (this.ends.get(transaction) ?? 0)) this.ends.delete(transaction);
    for (const item of items) item.continues = this.ends.has(item.transaction);
    return sortBy(items, [
      ({ transaction }) => this.ends.get(transaction) ?? lastIds.get(transaction),
      placeOfStage,
      ({ tenant }) => tenant ?? '',
    ]);
  }

  positionAfter(item: OutboxItem): Position {
    return positionOf(this.given.slice(0, this.given.indexOf(item) + 1));
  }

  readonly positionOf = positionOf;

  /** What the tenants' positions cover was deleted when the reading opened. */
  covers(): boolean {
    return false;
  }

  async acknowledge(item: OutboxItem): Promise<void> {
    await this.outbox.remove([this.positionAfter(item)]);
    this.given = this.given.slice(this.given.indexOf(item) + 1);
  }
}

export function positionOf(items: OutboxItem[]): Position {
  const position: Position = { ids: [], since: Number.MAX_SAFE_INTEGER, until: 0 };
  for (const { id, raisedAt } of items.toSorted((a, b) => a.id - b.id)) {
    const last = position.ids.at(-1);
    if (last && last[1] >= id - 1) last[1] = id;
    else position.ids.push([id, id]);
    position.since = Math.min(position.since, raisedAt);
    position.until = Math.max(position.until, raisedAt);
  }
  return position;
}
