import { Box, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import type { List } from '../api/use-list.ts';
import { CHANNEL_TYPES } from '../subscriptions/channel-types.tsx';
import type { Column } from '../ui/data-table.tsx';
import { capitalized } from '../ui/format.ts';
import { PageLink, UserLink } from '../ui/links.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';

export type Delivery = Schemas['Delivery'];

const KINDS = {
  event: 'An event that has left the log',
  digest: 'Several events',
  notice: 'A notice from Tidings',
  withdrawal: 'A withdrawal',
};

export const FEEDBACK = { bounce: 'It bounced', complaint: 'Its reader marked it as spam' };

/** Often while something is about to go out, seldom while it waits for a later attempt. */
export function refreshWhilePending(deliveries: Delivery[]): number | false {
  const waits = deliveries
    .filter(({ status }) => status === 'pending')
    .map(({ nextAttemptAt, heldSince }) =>
      nextAttemptAt ? Date.parse(nextAttemptAt) - Date.now() : heldSince ? Infinity : 0,
    );
  return waits.length > 0 && (Math.min(...waits) < 15_000 ? 1500 : 15_000);
}

interface DeliveryTableProps {
  list: List<Delivery>;
  /** Leaves out the columns that a half-width table has no room for. */
  narrow?: boolean;
  showsEvent?: boolean;
  firstColumn?: Column<Delivery> | false;
  empty: ReactNode;
}

export function DeliveryTable({
  list,
  narrow,
  showsEvent = true,
  firstColumn = false,
  empty,
}: DeliveryTableProps): ReactNode {
  return (
    <PagedTable
      list={list}
      empty={empty}
      keyOf={({ id }) => id}
      tenantOf={({ tenant }) => tenant}
      linkOf={({ id }) => `/deliveries/${id}`}
      columns={[
        firstColumn,
        {
          title: 'To',
          cell: (delivery) => (
            <Destination
              {...delivery}
              note={delivery.feedback ? FEEDBACK[delivery.feedback.kind] : whyNotSent(delivery)}
              link={`/deliveries/${delivery.id}`}
              isTrouble={!!delivery.feedback || isTrouble(delivery)}
            />
          ),
        },
        showsEvent && { title: 'About', secondary: true, cell: (delivery) => <About delivery={delivery} /> },
        !narrow && { title: 'User', secondary: true, cell: ({ userId }) => <UserLink id={userId} /> },
        {
          title: 'Status',
          tight: true,
          cell: ({ status, heldSince }) => <StatusBadge status={heldSince ? 'held' : status} />,
        },
        !narrow && { title: 'Attempts', tight: true, secondary: true, cell: ({ attempts }) => attempts },
        !narrow && {
          title: 'Queued',
          tight: true,
          secondary: true,
          cell: ({ createdAt }) => <Time value={createdAt} dimmed />,
        },
      ]}
    />
  );
}

export function About({ delivery: { eventId, about, kind, subject } }: { delivery: Delivery }): ReactNode {
  if (!about) return <Text c="dimmed">{subject ?? KINDS[kind]}</Text>;
  return (
    <Box miw={120}>
      <PageLink to={`/events/${eventId}`}>
        {kind === 'withdrawal' && 'Withdrawal of '}
        {about.event} on {about.objectName}
      </PageLink>
    </Box>
  );
}

/** Why a delivery waits, failed or was withdrawn. The server has no words for one that simply is not due yet. */
export function whyNotSent({ status, lastError, attempts, nextAttemptAt }: Delivery): ReactNode {
  const isScheduled = status === 'pending' && attempts === 0 && nextAttemptAt && Date.parse(nextAttemptAt) > Date.now();
  if (lastError || !isScheduled) return lastError;
  return (
    <>
      It waits for more events until <Time value={nextAttemptAt} />.
    </>
  );
}

/** A delivery that merely waits also has words in `lastError`. */
function isTrouble({ status, reason, lastError }: Delivery): boolean {
  if (!lastError) return false;
  return status === 'failed' || (status === 'pending' && (reason === null || reason === 'account_refused'));
}

interface DestinationProps extends Pick<Delivery, 'channel' | 'to'> {
  userId?: string;
  note: ReactNode;
  link: string;
  isTrouble: boolean;
}

export function Destination({ channel, to, userId, note, link, isTrouble }: DestinationProps): ReactNode {
  const { Icon, describeDestination } = CHANNEL_TYPES[channel];
  return (
    <Group gap="xs" wrap="nowrap" align="flex-start">
      <Icon
        role="img"
        aria-label={channel}
        size={18}
        stroke={1.6}
        color="var(--mantine-color-dimmed)"
        style={{ flexShrink: 0, marginTop: 2 }}
      />
      <div>
        <PageLink main to={link}>
          {describeDestination ? capitalized(describeDestination(userId)) : to}
        </PageLink>
        <Text size="xs" lineClamp={2} c={isTrouble ? 'var(--mantine-color-error)' : 'dimmed'}>
          {note}
        </Text>
      </div>
    </Group>
  );
}
