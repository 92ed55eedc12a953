import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { loadEvents } from '../../catalog/events/load-events.js';
import { PublishedEvent } from '../../catalog/events/published-event.entity.js';
import type { RaisedEvent } from '../../catalog/events/raised-event.js';
import { loadPlaces } from '../../catalog/objects/event-access.js';
import { NOW } from '../../catalog/objects/object-tree.js';
import { Database } from '../../platform/database/database.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { invalidField, notFound } from '../../platform/problem.js';
import { acceptOperations, type Operation } from '../../publish/operations/operation.js';
import { loadForOperations } from '../../publish/save/pending-writes.js';
import { SaveStager } from '../../publish/save/save-stager.js';
import { Vetoes } from '../../interests/rules/vetoes.mirror.js';
import { mutesAt } from '../../interests/subscriptions/muted-among.js';
import { UserAccess } from '../../identity/users/user-access.js';
import type { ExplainInput } from './explain.input.js';
import type { ExplainedEventView, ExplanationView, MissView } from './explain.view.js';
import { asOfToday, judge, raiseAgain, verdict } from './judge.js';
import { loadRecord } from './record.js';
import { Candidates, MAX_CANDIDATES, type Question } from './candidates.js';
import { type Hits, Messages } from './messages.js';
import { ObjectRef } from '../../catalog/objects/object-ref.js';
import { lineOf, isShared } from '../../interests/subscriptions/matching/compiled-subscription.js';
import { Recipients } from '../../identity/users/recipients.js';
import { wantedBy } from '../../interests/subscriptions/matching/load-recipients.js';
import { addFollowers, audienceOf, Matcher, reasonFor } from '../../interests/subscriptions/matching/matcher.js';
import { ObjectSubscriptions } from '../../interests/subscriptions/matching/object-subscriptions.js';
import { causesAt } from '../../interests/subscriptions/matching/to-dos.js';
import { channelTypeOf } from '../../channels/channel-types.js';
import { type Entries, loadEntries } from './entries.js';

const MADE_LATER = verdict('made_later', 'It was made after the event.');
const NO_ENTRIES: Entries = { replaces: null, toldBefore: new Set(), doneFor: () => null };

type Inquiry = Question & { catalog: Catalog };

