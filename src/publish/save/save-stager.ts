import { Injectable } from '@nestjs/common';
import { channelTypeOf } from '../../channels/channel-types.js';
import { planDeliveries } from '../../channels/leads.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import type { RaisedEvent } from '../../catalog/events/raised-event.js';
import { hasReaderList, judgeEvent } from '../../catalog/objects/access.js';
import { describeObject } from '../../catalog/objects/object-ref.js';
import type { ObjectNode } from '../../catalog/objects/object-tree.js';
import { listsIn, mapLists } from '../../catalog/objects/placement.js';
import { stringifyJson } from '../../platform/json.js';
import { Problem } from '../../platform/problem.js';
import { weigh } from '../../platform/weight.js';
import { Vetoes } from '../../interests/rules/vetoes.mirror.js';
import { wantedBy } from '../../interests/subscriptions/matching/load-recipients.js';
import { addFollowers, audienceOf, Matcher, type Reach } from '../../interests/subscriptions/matching/matcher.js';
import type { Recipients, WantedUsers } from '../../identity/users/recipients.js';
import { applyOperation, endsSubscriptions, type Step } from '../operations/apply-operation.js';
import { checkEventSize, checkOperations } from '../operations/check-operations.js';
import { sourceProblem, unknownObject } from '../operations/object-refusals.js';
import { changesObject, type Operation, pathOf } from '../operations/operation.js';
import { type Amendment, carryOver } from './amendment.js';
import { differsFrom, isKeyed, type Link } from './chains.js';
import { Timers } from '../timing/timers.mirror.js';
import type { PendingWrites } from './pending-writes.js';
import type { SavedEventView } from './save.view.js';
import { causesAt, closingsBy, mayAskAbout } from '../../interests/subscriptions/matching/to-dos.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import type { EntryCause } from '../../catalog/entries/change-entries.js';

/** An operation that has been applied. */
export interface StagedStep extends Step {
  event?: RaisedEvent;
  /** The stored object on each side of the operation. They are one and the same if it changed nothing. */
  before?: ObjectNode;
  after?: ObjectNode;
  /** The JSON of the event's data and attributes. */
  data: string;
  attributes: string;
  /** It ends the subscriptions on its object. */
  ends: boolean;
  /** It withdraws the events that have its key. */
  withdraws?: true;
  /** For an event that has a key, and for the event that it replaces. */
  link?: Link;
  replaced?: Link;
  /** For an event that goes into the log. `tell` counts the recipients into `saved`. */
  published?: { reach: Reach; saved: SavedEventView; amendment?: Amendment };
}

/**
 * The passes over a save: apply, judge, publish and tell. The first three are synchronous, so no subscription or
 * definition can change meanwhile. The first two throw the refusal of the whole save.
 */
@Injectable()
export class SaveStager {
  constructor(
    private readonly definitions: DefinitionsService,
    private readonly vetoes: Vetoes,
    private readonly matcher: Matcher,
    private readonly timers: Timers,
  ) {}

  /** The raises that may open an entry. Unless such a raise locks its object, a change beside it could not close that entry. */
  raisesToLock(tenant: OfTenant, operations: Operation[]): Operation[] {
    const asking = this.matcher.withDoneWhen(tenant);
    if (asking.length === 0) return [];
    const { catalog } = this.definitions;
    return operations.filter((one) => one.op === 'raise' && asking.some((shared) => mayAskAbout(shared, one, catalog)));
  }

