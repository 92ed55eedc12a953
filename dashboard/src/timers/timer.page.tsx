import { Alert, Box, Button, Stack } from '@mantine/core';
import { IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { TENANT } from '../api/tenant.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { confirm } from '../ui/confirm.tsx';
import { LinkedTenant, ObjectLink } from '../ui/links.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { DueRuns } from './runs.tsx';
import { TimerForm } from './timer-form.tsx';

const PARENT = { label: 'Timers', to: '/timers' };
const DELETE = {
  title: 'Delete this timer?',
  consequence: 'It stops for every object. If it is made again, it starts afresh.',
  action: 'Delete',
};

export function NewTimerPage(): ReactNode {
  return (
    <Page title="New timer" parent={PARENT}>
      <Box maw={760}>
        <TimerForm />
      </Box>
    </Page>
  );
}

export function TimerPage(): ReactNode {
  const [, name = ''] = usePathIds();
  // The form starts from the first answer, which must not be a remembered one.
  const query = useAnswer('GET /v1/timers/{name}', { path: { name } }, { gcTime: 0 });
  return (
    <LoadedPage title="Timer" parent={PARENT} query={query}>
      {(stored) => <StoredTimer stored={stored} />}
    </LoadedPage>
  );
}

function StoredTimer({ stored }: { stored: Schemas['Timer'] }): ReactNode {
  const { name, status, orphanedBecause, lastError, scanning } = stored;
  const remove = useChange(() => tidings.deleteTimer(name), { done: 'The timer has ended.', goTo: PARENT.to });
  return (
    <Page
      title={name}
      parent={PARENT}
      badge={<StatusBadge status={status} />}
      actions={
        <Button variant="default" leftSection={<IconTrash size={16} />} onClick={() => confirm(DELETE, remove.mutate)}>
          Delete
        </Button>
      }
    >
      <Stack maw={760}>
        {orphanedBecause && (
          <Alert color="red" title="Its firings wait until the definitions fit it again">
            {orphanedBecause}
          </Alert>
        )}
        {lastError && (
          <Alert color="yellow" title="A firing was refused">
            <LinkedTenant value={lastError.tenant ?? TENANT}>
              <ObjectLink main object={lastError} />
            </LinkedTenant>
            , <Time value={lastError.at} />: {lastError.message}
          </Alert>
        )}
        {scanning && <Alert color="blue">Its last change is still being applied to the stored objects.</Alert>}
        <DueRuns name={name} />
        <TimerForm stored={stored} />
      </Stack>
    </Page>
  );
}
