import { Injectable } from '@nestjs/common';
import { ChannelsService } from '../../channels/channels.service.js';
import { DefinitionsService } from '../../definitions/definitions.service.js';
import type { RaisedEvent } from '../../events/raised-event.js';
import { describeObject } from '../../objects/object-ref.js';
import { stringifyJson } from '../../platform/json.js';
import { Problem } from '../../platform/problem.js';
import { Vetoes } from '../../rules/vetoes.mirror.js';
import { addFollowers, Matcher } from '../../subscriptions/matching/matcher.js';
import { applyOperation, endsSubscriptions } from '../operations/apply-operation.js';
import { checkEventSize, checkOperations } from '../operations/check-operations.js';
import { type Operation, pathOf } from '../operations/operation.js';
import type { Claim, Receipts } from '../receipts/receipts.js';
import type { Changes } from './changes.js';
import type { SavedEventView, SaveView } from './save.view.js';

/** One caller's request to save. */
export interface Save {
  operations: Operation[];
  claim?: Claim;
  /** The session that the operations were read from, and its revision at the time. */
  session?: { id: string; revision: number };
}

/** The session changed between the reading of its operations and their save. Read them again. */
export class StaleSession extends Error {}

/** Saves that share a transaction. Each save sees the earlier ones as if they had committed. */
export class SaveBatch {
  /** The ids of the sessions to empty. */
  readonly savedSessions: string[] = [];
  private drawn = 0;

  constructor(
    private readonly stager: SaveStager,
    private readonly eventIds: string[],
    readonly savedAt: Date,
    readonly changes: Changes,
    readonly receipts: Receipts,
    private readonly sessionRevisions: Map<string, number>,
  ) {}

  nextEventId(): string {
    return this.eventIds[this.drawn++]!;
  }

  /** Returns the answer to the save, or its refusal, which leaves the batch as it was. */
  add(save: Save): SaveView | Error {
    const { session } = save;
    const draft = this.changes.draft();
    let saved: (SavedEventView | undefined)[];
    try {
      const first = this.receipts.answerTo<SaveView>(save.claim);
      if (first) return first;
      if (session && this.sessionRevisions.get(session.id) !== session.revision) throw new StaleSession();
      saved = this.stager.stage(save.operations, draft, this);
    } catch (refusal) {
      return refusal as Error;
    }
    this.changes.merge(draft);
    if (session && save.operations.length > 0) {
      // A second save of the same session in this batch now finds it stale.
      this.sessionRevisions.delete(session.id);
      this.savedSessions.push(session.id);
    }
    const answer = { events: save.operations.flatMap((operation, index) => this.settle(operation, saved[index])) };
    this.receipts.issue(save.claim, answer);
    return answer;
  }

  /** Returns a test, for one save, of whether an operation has been saved before or occurs earlier in that save. */
  repeatTest(): (operation: Operation) => boolean {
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

/** Applies and matches one save in memory. It is synchronous, so no subscription or definition can change meanwhile. */
@Injectable()
export class SaveStager {
  constructor(
    private readonly definitions: DefinitionsService,
    private readonly vetoes: Vetoes,
    private readonly matcher: Matcher,
    private readonly channels: ChannelsService,
  ) {}

  /** Returns what each operation recorded, or throws the refusal of the whole save. Repeated operations are skipped. */
  stage(operations: Operation[], draft: Changes, batch: SaveBatch): (SavedEventView | undefined)[] {
    const { catalog } = this.definitions;
    const isRepeat = batch.repeatTest();
    checkOperations(catalog, operations);
    return operations.map((operation, index) => {
      if (isRepeat(operation)) return undefined;
      const event = applyOperation(catalog, draft.tree, operation, index);
      if (event) this.refuseIfVetoed(event, index);
      const saved = event && this.publish(event, operation, index, draft, batch);
      if (endsSubscriptions(draft.tree, operation)) draft.onObjects.end(operation);
      return saved;
    });
  }

  private refuseIfVetoed(event: RaisedEvent, index: number): void {
    const rule = this.vetoes.against(event);
    if (!rule) return;
    throw new Problem(409, 'vetoed', `A rule refuses ${event.event} on ${describeObject(event)}: ${rule.message}`, {
      errors: [{ path: pathOf(index), message: rule.message }],
      members: { message: rule.message, ruleId: rule.id },
    });
  }

  private publish(
    raised: RaisedEvent,
    { op, raisedAt }: Operation,
    index: number,
    draft: Changes,
    batch: SaveBatch,
  ): SavedEventView | undefined {
    const data = stringifyJson(raised.data);
    const attributes = stringifyJson(raised.attributes);
    // The data that Tidings makes for ModifyObject is not counted, or a large object could never be changed.
    checkEventSize(index, op === 'raise' ? data : '', attributes);
    if (!raised.definition.persistent) return undefined;

    const { savedAt } = batch;
    const id = batch.nextEventId();
    const audience = this.matcher.audienceOf(raised, savedAt.getTime(), draft.onObjects);
    const recipients: number[] = [];
    const reasons: string[] = [];
    for (const [user, { subscriptions, reason }] of audience) {
      const name = reason?.name ?? '';
      const last = reasons.at(-1) ?? '';
      if (name !== last) {
        while (reasons.length < recipients.length) reasons.push(last);
        reasons.push(name);
      }
      recipients.push(user.key);
      if (subscriptions.some(({ channels }) => channels.length > 0)) {
        draft.deliveries.push(...this.channels.plan({ id, savedAt }, user, subscriptions));
      }
    }
    if (reasons.length > 0) addFollowers(raised, audience, draft.onObjects);
    const { type, objectId, event, actor } = raised;
    const placement = raised.placement && JSON.stringify(raised.placement);
    draft.addEvent({ id, raisedAt, type, objectId, event, actor, data, attributes, placement, recipients, reasons });
    return { id, type, objectId, event, recipients: recipients.length };
  }
}
