import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import type { List } from '../api/use-list.ts';
import { counted } from '../ui/format.ts';
import { ObjectLink, objectName, PageLink, UserLink } from '../ui/links.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { Time } from '../ui/time.tsx';

interface EventTableProps {
  /** Asked for with `summaries`. */
  list: List<Schemas['LoggedEvent']>;
  showsObject: boolean;
  /** Leaves out a column that a half-width table has no room for. */
  narrow?: boolean;
  empty: ReactNode;
}

export function EventTable({ list, showsObject, narrow, empty }: EventTableProps): ReactNode {
  return (
    <PagedTable
      list={list}
      empty={empty}
      keyOf={({ id }) => id}
      tenantOf={({ tenant }) => tenant}
      linkOf={({ id }) => `/events/${id}`}
      columns={[
        {
          title: 'Event',
          cell: (row) => (
            <>
              <PageLink main to={`/events/${row.id}`}>
                {row.event}
              </PageLink>
              {showsObject && <Text hiddenFrom="sm">{objectName(row)}</Text>}
              <Text size="xs" c="dimmed" lineClamp={1}>
                {row.withdrawnAt ? <i>Withdrawn</i> : row.summary}
              </Text>
            </>
          ),
        },
        showsObject && { title: 'Object', secondary: true, cell: (row) => <ObjectLink object={row} /> },
        { title: 'By', secondary: true, cell: ({ actor }) => <UserLink id={actor} /> },
        !(narrow && showsObject) && {
          title: 'Told',
          tight: true,
          secondary: true,
          cell: ({ recipients }) => (recipients > 0 ? counted(recipients, 'user') : <Text c="dimmed">Nobody</Text>),
        },
        { title: 'Saved', tight: true, cell: ({ savedAt }) => <Time value={savedAt} dimmed /> },
      ]}
    />
  );
}
