import { Alert, Group, Stack, Text } from '@mantine/core';
import { IconCircleCheck, IconCircleX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { counted } from '../ui/format.ts';
import { PageLink } from '../ui/links.tsx';

const SHOWN = 20;

/** Each subscription in reach of an event, with whether it matches and why not. */
export function Verdicts({ explained, none }: { explained: Schemas['ExplainedEvent']; none: string }): ReactNode {
  const { veto, recipients, misses, truncated } = explained;
  if (veto)
    return (
      <Alert color="red" title="A rule refuses this event">
        {veto.message}
      </Alert>
    );
  const verdicts = [
    ...recipients.flatMap(({ userId, subscriptionIds }) =>
      subscriptionIds.map((subscriptionId) => ({ userId, subscriptionId, matches: true, detail: 'It matches.' })),
    ),
    ...misses.map((miss) => ({ ...miss, matches: false })),
  ];
  if (verdicts.length === 0) return <Text>{none}</Text>;

  return (
    <Stack gap="sm">
      {verdicts.slice(0, SHOWN).map(({ userId, subscriptionId, matches, detail }) => {
        const Icon = matches ? IconCircleCheck : IconCircleX;
        return (
          <Group key={subscriptionId} gap="xs" wrap="nowrap" align="flex-start">
            <Icon
              size={20}
              stroke={1.7}
              color={`var(--mantine-color-${matches ? 'green-text' : 'dimmed'})`}
              style={{ flexShrink: 0 }}
            />
            <div>
              <PageLink to={`/subscriptions/${subscriptionId}`}>A subscription of {userId}</PageLink>
              <Text>{detail}</Text>
            </div>
          </Group>
        );
      })}
      {(truncated || verdicts.length > SHOWN) && (
        <Text c="dimmed">
          These are the first {counted(Math.min(SHOWN, verdicts.length), 'subscription')}; there are more.
        </Text>
      )}
    </Stack>
  );
}
