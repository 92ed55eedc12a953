import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { UnauthenticatedError } from './tidings.ts';
import { token } from './token.ts';

export function signOutIfRefused(error: unknown): void {
  if (error instanceof UnauthenticatedError && token.get()) token.set(undefined);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: signOutIfRefused }),
  mutationCache: new MutationCache({ onError: signOutIfRefused }),
  // The client repeats what is safe to repeat. A server on this machine is in reach even when the browser is offline.
  defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
});

// Nothing that one user has loaded may be shown to the next.
token.subscribe(() => queryClient.clear());
