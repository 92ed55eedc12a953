import { Button, Text } from '@mantine/core';
import { IconPlus, IconShieldX, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useList } from '../api/use-list.ts';
import { FiltersSummary } from '../filters/filters-summary.tsx';
import { noneYet, ReachNote } from '../tenants/reach-note.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Empty } from '../ui/empty.tsx';
import { IconButton } from '../ui/icon-button.tsx';
import { ListPanel } from '../ui/list-panel.tsx';
import { Page } from '../ui/page.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';

export function RulesPage(): ReactNode {
  const list = useList('GET /v1/rules', {});
  const remove = useChange((id: string) => tidings.request('DELETE /v1/rules/{id}', { path: { id } }), {
    done: 'The rule is deleted.',
  });
  const askToDelete = ({ id, type, event, message }: Schemas['Rule']) =>
    confirm(
      {
        title: 'Delete this rule?',
        consequence: `It will no longer refuse ${event} on a ${type}. Its message is: ${message}`,
        action: 'Delete',
      },
      () => remove.mutate(id),
    );

  return (
    <Page
      title="Rules"
      description="A rule vetoes an event: the save that raises it is refused, and nothing is stored."
      actions={
        <Button component={Link} to="/rules/new" leftSection={<IconPlus size={16} />}>
          New rule
        </Button>
      }
    >
      <ReachNote list="/rules" />
      <ListPanel>
        <PagedTable
          list={list}
          empty={
            <Empty icon={IconShieldX} title={noneYet('/rules')}>
              Make one to stop, say, the deletion of released documents.
            </Empty>
          }
          keyOf={({ id }) => id}
          columns={[
            {
              title: 'Refuses',
              cell: ({ type, event, filters, message, orphanedBecause }) => (
                <>
                  <Text fw={500}>
                    {event} on any {type}
                  </Text>
                  <Text c="dimmed">{message}</Text>
                  <FiltersSummary filters={filters} />
                  {orphanedBecause && (
                    <Text size="xs" mt={4} c="var(--mantine-color-error)">
                      {orphanedBecause}
                    </Text>
                  )}
                </>
              ),
            },
            {
              title: 'Status',
              tight: true,
              secondary: true,
              cell: ({ orphanedBecause }) => <StatusBadge status={orphanedBecause ? 'orphaned' : 'active'} />,
            },
            { title: 'Made', tight: true, secondary: true, cell: ({ createdAt }) => <Time value={createdAt} dimmed /> },
            {
              title: 'Actions',
              header: null,
              tight: true,
              cell: (rule) => <IconButton label="Delete" icon={IconTrash} onClick={() => askToDelete(rule)} />,
            },
          ]}
        />
      </ListPanel>
    </Page>
  );
}
