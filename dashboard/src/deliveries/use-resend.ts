import { type Answer, type Schemas, tidings } from '../api/tidings.ts';
import { useRepeatable } from '../api/use-repeatable.ts';

type ResendRoute = 'POST /v1/deliveries/retry' | 'POST /v1/deliveries/replay';

/** A call that sends deliveries again, and does so once even if it is repeated after a lost answer. */
export function useResend<R extends ResendRoute>(route: R, criteria: Schemas['RetryInput']): () => Promise<Answer<R>> {
  const repeatable = useRepeatable();
  return () =>
    repeatable(
      criteria,
      (idempotencyKey) =>
        tidings.request<ResendRoute>(route, { body: { ...criteria, idempotencyKey } }) as Promise<Answer<R>>,
    );
}
