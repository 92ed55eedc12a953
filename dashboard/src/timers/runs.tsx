import { Box, Text } from '@mantine/core';
import { type ReactNode, use } from 'react';
import { inTenant } from '../api/tenant.ts';
import type { Schemas } from '../api/tidings.ts';
import { type List, useList } from '../api/use-list.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useSession } from '../session/session.ts';
import { InOneTenant } from '../tenants/in-one-tenant.tsx';
import { LinkedTenant, ObjectLink, PageLink, timerPath } from '../ui/links.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { Time } from '../ui/time.tsx';

type Run = Schemas['TimerRun'];

const keyOf = ({ timer, type, objectId }: Run): string => JSON.stringify([timer, type, objectId]);

export function DueRuns({ name }: { name: string }): ReactNode {
  const { lacksTenant } = useSession();
  return (
    <Section title="What will fire" flush={!lacksTenant}>
      <InOneTenant own="GET /v1/timers" name={name}>
        <Box mx={lacksTenant ? '-md' : 0}>
          <DueTable name={name} />
        </Box>
      </InOneTenant>
    </Section>
  );
}

function DueTable({ name }: { name: string }): ReactNode {
  const request = { path: { name }, query: { limit: 10 }, ...inTenant(use(LinkedTenant)) };
  const list = useList('GET /v1/timers/{name}/due', request, { refresh: () => 5000, keyOf });
  return <RunTable list={list} title="Object" subject={(run) => <ObjectLink main object={run} />} />;
}

export function ObjectTimers(path: Schemas['ObjectRef']): ReactNode {
  const list = useList('GET /v1/objects/{type}/{objectId}/timers', { path });
  const { isBound } = useSession();
  const own = useAnswer('GET /v1/timers', { query: { limit: 1000 } }).data?.items;
  if (list.page.data?.items.length === 0 || list.page.isPending) return null;
  return (
    <Section title="Timers" flush>
      <RunTable
        list={list}
        title="Timer"
        subject={({ timer }) => {
          // The others are the installation's, whose pages lie outside the tenant.
          const isOwn = own?.some(({ name }) => name === timer);
          if (!own || (!isOwn && isBound)) return timer;
          return (
            <PageLink main to={timerPath(timer)} tenant={isOwn ? undefined : null}>
              {timer}
            </PageLink>
          );
        }}
      />
    </Section>
  );
}

interface RunTableProps {
  list: List<Run>;
  /** The heading of the first column, which `subject` fills. */
  title: string;
  subject: (run: Run) => ReactNode;
}

function RunTable({ list, title, subject }: RunTableProps): ReactNode {
  return (
    <PagedTable
      list={list}
      empty={<Nothing>Nothing is waiting for it.</Nothing>}
      keyOf={keyOf}
      columns={[
        {
          title,
          cell: (run) => (
            <>
              {subject(run)}
              <Text size="xs" c="dimmed">
                {run.lastError}
              </Text>
            </>
          ),
        },
        { title: 'Started', secondary: true, tight: true, cell: ({ startedAt }) => <Time dimmed value={startedAt} /> },
        { title: 'Fired', secondary: true, tight: true, cell: ({ fired }) => fired },
        { title: 'Fires next', tight: true, cell: ({ dueAt }) => (dueAt ? <Time value={dueAt} /> : 'Finished') },
      ]}
    />
  );
}
