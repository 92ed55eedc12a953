import { MutationCache, QueryCache, QueryClient, QueryObserver } from '@tanstack/react-query';
import { UnauthenticatedError } from './tidings.ts';
import { token } from './token.ts';

export function signOutIfRefused(error: unknown): void {
  if (error instanceof UnauthenticatedError && token.get()) token.set('');
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: signOutIfRefused }),
  mutationCache: new MutationCache({ onError: signOutIfRefused }),
  // The client repeats what is safe to repeat. A server on this machine is in reach even when the browser is offline.
  defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
});

// Nothing that a user has loaded may outlive their signing out.
token.subscribe(() => token.stored() === null && queryClient.clear());

/** Keeps the cached answers, which would go once nothing shows them. Returns what lets them go. */
export function holdAnswers(): () => void {
  const releases = queryClient
    .getQueryCache()
    .getAll()
    .map(({ options, queryKey }) => new QueryObserver(queryClient, { ...options, queryKey, enabled: false }))
    .map((observer) => observer.subscribe(() => undefined));
  return () => releases.forEach((release) => release());
}

/** Reads again what a change has outdated, and what was left unread because its page was about to go. */
export function catchUp(): void {
  void queryClient.refetchQueries(
    { type: 'active', predicate: ({ state }) => state.isInvalidated },
    { cancelRefetch: false },
  );
}
