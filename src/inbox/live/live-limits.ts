/** docs/live.md lists these for users. */
export const LIVE_LIMITS = {
  /** That one user may hold open on one inbox, on each replica. */
  streamsPerInbox: 100,
  /** Held in memory for one reader. What comes after waits in the database. */
  queuedEntries: 200,
  /** A reader whose connection takes nothing for this long is dropped. */
  stallMs: 10_000,
  heartbeatMs: 15_000,
} as const;
