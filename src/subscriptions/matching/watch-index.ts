import type { RaisedEvent } from '../../events/raised-event.js';
import { visitMatching, type WatchSet, withoutWatch, withWatch } from './watch-set.js';
import type { Watch } from './watch.js';

/** By type, then by object id; the id is null for the type itself. */
type Targets = Map<string, Map<string | null, WatchSet>>;

/** Finds watches by event, type and object, and then by their filters, so those that cannot match cost nothing. */
export class WatchIndex {
  private readonly direct = new Map<string, Targets>();
  private readonly recursive = new Map<string, Targets>();

  add(watch: Watch): void {
    const sets = this.setsFor(watch);
    sets.set(watch.objectId, withWatch(sets.get(watch.objectId), watch));
  }

  remove(watch: Watch): void {
    const sets = this.setsFor(watch);
    const rest = withoutWatch(sets.get(watch.objectId), watch);
    if (rest) sets.set(watch.objectId, rest);
    else sets.delete(watch.objectId);
  }

  /** Visits each watch whose target and filters the event meets. */
  match(event: RaisedEvent, visit: (watch: Watch) => void): void {
    const direct = this.direct.get(event.event);
    if (direct) {
      for (const type of event.lineage) visitMatching(direct.get(type)?.get(null), event, visit);
      visitMatching(direct.get(event.type)?.get(event.objectId), event, visit);
    }
    const recursive = this.recursive.get(event.event);
    if (recursive) {
      for (const { type, objectId } of [event, ...event.ancestors()]) {
        visitMatching(recursive.get(type)?.get(objectId), event, visit);
      }
    }
  }

  private setsFor({ interest }: Watch): Map<string | null, WatchSet> {
    const targets = mapAt(interest.recursive ? this.recursive : this.direct, interest.event);
    return mapAt(targets, interest.type);
  }
}

function mapAt<Key, Value>(maps: Map<string, Map<Key, Value>>, name: string): Map<Key, Value> {
  let map = maps.get(name);
  if (!map) maps.set(name, (map = new Map<Key, Value>()));
  return map;
}
