import { Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ApiError } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { isComplete } from '../filters/filter-draft.ts';
import { ValuesSummary } from '../ui/facts.tsx';
import { counted, formatCount } from '../ui/format.ts';
import { objectName, PageLink } from '../ui/links.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Section } from '../ui/section.tsx';
import { Time } from '../ui/time.tsx';
import { inputOf, type SubscriptionDraft } from './subscription-draft.ts';

const SHOWN = 6;

export function MatchPreview({ draft }: { draft: SubscriptionDraft }): ReactNode {
  const [settled] = useDebouncedValue(draft, 400);
  const { userId, type, event, filters } = settled;
  return (
    <Section title="Preview" description="What it would have matched of late.">
      {userId && type && event ? (
        <Matches draft={{ ...settled, filters: filters.filter(isComplete), channels: [], expiresAt: null }} />
      ) : (
        <Text c="dimmed">Choose a type and an event to see it.</Text>
      )}
    </Section>
  );
}

function Matches({ draft }: { draft: SubscriptionDraft }): ReactNode {
  const preview = useAnswer(
    'POST /v1/users/{user}/subscriptions/preview',
    { path: { user: draft.userId }, body: inputOf(draft) },
    { placeholderData: keepPreviousData },
  );
  if (preview.error instanceof ApiError && preview.error.status < 500)
    return <Text c="dimmed">{preview.error.message}</Text>;
  return (
    <Loaded query={preview}>
      {({ examined, matched, items }) => (
        <Stack gap="sm" opacity={preview.isPlaceholderData ? 0.6 : 1} aria-busy={preview.isPlaceholderData}>
          <Text fw={600} aria-live="polite">
            {examined === 0
              ? 'No such event has been published of late.'
              : `${formatCount(matched)} of ${counted(examined, 'recent event')} would have matched.`}
          </Text>
          {items.slice(0, SHOWN).map((event) => (
            <div key={event.id}>
              <Text component="div" display="flex" style={{ justifyContent: 'space-between', gap: 12 }}>
                <PageLink to={`/events/${event.id}`} needs="inspect">
                  {objectName(event)}
                </PageLink>
                <Time value={event.savedAt} dimmed />
              </Text>
              <ValuesSummary values={{ ...event.data, ...event.attributes }} />
            </div>
          ))}
        </Stack>
      )}
    </Loaded>
  );
}
