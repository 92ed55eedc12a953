import { FEED_USER, type History, MAIL_USER, type SaveRecord, SHARED_FOLDER } from './history.js';
import type { Stored } from './stored.js';

const EVENTS_OF_A_SAVE = 'CreateObject,ModifyObject,Attached';

type Events = Stored['events'];

/** Compares what the clients were told with what is stored. Each violation begins with its kind and a colon. */
export function violations(history: History, stored: Stored): string[] {
  const eventsBySave = groupBy(stored.events, ({ save }) => save);
  const eventsOf = ({ name }: SaveRecord) => eventsBySave.get(name) ?? [];
  const sent = new Set(history.saves.map(({ name }) => name));
  return [
    ...history.wrongAnswers.map((answer) => `wrong answer: ${answer}`),
    ...[...eventsBySave.keys()].filter((name) => !sent.has(name)).map((name) => `invented: ${name}`),
    ...history.saves.flatMap((save) => [...checkSave(save, eventsOf(save), stored)]),
    ...checkSharedFolder(stored),
    ...checkInboxes(history, stored, eventsOf),
    ...checkFeeds(history, stored),
    ...history.saves.flatMap((save) => [...checkMail(save, eventsOf(save), stored)]),
  ];
}

function* checkSave({ name, outcome, eventIds }: SaveRecord, events: Events, { objects }: Stored) {
  const ids = events.map(({ id }) => id);
  const hasTrace = events.length > 0 || name in objects;
  if (outcome === 'refused' && hasTrace) yield `refused but stored: ${name}`;
  if (eventIds.some((id) => !ids.includes(id))) yield `lost: ${name} was given ${eventIds.join()}, has ${ids.join()}`;
  if (new Set(events.map(({ event }) => event)).size < events.length) yield `doubled: ${name} has ${ids.join()}`;
  const isWhole = events.map(({ event }) => event).join() === EVENTS_OF_A_SAVE && name in objects;
  if ((hasTrace || outcome === 'acknowledged') && !isWhole) yield `half save: ${name}`;
}

/** Replays the updates in the order of their events. Each must have seen all those before it. */
function* checkSharedFolder({ events, objects }: Stored) {
  let attributes = {};
  for (const { save, attributes: seen } of events.filter(({ event }) => event === 'ModifyObject')) {
    if (!sameAttributes(seen, { ...attributes, last: save, [save.split('-')[1]!]: save })) yield `lost update: ${save}`;
    attributes = seen;
  }
  if (!sameAttributes(objects[SHARED_FOLDER]!, attributes)) yield 'lost update: the folder is not as its last event';
}

function* checkInboxes({ saves, spans }: History, { inbox }: Stored, eventsOf: (save: SaveRecord) => Events) {
  const entries = new Set(inbox.map(({ user, eventId }) => `${user} ${eventId}`));
  for (const save of saves) {
    const during = spans.filter(({ from, to }) => from < save.sentAt && save.answeredAt < to);
    for (const { id, event } of eventsOf(save)) {
      const due = new Map([
        [FEED_USER, event !== 'ModifyObject'],
        [MAIL_USER, event === 'Attached' && save.isMailed],
      ]);
      if (save.outcome === 'acknowledged' && event === 'CreateObject') {
        for (const { user, subscribed } of during) due.set(user, subscribed);
      }
      for (const [user, isDue] of due) {
        if (entries.has(`${user} ${id}`) !== isDue) yield `${isDue ? 'not told' : 'wrongly told'}: ${user} of ${id}`;
      }
    }
  }
}

function* checkFeeds({ feeds }: History, { events }: Stored) {
  const due = events.filter(({ event }) => event !== 'ModifyObject').map(({ id }) => id);
  for (const [reader, seen] of Object.entries(feeds)) {
    const at = due.findIndex((id, index) => id !== seen[index]);
    if (at >= 0) yield `feed gap: ${reader} got ${seen[at]} in place of ${due[at]}`;
    else if (seen.length > due.length) yield `feed surplus: ${reader} got ${seen.slice(due.length).join()}`;
  }
}

function* checkMail({ name, isMailed }: SaveRecord, events: Events, { mails, deliveries }: Stored) {
  const attached = events.find(({ event }) => event === 'Attached');
  const messageIds = new Set(mails.filter(({ save }) => save === name).map(({ messageId }) => messageId));
  if (!isMailed || !attached) {
    if (messageIds.size > 0) yield `mail not due: ${name}`;
    return;
  }
  if (messageIds.size === 0) yield `mail missing: ${name}`;
  if (messageIds.size > 1) yield `repeat under another id: ${name}`;
  if (mails.some(({ save, messageId }) => save !== name && messageIds.has(messageId))) yield `shared id: ${name}`;
  const statuses = deliveries.filter(({ eventId }) => eventId === attached.id).map(({ status }) => status);
  if (statuses.join() !== 'sent') yield `delivery not on record as sent: ${name} has [${statuses.join()}]`;
}

function sameAttributes(one: object, other: object): boolean {
  return Object.entries(one).sort().join() === Object.entries(other).sort().join();
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