  /** Changes the draft's objects. A repeated operation gives a step that does nothing. */
  apply(
    draft: PendingWrites,
    operations: Operation[],
    eventIds: string[],
    isRepeat?: (operation: Operation) => boolean,
  ): StagedStep[] {
    const { catalog } = this.definitions;
    const { tree, guards, chains } = draft;
    checkOperations(catalog, operations);
    return operations.map((operation, index) => {
      const step: StagedStep = { operation, index, eventId: eventIds[index]!, data: '', attributes: '', ends: false };
      if (isRepeat?.(operation)) return step;
      if (operation.erase) chains.endAllOn(operation);
      if (isKeyed(operation) && operation.op === 'withdraw') {
        chains.end(operation);
        return { ...step, withdraws: true };
      }
      const replaced = isKeyed(operation) ? chains.latest(operation, tree) : undefined;
      if (replaced ? !operation.repeats && !differsFrom(replaced, operation, tree) : operation.onlyAmends) return step;
      draft.countAncestors(operation.parent ?? tree.get(operation)?.parent);
      const mayClose = changesObject(operation) && operation.op !== 'delete';
      const wasOpen = mayClose && tree.get(operation) && !hasReaderList(tree, operation);
      step.before = tree.get(operation);
      const event = (step.event = applyOperation(catalog, tree, step));
      step.after = tree.get(operation);
      step.ends = endsSubscriptions(tree, operation);
      if (mayClose && hasReaderList(tree, operation)) {
        guards.guard(operation.type);
        if (wasOpen) guards.guardAllUnder(operation);
      }
      if (!event) return step;
      if (isKeyed(operation) && event.definition.persistent) {
        step.link = chains.add(operation, event);
        step.replaced = replaced;
      }
      step.data = stringifyJson(event.data);
      step.attributes = stringifyJson(event.attributes);
      // The data that Tidings makes for ModifyObject is not counted, or a large object could never be changed.
      checkEventSize(index, operation.op === 'raise' ? step.data : '', step.attributes);
      draft.countBytes(weigh(step.data) + weigh(step.attributes));
      return step;
    });
  }

  refuseIfVetoed({ tenant }: PendingWrites, steps: StagedStep[]): void {
    for (const { event, index } of steps) {
      const rule = event && this.vetoes.against(tenant, event);
      if (!rule) continue;
      throw new Problem(409, 'vetoed', `A rule refuses ${event.event} on ${describeObject(event)}: ${rule.message}`, {
        errors: [{ path: pathOf(index), message: rule.message }],
        members: { message: rule.message, ruleId: rule.id },
      });
    }
  }

  /** Gives each event the readers that the draft now has for it. Call it once all operations are applied. */
  judge({ tree, guards }: PendingWrites, steps: StagedStep[]): void {
    const { catalog } = this.definitions;
    for (const { event, operation, index } of steps) {
      if (!event) continue;
      const isUnknown = operation.readers === undefined && !operation.parent && !tree.at(event, Number(event.id));
      if (isUnknown) guards.refuseIfGuarded(catalog, catalog.types.get(event.type)!, () => unknownObject(index, event));
      const { placement, problem } = judgeEvent(tree, event);
      if (problem) throw sourceProblem(index, problem);
      event.placement = placement;
      event.readerLists = listsIn(placement);
    }
  }

  /** Finds the subscriptions that a judged step's event meets. The answer is complete once the step has been told. */
  publish(draft: PendingWrites, step: StagedStep): SavedEventView | undefined {
    if (!step.event?.definition.persistent) return undefined;
    const { id, type, objectId, event } = step.event;
    step.published = {
      reach: this.matcher.reachOf(draft.tenant, step.event),
      saved: { id, type, objectId, event, recipients: 0 },
    };
    draft.countMatches(step.published.reach.onTypes.length);
    if (step.replaced) {
      const { data, attributes, actor } = step.replaced;
      const reach = this.matcher.reachOf(draft.tenant, { ...step.event, data, attributes, actor });
      draft.countMatches(reach.onTypes.length);
      step.published.amendment = {
        replaced: step.replaced,
        link: step.link!,
        reach,
        repeats: !!step.operation.repeats,
      };
    }
    return step.published.saved;
  }

  /** The users whom the published steps concern. */
  usersFor({ onObjects }: PendingWrites, steps: StagedStep[]): WantedUsers {
    const reaches: Reach[] = [];
    const toldBefore: number[] = [];
    for (const { published } of steps) {
      if (published) reaches.push(published.reach);
      if (!published?.amendment) continue;
      reaches.push(published.amendment.reach);
      for (const key of published.amendment.replaced.recipients) toldBefore.push(key);
    }
    return wantedBy(reaches, onObjects, toldBefore);
  }

