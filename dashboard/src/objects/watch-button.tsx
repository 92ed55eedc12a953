import { Button, Menu, VisuallyHidden } from '@mantine/core';
import { IconCheck, IconChevronDown, IconEye } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { eventsOf, useTypes } from '../definitions/types.ts';
import { useSubscriptionActions } from '../subscriptions/use-subscription-actions.ts';
import { queryOf } from '../ui/url-state.ts';

export function WatchButton({ type, objectId }: Schemas['ObjectRef']): ReactNode {
  const { data: types = [] } = useTypes();
  const own = useAnswer('GET /v1/users/{user}/subscriptions', {
    path: { user: 'me' },
    query: { type, objectId, limit: 1000 },
  }).data?.items;
  const events = eventsOf(types, type).filter(({ name, persistent }) => persistent && name !== 'CreateObject');
  const watch = useChange((event: string) => tidings.me.subscribe({ type, objectId, event }), {
    done: ({ event }) => `${event} will reach your inbox.`,
  });
  const { askToDelete } = useSubscriptionActions();

  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <Button
          disabled={!own}
          variant={own?.length ? 'light' : 'filled'}
          leftSection={<IconEye size={16} />}
          rightSection={<IconChevronDown size={14} />}
        >
          {own?.length ? 'Watching' : 'Watch'}
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>Tell me in my inbox of</Menu.Label>
        {events.map(({ name }) => {
          const subscription = own?.find(({ event }) => event === name);
          return (
            <Menu.Item
              key={name}
              leftSection={<IconCheck size={16} opacity={subscription ? 1 : 0} />}
              onClick={() => (subscription ? askToDelete(subscription) : watch.mutate(name))}
            >
              {name}
              {subscription && <VisuallyHidden>, watched</VisuallyHidden>}
            </Menu.Item>
          );
        })}
        <Menu.Divider />
        <Menu.Item component={Link} to={`/my-subscriptions/new${queryOf({ type, objectId })}`}>
          With filters or mail…
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
