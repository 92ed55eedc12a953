import { Paper, SimpleGrid, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../api/tidings.ts';
import { counted, formatAge, formatCount } from '../ui/format.ts';

interface FiguresProps {
  overview: Schemas['Overview'];
  /** When it was read. */
  now: number;
}

export function Figures({ overview: { activity, backlog }, now }: FiguresProps): ReactNode {
  const total = (name: 'events' | 'sent' | 'captured' | 'failed') =>
    activity.reduce((sum, period) => sum + period[name], 0);
  const backlogNotes = [
    backlog.oldestAt && `The oldest has waited ${formatAge(backlog.oldestAt, now)}`,
    backlog.awaitingDigest > 0 && `Not counting ${formatCount(backlog.awaitingDigest)} held or in digests`,
  ].filter(Boolean);
  return (
    <SimpleGrid cols={{ base: 2, md: 4 }} spacing={{ base: 'sm', md: 'lg' }}>
      <Figure label="Events" to="/events" count={total('events')} note="Whether anyone was told or not" />
      <Figure
        label="Delivered"
        to="/deliveries?status=sent"
        count={total('sent')}
        note={
          total('captured') > 0
            ? `Not counting ${counted(total('captured'), 'captured mail')}`
            : 'By mail, webhook, chat and push'
        }
      />
      <Figure
        label="Backlog"
        to="/deliveries?status=pending"
        count={backlog.pending}
        note={backlogNotes.join('. ') || 'Nothing is waiting'}
      />
      <Figure
        label="Failed"
        to="/deliveries?status=failed"
        count={total('failed')}
        note={
          backlog.failed > 0 ? `${formatCount(backlog.failed)} can be retried, older ones included` : 'Nothing to retry'
        }
      />
    </SimpleGrid>
  );
}

function Figure({ label, to, count, note }: { label: string; to: string; count: number; note: string }): ReactNode {
  return (
    <Paper component={Link} to={to} p="md" c="inherit" className="mantine-focus-auto link-card">
      <Text c="dimmed" fw={500}>
        {label}
      </Text>
      <Text fz={{ base: 22, sm: 28 }} fw={600} lh={1.4}>
        {formatCount(count)}
      </Text>
      <Text size="xs" c="dimmed">
        {note}
      </Text>
    </Paper>
  );
}
