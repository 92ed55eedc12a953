import type { Log } from '../log.js';
import { isOutage } from './database-errors.js';

/**
 * graphile-worker does not await the query that completes a job, so an outage at that moment would end the process.
 * Any other unhandled rejection still does.
 */
export function surviveUnawaitedQueries(log: Log): void {
  const onRejection = (err: unknown): void => {
    if (!isOutage(err)) throw err;
    log.warn('A query in the background was cut off', { err });
  };
  process.on('unhandledRejection', onRejection);
}
