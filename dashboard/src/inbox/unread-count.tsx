import { Badge, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAnswer } from '../api/use-answer.ts';
import { useLiveInbox } from './use-live-inbox.ts';

export function UnreadCount(): ReactNode {
  useLiveInbox();
  const unread = useAnswer('GET /v1/users/{user}/inbox/count', { path: { user: 'me' } }).data?.unread;
  if (!unread) return null;
  return (
    <Badge variant="filled" color="indigo" radius="xl" px={7}>
      {unread > 999 ? '999+' : unread}
      <VisuallyHidden> unread</VisuallyHidden>
    </Badge>
  );
}
