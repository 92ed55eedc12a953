import { SegmentedControl, SimpleGrid } from '@mantine/core';
import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useAnswer } from '../api/use-answer.ts';
import { useList } from '../api/use-list.ts';
import { DeliveryTable } from '../deliveries/delivery-table.tsx';
import { useSession } from '../session/session.ts';
import { Loaded } from '../ui/loaded.tsx';
import { Page } from '../ui/page.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { ActivityChart, type Range } from './activity-chart.tsx';
import { BusiestTypes } from './busiest-types.tsx';
import { Figures } from './figures.tsx';
import { GettingStarted } from './getting-started.tsx';
import { Warnings } from './warnings.tsx';

const REFRESH_MS = 15_000;
const RANGES: { value: Range; label: string }[] = [
  { value: 'hour', label: '1 hour' },
  { value: 'day', label: '24 hours' },
  { value: 'week', label: '7 days' },
  { value: 'month', label: '30 days' },
];
const EVENTS = [{ name: 'events', label: 'Events', color: 'indigo.5' }];
const DELIVERIES = [
  { name: 'sent', label: 'Sent', color: 'green.5' },
  { name: 'captured', label: 'Captured', color: 'blue.5' },
  { name: 'failed', label: 'Failed', color: 'red.5' },
];

export function OverviewPage(): ReactNode {
  const { lacksTenant } = useSession();
  const [query, setQuery] = useUrlState('range');
  const range = RANGES.find(({ value }) => value === query.range)?.value ?? 'day';
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const answer = useAnswer(
    'GET /v1/overview',
    { query: { range, timeZone } },
    { placeholderData: keepPreviousData, refetchInterval: REFRESH_MS },
  );
  const failures = useList(
    'GET /v1/deliveries',
    { query: { status: 'failed', limit: 3 } },
    { refresh: () => REFRESH_MS },
  );

  return (
    <Page
      title="Overview"
      description={lacksTenant && 'All tenants together.'}
      actions={
        (answer.data?.hasEvents || lacksTenant) && (
          <SegmentedControl
            aria-label="Time range"
            data={RANGES}
            value={range}
            onChange={(range) => setQuery({ range })}
          />
        )
      }
    >
      <Loaded query={answer}>
        {(overview) => (
          <>
            {!lacksTenant && (overview.subscriptions + overview.sharedSubscriptions === 0 || !overview.hasEvents) && (
              <GettingStarted overview={overview} />
            )}
            <Warnings warnings={overview.warnings} />
            {(overview.hasEvents || lacksTenant) && (
              <>
                <Figures
                  overview={overview}
                  now={answer.dataUpdatedAt || Date.parse(overview.activity.at(-1)!.start)}
                />
                <SimpleGrid cols={{ base: 1, md: 2 }} spacing="lg">
                  <ActivityChart title="Events over time" range={range} activity={overview.activity} series={EVENTS} />
                  <ActivityChart
                    title="Deliveries over time"
                    range={range}
                    activity={overview.activity}
                    series={DELIVERIES}
                  />
                  <BusiestTypes overview={overview} />
                  <Section title="Latest failures" flush>
                    <DeliveryTable
                      narrow
                      list={{ ...failures, next: undefined }}
                      empty={<Nothing>No delivery has been given up.</Nothing>}
                    />
                  </Section>
                </SimpleGrid>
              </>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
