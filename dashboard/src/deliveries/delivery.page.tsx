import { Alert, Button, Group, Text } from '@mantine/core';
import { IconRefresh } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { SubscriptionLink } from '../subscriptions/subscription-link.tsx';
import { CHANNEL_TYPES } from '../subscriptions/channel-types.tsx';
import { Columns } from '../ui/columns.tsx';
import { DataTable } from '../ui/data-table.tsx';
import { Facts } from '../ui/facts.tsx';
import { formatCount } from '../ui/format.ts';
import { UserLink } from '../ui/links.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { About, FEEDBACK, refreshWhilePending, whyNotSent } from './delivery-table.tsx';
import { MailPreview } from './mail-preview.tsx';
import { MailView } from './mail-view.tsx';
import { SentRequest } from './sent-request.tsx';
import { useResend } from './use-resend.ts';

const PARENT = { label: 'Deliveries', to: '/deliveries' };

export function DeliveryPage(): ReactNode {
  const [id = ''] = usePathIds();
  const query = useAnswer(
    'GET /v1/deliveries/{id}',
    { path: { id } },
    { refetchInterval: ({ state }) => refreshWhilePending(state.data ? [state.data] : []) },
  );
  return (
    <LoadedPage title="Delivery" parent={PARENT} query={query}>
      {(delivery) => <DeliveryDetails delivery={delivery} />}
    </LoadedPage>
  );
}

function DeliveryDetails({ delivery }: { delivery: Schemas['DeliveryDetail'] }): ReactNode {
  const {
    id,
    channel,
    kind,
    to,
    status,
    templateError,
    mail,
    history,
    eventId,
    subscriptionIds,
    nextAttemptAt,
    finishedAt,
  } = delivery;
  const { title, messages, describeDestination } = CHANNEL_TYPES[channel];
  const why = whyNotSent(delivery);
  const retry = useChange(() => tidings.request('POST /v1/deliveries/{id}/retry', { path: { id } }), {
    done: status === 'failed' ? 'Retrying.' : 'Sending.',
  });
  const replay = useChange(useResend('POST /v1/deliveries/replay', { ids: [id] }), {
    done: ({ replayed }) =>
      replayed > 0 ? 'Sending it again.' : 'Its event is gone, or you may not act for its user.',
  });
  const again = [
    { label: 'Retry', change: retry, applies: status === 'failed' },
    { label: 'Send now', change: retry, applies: !!nextAttemptAt && delivery.reason !== 'quiet_hours' },
    { label: 'Send again', change: replay, applies: status === 'sent' && channel === 'webhook' },
  ].find(({ applies }) => applies);

  return (
    <Page
      title={`${messages?.[kind] ?? title} to ${describeDestination?.(delivery.userId) ?? to}`}
      parent={PARENT}
      badge={<StatusBadge status={delivery.heldSince ? 'held' : status} />}
      actions={
        again && (
          <Button
            leftSection={<IconRefresh size={16} />}
            loading={again.change.isPending}
            onClick={() => again.change.mutate()}
          >
            {again.label}
          </Button>
        )
      }
    >
      {why && (
        <Alert
          color={status === 'failed' ? 'red' : 'yellow'}
          title={status === 'pending' ? 'Why it has not gone out' : 'Why it did not go out'}
        >
          {why}
        </Alert>
      )}
      {delivery.feedback && (
        <Alert color="red" title={FEEDBACK[delivery.feedback.kind]}>
          {delivery.feedback.detail}
        </Alert>
      )}
      {templateError && (
        <Alert color="yellow" title="The packaged template stood in for the chosen one">
          {templateError}
        </Alert>
      )}
      <Columns
        aside={
          <Section title="Details">
            <Facts
              facts={{
                User: <UserLink id={delivery.userId} />,
                Event: eventId && <About delivery={delivery} />,
                'Caused by': subscriptionIds.length > 0 && (
                  <Group gap="0 1rem">
                    {subscriptionIds.map((id) => (
                      <SubscriptionLink key={id} id={id} />
                    ))}
                  </Group>
                ),
                Queued: <Time value={delivery.createdAt} />,
                'Held since': delivery.heldSince && <Time value={delivery.heldSince} />,
                'Next attempt': nextAttemptAt && <Time value={nextAttemptAt} />,
                Finished: finishedAt && <Time value={finishedAt} />,
                Id: id,
              }}
            />
          </Section>
        }
      >
        {mail && <MailView mail={mail} description="Captured rather than sent, since SMTP_URL is off or not set." />}
        {channel === 'email' && status === 'sent' && <MailPreview body={{ deliveryId: id }} />}
        <Section title="Attempts" flush>
          {history.length > 0 ? <Attempts attempts={history} /> : <Nothing>It has not been tried.</Nothing>}
        </Section>
        {delivery.request && <SentRequest request={delivery.request} />}
      </Columns>
    </Page>
  );
}

function Attempts({ attempts }: { attempts: Schemas['DeliveryAttempt'][] }): ReactNode {
  return (
    <DataTable
      rows={attempts.toReversed()}
      keyOf={({ at }) => at}
      columns={[
        {
          title: 'Outcome',
          cell: ({ error, answer }) =>
            error ? <Text c="var(--mantine-color-error)">{error}</Text> : (answer ?? 'Done'),
        },
        { title: 'Took', tight: true, secondary: true, cell: ({ durationMs }) => `${formatCount(durationMs)} ms` },
        { title: 'Began', tight: true, cell: ({ at }) => <Time value={at} dimmed /> },
      ]}
    />
  );
}
