import { Box, Group, SimpleGrid, Stack, Text, UnstyledButton, VisuallyHidden } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconMail, IconMailOpened, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
import { confirm } from '../ui/confirm.tsx';
import { DataSummary } from '../events/data-summary.tsx';
import { Values } from '../ui/facts.tsx';
import { IconButton } from '../ui/icon-button.tsx';
import { objectName, PageLink } from '../ui/links.tsx';
import { Time } from '../ui/time.tsx';
import classes from './inbox-entries.module.css';

export function InboxEntries({ entries }: { entries: Schemas['InboxEntry'][] }): ReactNode {
  return (
    <ul className={classes.entries}>
      {entries.map((entry) => (
        <Entry key={entry.id} entry={entry} />
      ))}
    </ul>
  );
}

function Entry({ entry }: { entry: Schemas['InboxEntry'] }): ReactNode {
  const { id, read, event, type, actor, data, attributes, savedAt } = entry;
  const { may } = useSession();
  const [opened, { toggle }] = useDisclosure();
  const mark = useChange(() => tidings.me.markRead({ ids: [id], read: !read }));
  const remove = useChange(() =>
    tidings.request('DELETE /v1/users/{user}/inbox/{eventId}', { path: { user: 'me', eventId: id } }),
  );
  const askToRemove = () =>
    confirm(
      {
        title: 'Remove this entry?',
        consequence: `${event} on ${objectName(entry)} leaves your inbox for good.`,
        action: 'Remove',
      },
      remove.mutate,
    );

  return (
    <li>
      <Group wrap="nowrap" gap={4} pr="sm">
        <UnstyledButton
          className={classes.summary}
          data-unread={read ? undefined : true}
          aria-expanded={opened}
          onClick={toggle}
          mr="sm"
        >
          <Box flex="1 1 16rem">
            <Text component="div">
              {!read && <VisuallyHidden>Unread: </VisuallyHidden>}
              <Text span fw={read ? 400 : 600}>
                {objectName(entry)} · {event}
              </Text>{' '}
              <Text span c="dimmed">
                {type}, by {actor}
              </Text>
            </Text>
            <DataSummary of={entry} />
          </Box>
          <Time value={savedAt} dimmed />
        </UnstyledButton>
        <IconButton
          label={read ? 'Mark as unread' : 'Mark as read'}
          icon={read ? IconMail : IconMailOpened}
          onClick={() => mark.mutate()}
        />
        <IconButton label="Remove" icon={IconTrash} onClick={askToRemove} />
      </Group>
      {opened && (
        <Stack pl={36} pr="md" pb="md" gap="sm" align="flex-start">
          <SimpleGrid cols={{ base: 1, sm: 2 }} w="100%" p="md" bg="var(--page-background)" bdrs="md">
            <div>
              <Text fw={600} mb="xs">
                Data
              </Text>
              <Values values={data} none="The event carries no data." />
            </div>
            <div>
              <Text fw={600} mb="xs">
                Attributes
              </Text>
              <Values values={attributes} none="The object had none." />
            </div>
          </SimpleGrid>
          {may('inspect') && <PageLink to={`/events/${id}`}>Open in the log</PageLink>}
        </Stack>
      )}
    </li>
  );
}
