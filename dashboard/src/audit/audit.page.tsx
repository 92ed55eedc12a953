import { Box, NativeSelect, Text } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { useList } from '../api/use-list.ts';
import { Empty } from '../ui/empty.tsx';
import { useObjectName, UserLink } from '../ui/links.tsx';
import { ListPanel, NothingFound } from '../ui/list-panel.tsx';
import { Page } from '../ui/page.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { timesOf } from '../ui/period.ts';
import { SearchInput } from '../ui/search-input.tsx';
import { TimeCriterion } from '../ui/time-criterion.tsx';
import { Time } from '../ui/time.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { DEEDS, describeDeed, describeDetails, objectOf } from './describe-change.ts';

const ACTIONS = [
  { value: '', label: 'Any change' },
  ...Object.entries(DEEDS).map(([value, deed]) => ({ value, label: deed.replace('{}', '…') })),
];

export function AuditPage(): ReactNode {
  const [criteria, setCriteria] = useUrlState('search', 'action', 'since', 'until');
  const list = useList('GET /v1/audit', { query: { ...criteria, ...timesOf(criteria) } });

  return (
    <Page
      title="Audit trail"
      description="Changes to users, keys, rules, definitions and other people's subscriptions."
    >
      <ListPanel
        criteria={
          <>
            <SearchInput label="Name or id" value={criteria.search} onChange={(search) => setCriteria({ search })} />
            <NativeSelect
              aria-label="Change"
              data={ACTIONS}
              value={criteria.action ?? ''}
              onChange={({ target }) => setCriteria({ action: target.value })}
            />
            <TimeCriterion since={criteria.since} until={criteria.until} onChange={setCriteria} />
          </>
        }
      >
        <PagedTable
          list={list}
          empty={
            Object.keys(criteria).length > 0 ? (
              <NothingFound />
            ) : (
              <Empty icon={IconHistory} title="Nothing is on record" />
            )
          }
          keyOf={({ id }) => id}
          tenantOf={({ tenant }) => tenant}
          columns={[
            {
              title: 'Change',
              cell: (entry) => (
                <>
                  <Text title={entry.action}>{describeDeed(entry)}</Text>
                  <Details entry={entry} />
                  <Text size="xs" hiddenFrom="sm">
                    <Time value={entry.at} dimmed />
                  </Text>
                </>
              ),
            },
            {
              title: 'By',
              cell: ({ actor }) => (
                <Box miw={110}>{actor ? <UserLink id={actor} /> : <Text c="dimmed">Tidings</Text>}</Box>
              ),
            },
            { title: 'When', tight: true, secondary: true, cell: ({ at }) => <Time value={at} dimmed /> },
          ]}
        />
      </ListPanel>
    </Page>
  );
}

function Details({ entry }: { entry: Schemas['AuditEntry'] }): ReactNode {
  const objectName = useObjectName(objectOf(entry));
  return (
    <Text size="xs" c="dimmed">
      {describeDetails(entry, objectName).join(' · ')}
    </Text>
  );
}
