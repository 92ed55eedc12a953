const DEADLOCK = '40P01';
const IN_FAILED_TRANSACTION = '25P02';
const LOCK_NOT_AVAILABLE = '55P03';
/** Lost connections, exhausted resources, shutdowns, cancelled statements, failed I/O, a read-only standby, and socket errors. */
const OUTAGE_CODE = /^(08|53|57|58030|25006|25P03|ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)/;
/** Errors of node-postgres, TypeORM and Citus that have no code of their own, and can be known only by their message. */
const OUTAGE_MESSAGE =
  /^(Connection terminated|terminating connection|timeout exceeded when trying|timeout expired|Query read timeout|Client .* not queryable|Query runner already released|Cannot use a pool after|could not commit transaction for shard|failure on connection marked as essential)/;

function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null)?.code;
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
