import { followsEarlierFailure } from './database-errors.js';

type Results<Tasks> = { [Index in keyof Tasks]: Awaited<Tasks[Index]> };

/** `Promise.all` for the tasks of a transaction. A failure is reported only when all have ended, so that none goes on after the rollback. */
export async function allEnded<Tasks extends unknown[]>(tasks: [...Tasks]): Promise<Results<Tasks>> {
  if (!tasks.some((task) => task instanceof Promise)) return tasks as Results<Tasks>;
  try {
    return await Promise.all(tasks);
  } catch (first) {
    const outcomes = await Promise.allSettled<unknown>(tasks);
    const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as Error] : []));
    throw failures.find((failure) => !followsEarlierFailure(failure)) ?? first;
  }
}
