import { useDocumentVisibility, useThrottledCallback } from '@mantine/hooks';
import { useEffect } from 'react';
import { queryClient, signOutIfRefused } from '../api/query-client.ts';
import { tidings } from '../api/tidings.ts';

function readInboxAgain(): void {
  void queryClient.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[0]).includes('/inbox') });
}

/** Keeps the inbox and its count current. A hidden tab lets go of its stream: a browser allows six to a server. */
export function useLiveInbox(): void {
  const visible = useDocumentVisibility() === 'visible';
  const refresh = useThrottledCallback(readInboxAgain, 1000);

  useEffect(() => {
    if (!visible) return;
    const stop = new AbortController();
    async function follow(): Promise<void> {
      const entries = tidings.me.follow({ after: 'now', signal: stop.signal, onOpen: refresh });
      while (!(await entries.next()).done) refresh();
    }
    follow().catch(signOutIfRefused);
    return () => stop.abort();
  }, [visible, refresh]);
}
