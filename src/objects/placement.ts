import type { ObjectRef } from './object-ref.js';

/** Where an event's object stood, and who could read it, when the event was saved. */
export interface Placement {
  parent?: ObjectRef;
  /** The list given with a `raise`. */
  raisedReaders?: string[];
  ownReaders?: string[];
  /** Two lists where a `raise` named another parent than the stored one. */
  inheritedReaders?: string[][];
}
