import { FilterIndex } from '../../filters/filter-index.js';
import type { Subject } from '../../filters/filter.js';
import type { Interest } from './interest.js';
import type { Watch } from './watch.js';

const LONGEST_LIST = 8;

/** The watches on one event of one type or object. Most objects have very few, and a list is a fraction of an index. */
export type WatchSet = Watch[] | CrowdedWatches;

class CrowdedWatches {
  readonly byInterest = new Map<Interest, Set<Watch>>();
  readonly index = new FilterIndex<Set<Watch>>();

  add(watch: Watch): void {
    let alike = this.byInterest.get(watch.interest);
    if (!alike) {
      this.byInterest.set(watch.interest, (alike = new Set()));
      this.index.add(watch.interest.filters, alike);
    }
    alike.add(watch);
  }

  remove(watch: Watch): void {
    const alike = this.byInterest.get(watch.interest);
    if (!alike?.delete(watch) || alike.size > 0) return;
    this.byInterest.delete(watch.interest);
    this.index.remove(watch.interest.filters, alike);
  }
}

export function withWatch(set: WatchSet | undefined, watch: Watch): WatchSet {
  if (!set) return [watch];
  if (set instanceof CrowdedWatches) {
    set.add(watch);
    return set;
  }
  // Unlike push, concat leaves no spare room.
  if (set.length < LONGEST_LIST) return set.concat(watch);
  return [...set, watch].reduce(withWatch, new CrowdedWatches());
}

/** Undefined once it is empty. */
export function withoutWatch(set: WatchSet | undefined, watch: Watch): WatchSet | undefined {
  if (set instanceof CrowdedWatches) {
    set.remove(watch);
    return set.byInterest.size > 0 ? set : undefined;
  }
  const rest = set?.filter((other) => other !== watch);
  return rest?.length ? rest : undefined;
}

export function visitMatching(set: WatchSet | undefined, subject: Subject, visit: (watch: Watch) => void): void {
  if (set instanceof CrowdedWatches) set.index.match(subject, (alike) => alike.forEach(visit));
  else if (set) for (const watch of set) if (watch.interest.filters.matches(subject)) visit(watch);
}
