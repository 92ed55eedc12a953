import type { RaisedEvent } from '../../events/raised-event.js';
import { FilterIndex } from '../../filters/filter-index.js';
import type { CompiledOwn } from './compiled-subscription.js';
import { ANY_EVENT, type Interest } from './interest.js';

/** The subscriptions that have the same filters, and so share an entry of the index. */
interface Alike {
  /** A lone subscription has no Set, because a hundred thousand Sets of one would take much memory. */
  members: CompiledOwn | Set<CompiledOwn>;
}

/** The subscriptions to one event on one type. */
interface Target {
  byInterest: Map<Interest, Alike>;
  filters: FilterIndex<Alike>;
}

/** Finds subscriptions on types by event and type, and then by their filters, so those that cannot match cost nothing. */
export class SubscriptionIndex {
  /** By event, then by type. */
  private readonly targets = new Map<string, Map<string, Target>>();

  add(subscription: CompiledOwn): void {
    const { interest } = subscription;
    const { byInterest, filters } = this.targetOf(interest);
    const alike = byInterest.get(interest);
    if (!alike) {
      const lone = { members: subscription };
      byInterest.set(interest, lone);
      filters.add(interest.filters, lone);
    } else if (alike.members instanceof Set) alike.members.add(subscription);
    else alike.members = new Set([alike.members, subscription]);
  }

  remove(subscription: CompiledOwn): void {
    const { interest } = subscription;
    const { byInterest, filters } = this.targetOf(interest);
    const alike = byInterest.get(interest);
    if (!alike) return;
    const { members } = alike;
    const wasLast =
      members instanceof Set ? members.delete(subscription) && members.size === 0 : members === subscription;
    if (!wasLast) return;
    byInterest.delete(interest);
    filters.remove(interest.filters, alike);
  }

  /** Visits each subscription whose event, type and filters the event meets. */
  match(event: RaisedEvent, visit: (subscription: CompiledOwn) => void): void {
    for (const name of [event.event, ANY_EVENT]) {
      const byType = this.targets.get(name);
      if (!byType) continue;
      for (const type of event.lineage) {
        byType.get(type)?.filters.match(event, ({ members }) => {
          if (members instanceof Set) members.forEach(visit);
          else visit(members);
        });
      }
    }
  }

  private targetOf({ event, type }: Interest): Target {
    let byType = this.targets.get(event);
    if (!byType) this.targets.set(event, (byType = new Map<string, Target>()));
    let target = byType.get(type);
    if (!target) byType.set(type, (target = { byInterest: new Map(), filters: new FilterIndex() }));
    return target;
  }
}
