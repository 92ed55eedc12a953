import { useRef } from 'react';
import { randomId } from '../../../src/client/encode.ts';

type Repeatable = <Result>(subject: unknown, call: (key: string) => Promise<Result>) => Promise<Result>;

/**
 * Gives a call a key, and the same one for the same subject until the call has succeeded. After a lost answer the
 * server then knows the second attempt for a repeat.
 */
export function useRepeatable(newKey: () => string = randomId): Repeatable {
  const unanswered = useRef(new Map<string, string>());
  return async (subject, call) => {
    const name = JSON.stringify(subject);
    const key = unanswered.current.get(name) ?? newKey();
    unanswered.current.set(name, key);
    const result = await call(key);
    unanswered.current.delete(name);
    return result;
  };
}