  /** Adds the steps' events with their inbox entries and deliveries. */
  tell(changes: PendingWrites, steps: StagedStep[], users: Recipients, savedAt: Date): void {
    const asking = this.matcher.withDoneWhen(changes.tenant);
    for (const step of steps) {
      if (step.published) this.record(changes, step, users, savedAt);
      this.timers.follow(changes, step, savedAt);
      if (asking.length > 0) changes.closings.push(...closingsBy(step, asking, this.definitions.catalog));
      if (step.ends) changes.onObjects.end(step.operation);
      if (step.withdraws && isKeyed(step.operation))
        changes.withdrawals.push({ ...step.operation, eventId: step.eventId });
      const { type, objectId, erasedBy } = step.operation;
      if (erasedBy !== undefined) changes.erased.push({ type, objectId, erasedBy, lastEventId: step.eventId });
    }
  }

  private record(changes: PendingWrites, step: StagedStep, users: Recipients, savedAt: Date): void {
    const { reach, saved, amendment } = step.published!;
    const raised = reach.event;
    const { id, type, objectId, event, actor } = raised;
    const audience = audienceOf(reach, savedAt.getTime(), changes.onObjects, users);
    const causeOf = causesAt(step, raised, changes.tree, reach.catalog);
    const carried = amendment && carryOver(changes, amendment, reach, audience, users, causeOf);
    const toDos = new Map<EntryCause, number[]>();
    const others = carried ? [...carried.keys()] : [];
    const recipients: number[] = [];
    const reasons: string[] = [];
    audience.users.forEach((user, place) => {
      const { subscriptions, reason } = audience.matches[place]!;
      const wasTold = carried?.has(user.key);
      if (!wasTold && reason?.doneWhen) {
        const cause = causeOf(user, reason);
        if (!toDos.has(cause)) toDos.set(cause, []);
        toDos.get(cause)!.push(user.key);
        others.push(user.key);
      } else if (!wasTold) addRecipient(recipients, reasons, user.key, reason?.name ?? '');
      if (user.preferences?.reasons || subscriptions.some(({ channels }) => channels.length > 0)) {
        const all = planDeliveries({ id, savedAt }, user, subscriptions);
        const planned = wasTold ? all.filter(({ settings }) => channelTypeOf(settings.type).can.feedPrograms) : all;
        changes.countMessages(planned.length);
        changes.deliveries.push(...planned);
      }
    });
    for (const [cause, userKeys] of toDos) changes.toDos.push({ ...cause, eventId: id, userKeys });
    changes.countInboxEntries(recipients.length + others.length);
    changes.countMessages(addFollowers(reach, savedAt.getTime(), audience, changes.onObjects, users));

    const { data, attributes } = step;
    const { raisedAt } = step.operation;
    const placement = raised.placement && JSON.stringify(mapLists(raised.placement, changes.lists.store));
    changes.countBytes(placement?.length ?? 0);
    changes.events.push({
      tenantKey: changes.tenant.tenantKey,
      id,
      raisedAt,
      type,
      objectId,
      event,
      actor,
      data,
      attributes,
      placement,
      key: step.operation.key ?? null,
      replaces: step.replaced?.id ?? null,
      recipients,
      others,
      reasons,
    });
    if (step.link) step.link.recipients = recipients.concat(others);
    saved.recipients = recipients.length + others.length;
  }
}

/** Keeps the two lists as an EventRecord has them. */
function addRecipient(recipients: number[], reasons: string[], userKey: number, reason: string): void {
  const last = reasons.at(-1) ?? '';
  if (reason !== last) {
    while (reasons.length < recipients.length) reasons.push(last);
    reasons.push(reason);
  }
  recipients.push(userKey);
}