/** Answers "why did I not get this?". It stores nothing. */
@Injectable()
export class ExplainService {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly access: UserAccess,
    private readonly stager: SaveStager,
    private readonly candidates: Candidates,
    private readonly matcher: Matcher,
    private readonly messages: Messages,
    private readonly vetoes: Vetoes,
  ) {}

  async explain(caller: Caller, { operations, eventId, userId, now = false }: ExplainInput): Promise<ExplanationView> {
    const database = this.database.for(caller);
    const userKey = userId === undefined ? undefined : await this.access.keyOf(caller, userId);
    const question = { caller, database, userKey, catalog: await this.definitions.current(caller) };
    if (operations && !eventId) return { events: await this.tryOut(question, acceptOperations(caller, operations)) };
    if (eventId && !operations) return { events: [await this.lookBack(question, eventId, now)] };
    throw invalidField('operations', 'give either "operations" or "eventId"');
  }

  private async tryOut(question: Inquiry, operations: Operation[]): Promise<ExplainedEventView[]> {
    const changes = (await loadForOperations([{ sql: question.database, operations }]))[0]!;
    const { onObjects } = changes;
    // The objects are as they are now, so the events lie after every one in the log.
    const eventIds = operations.map((_, index) => String(NOW - operations.length + index));
    const steps = this.stager.apply(changes, operations, eventIds);
    this.stager.judge(changes, steps);
    const explained: ExplainedEventView[] = [];
    for (const step of steps) {
      const { operation, event, ends, link, replaced } = step;
      if (event) {
        const causeOf = causesAt(step, event, changes.tree, question.catalog);
        const entriesOf = (userKeys: number[]): Entries => {
          if (link) link.recipients = userKeys;
          return {
            replaces: replaced && !eventIds.includes(replaced.id) ? replaced.id : null,
            toldBefore: new Set(replaced?.recipients),
            doneFor: (user, reason) => causeOf(user, reason).done,
          };
        };
        explained.push(await this.explainEvent(question, event, onObjects, entriesOf));
      }
      if (event?.definition.persistent) await this.follow(question.database, event, onObjects);
      if (ends) onObjects.end(operation);
    }
    return explained;
  }

  /** Adds the watches that the event would, since they bear on the later operations. */
  private async follow(sql: TenantSql, event: RaisedEvent, onObjects: ObjectSubscriptions): Promise<void> {
    const all = this.matcher.reachOf(sql, event);
    const reach = { ...all, onTypes: [], shared: all.shared.filter(({ follow }) => follow) };
    if (reach.shared.length === 0) return;
    const users = await Recipients.load(sql, wantedBy([reach], onObjects));
    addFollowers(reach, Date.now(), audienceOf(reach, Date.now(), onObjects, users), onObjects, users);
  }

  private async lookBack(question: Inquiry, id: string, asIfNow: boolean): Promise<ExplainedEventView> {
    const [past] = await loadEvents(question.database, [id], 'placement');
    if (!past) throw notFound(`There is no event "${id}".`);
    const { events, tree } = await loadPlaces(question.database, [past]);
    const event = raiseAgain(question.catalog, tree, events[0]!);
    if (!event) throw invalidField('eventId', `${past.type} no longer declares ${past.event}.`);
    const entriesOf = (userKeys: number[]): Promise<Entries> => loadEntries(question.database, past, userKeys);
    const onObjects = new ObjectSubscriptions();
    const judged = await this.explainEvent(question, event, onObjects, entriesOf, past);
    const record = await loadRecord(question, this.messages, past.id, judged);
    if (!asIfNow) return { ...judged, record };

    const today = asOfToday(event, tree);
    await ObjectSubscriptions.load(
      [{ sql: question.database, objects: lineOf(today), into: onObjects }],
      [event.event],
    );
    const supposed = await this.explainEvent(question, today, onObjects, () => NO_ENTRIES);
    return { ...supposed, replaces: past.replaces, withdrawnAt: past.withdrawnAt, record };
  }

  private async explainEvent(
    question: Inquiry,
    event: RaisedEvent,
    onObjects: ObjectSubscriptions,
    entriesOf: (userKeys: number[]) => Entries | Promise<Entries>,
    past?: PublishedEvent,
  ): Promise<ExplainedEventView> {
    const at = past?.savedAt ?? new Date();
    const candidates = await this.candidates.find(question, event, onObjects);
    const mutes = past ? await mutesAt(question.database, lineOf(event), at) : onObjects;
    const hits: Hits = new Map();
    const misses: MissView[] = [];
    for (const { subscription, user, createdAt, ...known } of candidates.slice(0, MAX_CANDIDATES)) {
      const isMuted = (object: ObjectRef): boolean => mutes.isMuted(object, user);
      let missed = known.verdict ?? judge(subscription, user, event, { ...question, now: at.getTime(), isMuted });
      if (past && createdAt && createdAt > at) missed ??= MADE_LATER;
      if (!missed) hits.set(user, [...(hits.get(user) ?? []), subscription]);
      else if (subscription.id > 0) {
        const shared = isShared(subscription) && { sharedSubscription: subscription.name };
        misses.push({ subscriptionId: String(subscription.id), ...shared, userId: user.id, ...missed });
      }
    }

    const messages = await (past
      ? this.messages.recorded(question.database, hits, past.id)
      : this.messages.planned(question.database, hits, at));
    const { replaces, toldBefore, doneFor } = await entriesOf(Array.from(hits.keys(), ({ key }) => key));
    const rule = past ? undefined : this.vetoes.against(question.database, event);
    return {
      type: event.type,
      objectId: event.objectId,
      event: event.event,
      replaces,
      withdrawnAt: past?.withdrawnAt ?? null,
      veto: rule ? { ruleId: rule.id, message: rule.message } : null,
      recipients: Array.from(hits, ([user, subscriptions]) => {
        const reason = reasonFor(user, subscriptions, event);
        const wasTold = toldBefore.has(user.key);
        return {
          userId: user.id,
          // A watch that an earlier operation would add has no id yet.
          subscriptionIds: subscriptions.flatMap(({ id }) => (id > 0 ? String(id) : [])),
          reason: reason?.name ?? 'subscribed',
          done: doneFor(user, reason),
          wasTold,
          messages: messages
            .get(user.key)!
            .filter(({ channel }) => past || !wasTold || channelTypeOf(channel).can.feedPrograms),
        };
      }),
      misses,
      truncated: candidates.length > MAX_CANDIDATES,
    };
  }
}
