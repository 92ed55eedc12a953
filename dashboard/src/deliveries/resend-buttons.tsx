import { Button } from '@mantine/core';
import { IconRefresh, IconRepeat } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Query, Schemas } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
import { confirm } from '../ui/confirm.tsx';
import { counted } from '../ui/format.ts';
import { useResend } from './use-resend.ts';

/** The query of the list, so that a button acts on what the list shows. */
interface ResendProps {
  listed: Query<'GET /v1/deliveries'>;
}

/** A retry's own `since` is when it failed, and a list's is when it was queued. */
function bodyOf({ status: _, since, until, ...criteria }: ResendProps['listed']): Schemas['RetryInput'] {
  return { ...criteria, queuedSince: since, queuedUntil: until, all: true };
}

function useScopeNote(): string {
  const exception = useSession().may('administer') ? '' : ' Those of users whom you may not act for are left.';
  return `That is all of them on this page and on its others.${exception}`;
}

export function RetryAllButton({ listed }: ResendProps): ReactNode {
  const retry = useChange(useResend('POST /v1/deliveries/retry', bodyOf(listed)), {
    done: ({ retried }) => `Retrying ${counted(retried, 'delivery', 'deliveries')}.`,
  });
  const question = {
    title: 'Retry all failed deliveries?',
    consequence: `The failed deliveries of this list go out again. ${useScopeNote()}`,
    action: 'Retry all',
    harmless: true,
  };
  return (
    <Button variant="default" leftSection={<IconRefresh size={16} />} onClick={() => confirm(question, retry.mutate)}>
      Retry all failed
    </Button>
  );
}

export function ReplayButton({ listed }: ResendProps): ReactNode {
  const replay = useChange(useResend('POST /v1/deliveries/replay', bodyOf(listed)), {
    done: ({ replayed }) => `Repeating ${counted(replayed, 'call', 'calls')}.`,
  });
  const question = {
    title: 'Replay webhook calls?',
    consequence: `The sent calls of this list go out again, each with the same webhook-id. ${useScopeNote()}`,
    action: 'Replay',
  };
  return (
    <Button variant="default" leftSection={<IconRepeat size={16} />} onClick={() => confirm(question, replay.mutate)}>
      Replay calls
    </Button>
  );
}
