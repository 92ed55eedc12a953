import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useList } from '../api/use-list.ts';
import { DeliveryTable, refreshWhilePending } from '../deliveries/delivery-table.tsx';
import { findEvent, useTypes } from '../definitions/types.ts';
import { EventMailPreview } from '../deliveries/mail-preview.tsx';
import { Columns } from '../ui/columns.tsx';
import { Facts, Values } from '../ui/facts.tsx';
import { counted } from '../ui/format.ts';
import { JsonButton } from '../ui/json-view.tsx';
import { ObjectLink, objectName, PageLink, UserLink } from '../ui/links.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { Time } from '../ui/time.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { UserChips } from '../users/user-chips.tsx';
import { ThenAndNow } from './then-and-now.tsx';
import { WhyNot } from './why-not.tsx';

const PARENT = { label: 'Events', to: '/events' };

export function EventPage(): ReactNode {
  const [id = ''] = usePathIds();
  return (
    <LoadedPage title="Event" parent={PARENT} query={useAnswer('GET /v1/events/{id}', { path: { id } })}>
      {(event) => <EventDetails event={event} />}
    </LoadedPage>
  );
}

function EventDetails({ event }: { event: Schemas['LoggedEvent'] }): ReactNode {
  const { id, actor, data, attributes, raisedAt, savedAt, key, replaces, withdrawnAt } = event;
  const isExplainable = !!findEvent(useTypes().data ?? [], event.type, event.event) && !withdrawnAt;
  const recipients = useList('GET /v1/events/{id}/recipients', { path: { id } });
  const deliveries = useList('GET /v1/deliveries', { query: { eventId: id } }, { refresh: refreshWhilePending });

  return (
    <Page
      title={`${event.event} on ${objectName(event)}`}
      parent={PARENT}
      actions={<JsonButton title={`Event ${id}`} value={event} />}
    >
      <Columns
        aside={
          <>
            <Section title="Details">
              <Facts
                facts={{
                  Object: <ObjectLink object={event} />,
                  By: <UserLink id={actor} />,
                  Raised: <Time value={raisedAt} />,
                  Saved: <Time value={savedAt} />,
                  Withdrawn: withdrawnAt && <Time value={withdrawnAt} />,
                  Key: key,
                  Amends: replaces && <PageLink to={`/events/${replaces}`}>Event {replaces}</PageLink>,
                  Id: id,
                }}
              />
            </Section>
            <Section
              title="Who got it"
              description={event.recipients > 0 && `It went to the inbox of ${counted(event.recipients, 'user')}.`}
              flush={event.recipients > 0}
            >
              {event.recipients > 0 ? (
                <UserChips list={recipients} none="They have been deleted, or are not yours to see." />
              ) : isExplainable ? (
                <ThenAndNow eventId={id} />
              ) : (
                'Nobody was told.'
              )}
            </Section>
            {!withdrawnAt && <WhyNot eventId={id} />}
          </>
        }
      >
        <Section title="Data" description="Under the names that filters use.">
          <Values
            values={data}
            none={withdrawnAt ? 'The event was withdrawn, and its data removed.' : 'The event carries no data.'}
          />
        </Section>
        <Section title="Attributes" description="As they stood at the event, under the names that filters use.">
          <Values values={attributes} none="The object had none." />
        </Section>
        <Section title="Deliveries" flush>
          <DeliveryTable
            list={deliveries}
            narrow
            showsEvent={false}
            empty={<Nothing>No mail, call or post is on record for it.</Nothing>}
          />
        </Section>
        {!event.withdrawnAt && <EventMailPreview eventId={id} />}
      </Columns>
    </Page>
  );
}
