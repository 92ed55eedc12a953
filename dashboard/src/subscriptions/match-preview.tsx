import { Alert, Box, Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, use } from 'react';
import { inTenant } from '../api/tenant.ts';
import { ApiError, type Schemas, tidings } from '../api/tidings.ts';
import { findType, useTypes } from '../definitions/types.ts';
import { isComplete, textOf } from '../filters/filter-draft.ts';
import { findFault } from '../filters/find-fault.ts';
import { InOneTenant } from '../tenants/in-one-tenant.tsx';
import { ValuesSummary } from '../ui/facts.tsx';
import { counted, formatCount } from '../ui/format.ts';
import { LinkedTenant, objectName, PageLink } from '../ui/links.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Section } from '../ui/section.tsx';
import { Time } from '../ui/time.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { inputOf, schemaFor, type SubscriptionDraft } from './subscription-draft.ts';

const SHOWN = 6;
const NAMED = 12;

export function MatchPreview({ draft }: { draft: SubscriptionDraft }): ReactNode {
  const [, name] = usePathIds();
  const [settled] = useDebouncedValue(draft, 400);
  return (
    <Section title="Preview" description="What it would have matched of late.">
      <InOneTenant own="GET /v1/shared-subscriptions" name={settled.shared?.required ? undefined : name}>
        <MatchesIfValid draft={settled} />
      </InOneTenant>
    </Section>
  );
}

function MatchesIfValid({ draft }: { draft: SubscriptionDraft }): ReactNode {
  const { data: types = [] } = useTypes();
  const hasAudience = draft.shared ? draft.shared.to.length > 0 : draft.userId !== '';
  if (!hasAudience || !findType(types, draft.type) || draft.events.length === 0)
    return <Text c="dimmed">Choose what to watch, and whom to tell, to see it.</Text>;
  const schema = schemaFor(types, draft);
  const filters = draft.filters.filter(isComplete);
  const isFaulty = filters.some(
    ({ condition, category }) => findFault(textOf(condition), category, schema)?.isWarning === false,
  );
  if (isFaulty) return <Text c="dimmed">Mend the filters to see it.</Text>;
  return (
    <Stack gap="lg">
      {draft.events.map((event, index) => (
        <div key={index}>
          {draft.events.length > 1 && <Text c="dimmed">{event}</Text>}
          <Matches draft={{ ...draft, events: [event], filters, channels: [], expiresAt: null }} />
        </div>
      ))}
    </Stack>
  );
}

interface RecipientsProps {
  recipients: Schemas['PreviewedRecipient'][];
  told: number;
  /** How many of the matches were counted, if not all. */
  among: number | false;
}

function Recipients({ recipients, told, among }: RecipientsProps): ReactNode {
  const heard = recipients.filter(({ events }) => events > 0).map(({ userId, events }) => `${userId} (${events})`);
  const others = recipients.filter(({ events }) => events === 0).map(({ userId }) => userId);
  const listOf = (names: string[], count = names.length) =>
    names.slice(0, NAMED).join(', ') + (count > Math.min(NAMED, names.length) ? ' and others' : '');
  return (
    <div className="prose">
      <Text>
        {among ? `Of the newest ${among}, it` : 'It'} would have told {told > 0 ? counted(told, 'user') : 'nobody'}
        {heard.length > 0 && `: ${listOf(heard, told)}`}.
      </Text>
      {others.length > 0 && <Text c="dimmed">It names, but would have told of none: {listOf(others)}.</Text>}
    </div>
  );
}

/** The name is left out, because it is the row's title. */
function valuesOf({ data, attributes: { name, ...others } }: Schemas['PublishedEvent']): Record<string, unknown> {
  return { ...data, ...others };
}

function Matches({ draft }: { draft: SubscriptionDraft }): ReactNode {
  const { userId: user, shared } = draft;
  const [, name] = usePathIds();
  const body = inputOf(draft);
  const tenant = use(LinkedTenant);
  // A required one must have a channel, although none bears on whom it tells.
  const ofShared = shared && {
    to: shared.to,
    overridesMute: shared.overridesMute,
    required: shared.required,
    channels: [{ type: 'email' as const }],
  };
  const preview = useQuery({
    queryKey: ['preview', tenant, user, name, ofShared, body],
    queryFn: ({ signal }) =>
      ofShared
        ? tidings.request('POST /v1/shared-subscriptions/preview', {
            query: { name },
            body: { ...body, ...ofShared },
            ...inTenant(tenant),
            signal,
          })
        : tidings.request('POST /v1/users/{user}/subscriptions/preview', { path: { user }, body, signal }),
    placeholderData: keepPreviousData,
  });
  if (preview.error instanceof ApiError && preview.error.status < 500)
    return <Text c="dimmed">{preview.error.message}</Text>;
  return (
    <Loaded query={preview}>
      {({ examined, matched, items, warnings, told = 0, recipients }) => (
        <Stack gap="sm" opacity={preview.isPlaceholderData ? 0.6 : 1} aria-busy={preview.isPlaceholderData}>
          {/* The filter editor shows the warnings about filters beside each filter. */}
          {warnings
            .filter(({ path }) => path === 'type' || path.startsWith('to['))
            .map(({ path, message }) => (
              <Alert key={path + message} color="yellow">
                {message}
              </Alert>
            ))}
          <Text fw={600} aria-live="polite">
            {examined === 0
              ? 'No such event has been published of late.'
              : `${formatCount(matched)} of ${counted(examined, 'recent event')} would have matched.`}
          </Text>
          {recipients && (
            <Recipients recipients={recipients} told={told} among={matched > items.length && items.length} />
          )}
          {items.slice(0, SHOWN).map((event) => (
            <div key={event.id}>
              <Text component="div" display="flex" style={{ justifyContent: 'space-between', gap: 12 }}>
                <PageLink to={`/events/${event.id}`} needs="inspect">
                  {objectName(event)}
                  {event.event !== draft.events[0] && `: ${event.event}`}
                </PageLink>
                <Box flex="none">
                  <Time value={event.savedAt} dimmed />
                </Box>
              </Text>
              <ValuesSummary values={valuesOf(event)} />
            </div>
          ))}
        </Stack>
      )}
    </Loaded>
  );
}
