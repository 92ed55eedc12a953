import { Button, Switch } from '@mantine/core';
import { IconBolt, IconSend } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useList } from '../api/use-list.ts';
import { TypeAndEventCriteria } from '../definitions/type-and-event-criteria.tsx';
import { Empty } from '../ui/empty.tsx';
import { FlagCriterion } from '../ui/flag-criterion.tsx';
import { ListPanel, NothingFound } from '../ui/list-panel.tsx';
import { Page } from '../ui/page.tsx';
import { timesOf } from '../ui/period.ts';
import { SearchInput } from '../ui/search-input.tsx';
import { TimeCriterion } from '../ui/time-criterion.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { EventTable } from './event-table.tsx';

const LIVE_MS = 3000;

export function EventsPage(): ReactNode {
  const [{ live, ...query }, setQuery] = useUrlState(
    'type',
    'exactType',
    'event',
    'objectId',
    'search',
    'actor',
    'since',
    'until',
    'live',
  );
  const list = useList(
    'GET /v1/events',
    { query: { ...query, ...timesOf(query), exactType: !!query.exactType, summaries: true } },
    { refresh: (_items, pageNumber) => live !== 'off' && pageNumber === 1 && LIVE_MS },
  );

  return (
    <Page
      title="Events"
      description="Everything that has been published, whether anyone was told or not."
      actions={
        <>
          <Switch
            label="Live"
            mr="sm"
            checked={live !== 'off'}
            onChange={({ target }) => setQuery({ live: target.checked ? null : 'off' })}
          />
          <Button component={Link} to="/publish" leftSection={<IconSend size={16} />}>
            Publish a test event
          </Button>
        </>
      }
    >
      <ListPanel
        criteria={
          <>
            <TypeAndEventCriteria type={query.type} event={query.event} onChange={setQuery} />
            {query.type && (
              <FlagCriterion
                label="No subtypes"
                value={query.exactType}
                onChange={(exactType) => setQuery({ exactType })}
              />
            )}
            <SearchInput label="Object id" value={query.objectId} onChange={(objectId) => setQuery({ objectId })} />
            <SearchInput label="Object name" value={query.search} onChange={(search) => setQuery({ search })} />
            <SearchInput label="Actor's id" value={query.actor} onChange={(actor) => setQuery({ actor })} />
            <TimeCriterion since={query.since} until={query.until} onChange={setQuery} />
          </>
        }
      >
        <EventTable
          list={list}
          showsObject
          empty={
            Object.keys(query).length > 0 ? (
              <NothingFound />
            ) : (
              <Empty icon={IconBolt} title="No events yet">
                They appear here as your applications publish them.
              </Empty>
            )
          }
        />
      </ListPanel>
    </Page>
  );
}
