import { Recipients } from '../../identity/users/recipients.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import type { Operation } from '../operations/operation.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { SaveTooLarge } from '../../platform/limits.js';
import type { Claim, Receipts } from '../receipts/receipts.js';
import type { PendingWrites } from './pending-writes.js';
import type { SaveStager, StagedStep } from './save-stager.js';
import type { EventRecord } from './save-statements.js';
import type { SavedEventView, SaveView } from './save.view.js';

/** One caller's request to save. */
export interface Save extends OfTenant {
  operations: Operation[];
  claim?: Claim;
  /** The session that the operations were read from, and its revision at the time. */
  session?: { id: string; revision: number };
  /** It has a transaction of its own, outside the lanes. */
  goesAlone?: true;
}

/** The session changed between the reading of its operations and their save. Read them again. */
export class StaleSession extends Error {}

/** A tenant's saves that share a transaction. Each save sees the earlier ones as if they had committed. */
export class SaveBatch {
  /** The ids of the sessions to empty. */
  readonly savedSessions: string[] = [];
  private drawn = 0;
  private recorded = 0;
  /** The steps of accepted saves that have not been told yet. */
  private readonly untold: StagedStep[] = [];

  constructor(
    private readonly stager: SaveStager,
    readonly sql: TenantSql,
    readonly eventIds: string[],
    readonly savedAt: Date,
    readonly pending: PendingWrites,
    readonly receipts: Receipts,
    private readonly sessionRevisions?: Map<string, number>,
  ) {}

  /** Returns the answer to the save, or its refusal, which leaves the batch as it was. */
  add(save: Save): SaveView | Error {
    const { session, claim, operations } = save;
    try {
      const first = this.receipts.answerTo<SaveView>(claim);
      if (first) return first;
    } catch (refusal) {
      return refusal as Error;
    }
    if (session && this.sessionRevisions?.get(session.id) !== session.revision) return new StaleSession();
    const { answers, refusals } = this.addTogether([operations]);
    const [answer] = answers;
    if (!answer) return refusals.get(0)!;
    if (session && operations.length > 0) {
      // A second save of the same session in this batch now finds it stale.
      this.sessionRevisions?.delete(session.id);
      this.savedSessions.push(session.id);
    }
    this.receipts.issue(claim, answer);
    return answer;
  }

  /**
   * Adds saves whose events are all judged by the access at the end of the last. If any is refused, none is added, and
   * the refusals are given by their places. SaveTooLarge is thrown, and ends the batch.
   */
  addTogether(saves: Operation[][]): { answers: SaveView[]; refusals: Map<number, Error> } {
    const refusals = new Map<number, Error>();
    const attempt = (place: number, work: () => void): void => {
      try {
        work();
      } catch (refusal) {
        if (refusal instanceof SaveTooLarge) throw refusal;
        refusals.set(place, refusal as Error);
      }
    };

    const draft = this.pending.draft();
    const isRepeat = this.repeatTest();
    let drawn = this.drawn;
    const staged: StagedStep[][] = [];
    saves.forEach((operations, place) =>
      attempt(place, () => {
        // The saves after a refused one must not see half of it.
        const own = saves.length > 1 ? draft.draft() : draft;
        const eventIds = this.eventIds.slice(drawn, (drawn += operations.length));
        staged[place] = this.stager.apply(own, operations, eventIds, isRepeat);
        this.stager.refuseIfVetoed(draft, staged[place]);
        if (own !== draft) draft.merge(own);
      }),
    );
    if (refusals.size === 0) staged.forEach((steps, place) => attempt(place, () => this.stager.judge(draft, steps)));
    if (refusals.size > 0) return { answers: [], refusals };

    const answers = staged.map((steps) => {
      const events: SavedEventView[] = [];
      for (const step of steps) events.push(...this.settle(step.operation, this.stager.publish(draft, step)));
      return { events };
    });
    this.pending.merge(draft);
    for (const steps of staged) for (const step of steps) this.untold.push(step);
    this.drawn = drawn;
    return { answers, refusals };
  }

  /** Finds who is told of the events added so far to a transaction's batches, which completes their answers. Calls must not overlap. */
  static async tell(batches: SaveBatch[]): Promise<void> {
    const untold = batches.map(({ stager, sql, pending, untold }) => {
      const steps = untold.splice(0);
      return { sql, steps, wanted: stager.usersFor(pending, steps) };
    });
    const users = await Recipients.loadAll(untold);
    batches.forEach(({ stager, pending, savedAt }, at) => stager.tell(pending, untold[at]!.steps, users[at]!, savedAt));
  }

  /** The events that have been told since the last call, for the caller to write. */
  takeTold(): EventRecord[] {
    const events = this.pending.events.slice(this.recorded);
    this.recorded += events.length;
    return events;
  }

  /** Returns a test of whether an operation has been saved before, or has been given to that test before. */
  private repeatTest(): (operation: Operation) => boolean {
    const seen: Set<string> = new Set();
    return (operation) => {
      const claim = claimOf(operation);
      if (!claim) return false;
      return this.receipts.answerTo(claim) !== undefined || seen.size === seen.add(claim.key).size;
    };
  }

  /** Returns an operation's events. A repeat of an operation that has its own receipt returns the original's events. */
  private settle(operation: Operation, saved: SavedEventView | undefined): SavedEventView[] {
    const claim = claimOf(operation);
    const first = this.receipts.answerTo<SavedEventView[]>(claim);
    if (first) return first;
    const events = saved ? [saved] : [];
    this.receipts.issue(claim, events);
    return events;
  }
}

function claimOf({ receiptKey }: Operation): Claim | undefined {
  return receiptKey === undefined ? undefined : { key: receiptKey, fingerprint: '' };
}

export function receiptKeysOf(saves: Save[]): string[] {
  const keys: string[] = [];
  for (const { claim, operations } of saves) {
    if (claim) keys.push(claim.key);
    for (const { receiptKey } of operations) if (receiptKey) keys.push(receiptKey);
  }
  return keys;
}
