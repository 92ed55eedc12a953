const DEADLOCK = '40P01';
const IN_FAILED_TRANSACTION = '25P02';
const LOCK_NOT_AVAILABLE = '55P03';
/** Lost connections, exhausted resources, shutdowns, cancelled statements, failed I/O, a read-only standby, and socket errors. */
const OUTAGE_CODE = /^(08|53|57|58030|25006|25P03|ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)/;
/** Errors of node-postgres and TypeORM that have no code, and can be known only by their message. */
const OUTAGE_MESSAGE =
  /^(Connection terminated|timeout exceeded when trying|timeout expired|Query read timeout|Client .* not queryable|Query runner already released|Cannot use a pool after)/;

/** Citus inserts rows with COPY, and then passes on a worker's error with its message but this code. */
const INTERNAL = 'XX000';
const LOST_CODES: [string, RegExp][] = [
  [LOCK_NOT_AVAILABLE, /lock timeout/],
  [DEADLOCK, /deadlock/],
  ['57000', /^(terminating connection|canceling statement)/],
  ['53000', /No space left|out of (shared )?memory/],
];

function codeOf(error: unknown): string {
  const { code, message = '' } = (error ?? {}) as { code?: unknown; message?: string };
  if (code === INTERNAL) return LOST_CODES.find(([, words]) => words.test(message))?.[0] ?? code;
  return typeof code === 'string' ? code : '';
}

export function isDeadlock(error: unknown): boolean {
  return codeOf(error) === DEADLOCK;
}

/** Whether a statement was refused only because an earlier one of its transaction had failed. */
export function followsEarlierFailure(error: unknown): boolean {
  return codeOf(error) === IN_FAILED_TRANSACTION;
}

export function isLockRefused(error: unknown): boolean {
  return codeOf(error) === LOCK_NOT_AVAILABLE;
}

/** Whether the database could not be reached or could not work, rather than objecting to the statement. */
export function isOutage(error: unknown): boolean {
  return OUTAGE_CODE.test(codeOf(error)) || (error instanceof Error && OUTAGE_MESSAGE.test(error.message));
}
