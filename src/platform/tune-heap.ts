import { setFlagsFromString } from 'node:v8';

/** Suits V8 to a process that holds every subscription for good and little else for long. */
export function tuneHeap(): void {
  // By default the heap may reach four times its live size between full collections.
  setFlagsFromString('--heap-growing-percent=50');
  // Objects that outlive one burst would have all their successors born in the old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
}
