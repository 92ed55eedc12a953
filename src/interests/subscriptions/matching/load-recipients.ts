/* Works out which users some events may tell, and how much must be known of each, so that one statement can read them. */
import type { RaisedEvent } from '../../../catalog/events/raised-event.js';
import { namesIn } from '../../../catalog/objects/access.js';
import type { TenantSql } from '../../../platform/database/sql.js';
import { Recipients, WantedUsers } from '../../../identity/users/recipients.js';
import { type Addressee, namedBy } from './addressees.js';
import { forEachOwn, type Reach } from './matcher.js';
import type { ObjectSubscriptions } from './object-subscriptions.js';

/** `alsoKeys` are further users, whose access to the events is to be judged. */
export function wantedBy(reaches: Reach[], onObjects: ObjectSubscriptions, alsoKeys: number[] = []): WantedUsers {
  const wanted = new WantedUsers();
  for (const key of alsoKeys) wanted.keys.add(key);
  for (const reach of reaches) {
    const { event } = reach;
    const isOpen = event.readerLists.length === 0 && event.definition.domains === null;
    forEachOwn(reach, onObjects, ({ userKey, ignoreOwn, channels }) => {
      // The owner exists, since a subscription goes with its user.
      const asksNothingOfUser = isOpen && !ignoreOwn && channels.length === 0;
      if (asksNothingOfUser) wanted.addIfActive(userKey);
      else wanted.keys.add(userKey);
    });
    for (const { to, channels, follow } of reach.shared) {
      const namesGroup = wantAddressees(wanted, to, event);
      wanted.needsMembersAddresses ||= namesGroup && (follow || channels.length > 0);
    }
  }
  wantForAccess(
    wanted,
    reaches.map(({ event }) => event),
  );
  return wanted;
}

/** For judging whom `to` would reach, without planning messages. */
export function loadAddressees(sql: TenantSql, to: Addressee[], events: RaisedEvent[]): Promise<Recipients> {
  const wanted = new WantedUsers();
  for (const event of events) wantAddressees(wanted, to, event);
  wantForAccess(wanted, events);
  return Recipients.load(sql, wanted);
}

/** Returns whether a group is among them. */
export function wantAddressees(wanted: WantedUsers, to: Addressee[], event: RaisedEvent): boolean {
  const named = to.map((addressee) => namedBy(addressee, event));
  for (const { ids, groups } of named) {
    for (const id of ids) wanted.ids.add(id);
    for (const group of groups) wanted.groups.add(group);
  }
  return named.some(({ groups }) => groups.length > 0);
}

/** A group's members come without ids, so those whose ids matter are named: the actors, and whoever is on a reader list. */
function wantForAccess(wanted: WantedUsers, events: RaisedEvent[]): void {
  const hasGroups = wanted.groups.size > 0;
  const lists = new Set<string[]>();
  for (const { actor, readerLists } of events) {
    if (hasGroups) wanted.ids.add(actor);
    for (const list of readerLists) lists.add(list);
  }
  for (const list of lists) {
    for (const group of namesIn(list, 'group')) wanted.groupsOfNote.add(group);
    if (hasGroups) for (const id of namesIn(list, 'user')) wanted.ids.add(id);
  }
}
