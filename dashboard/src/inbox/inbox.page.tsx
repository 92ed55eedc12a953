import { Button, SegmentedControl } from '@mantine/core';
import { IconChecks, IconInbox, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { useList } from '../api/use-list.ts';
import { TypeAndEventCriteria } from '../definitions/type-and-event-criteria.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Empty } from '../ui/empty.tsx';
import { counted, formatCount } from '../ui/format.ts';
import { ListPanel, NothingFound } from '../ui/list-panel.tsx';
import { Page } from '../ui/page.tsx';
import { Paged } from '../ui/paged.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { InboxEntries } from './inbox-entries.tsx';

const path = { user: 'me' };
const SHOWN = [
  { value: '', label: 'All' },
  { value: 'unread', label: 'Unread' },
];

export function InboxPage(): ReactNode {
  const [{ show = '', ...criteria }, setCriteria] = useUrlState('show', 'type', 'event');
  const list = useList('GET /v1/users/{user}/inbox', { path, query: { ...criteria, unread: show ? true : undefined } });
  const count = useAnswer('GET /v1/users/{user}/inbox/count', { path }).data;
  const readAll = useChange(() => tidings.me.markRead({ all: true }));
  const clear = useChange(() => tidings.me.clearInbox({ all: true }), {
    done: (removed) => `Removed ${counted(removed, 'entry', 'entries')}.`,
  });
  const askToClear = () =>
    confirm(
      {
        title: 'Clear your inbox?',
        consequence: 'Every entry is removed for good, whether shown here or not.',
        action: 'Clear',
      },
      clear.mutate,
    );

  return (
    <Page
      title="My inbox"
      description={
        count ? `${counted(count.total, 'entry', 'entries')}, ${formatCount(count.unread)} unread.` : 'Counting…'
      }
      actions={
        <>
          <Button
            variant="default"
            leftSection={<IconChecks size={16} />}
            disabled={!count?.unread}
            onClick={() => readAll.mutate()}
          >
            Mark all as read
          </Button>
          <Button variant="default" leftSection={<IconTrash size={16} />} disabled={!count?.total} onClick={askToClear}>
            Clear inbox
          </Button>
        </>
      }
    >
      <ListPanel
        criteria={
          <>
            <SegmentedControl
              aria-label="Show"
              data={SHOWN}
              value={show}
              onChange={(value) => setCriteria({ show: value })}
            />
            <TypeAndEventCriteria {...criteria} onChange={setCriteria} />
          </>
        }
      >
        <Paged
          list={list}
          empty={(criteria.type ?? criteria.event) ? <NothingFound /> : <EmptyInbox unreadOnly={!!show} />}
        >
          {(entries) => <InboxEntries entries={entries} />}
        </Paged>
      </ListPanel>
    </Page>
  );
}

function EmptyInbox({ unreadOnly }: { unreadOnly: boolean }): ReactNode {
  if (unreadOnly) return <Empty icon={IconChecks} title="You have read everything" />;
  return (
    <Empty
      icon={IconInbox}
      title="Your inbox is empty"
      action={
        <Button component={Link} to="/my-subscriptions/new">
          Subscribe to something
        </Button>
      }
    >
      Events that match your subscriptions arrive here as they happen.
    </Empty>
  );
}
