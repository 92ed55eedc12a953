import type { Operation } from '../operations/operation.js';
import type { Claim } from '../receipts/receipts.js';

/** One caller's request to save. */
export interface Save {
  operations: Operation[];
  claim?: Claim;
  /** The session that the operations were read from, and its revision at the time. */
  session?: { id: string; revision: number };
}

/** The session changed between the reading of its operations and their save. Read them again. */
export class StaleSession extends Error {}
