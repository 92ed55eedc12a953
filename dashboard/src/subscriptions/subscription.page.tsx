import { Alert, Button, Group } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { IconPlayerPause, IconPlayerPlay, IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { changedFields, isEmpty } from '../api/changed-fields.ts';
import { tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { Facts } from '../ui/facts.tsx';
import { ObjectLink, PageLink, typePath, UserLink } from '../ui/links.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { Section } from '../ui/section.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { useScope } from './scope.ts';
import { showNewSecrets } from './show-new-secrets.ts';
import { inputOf, type Subscription, subscriptionDraftOf } from './subscription-draft.ts';
import { SubscriptionForm } from './subscription-form.tsx';
import { describeTarget, useSubscriptionActions } from './use-subscription-actions.ts';
import { WebhooksSection } from './webhooks-section.tsx';

export function SubscriptionPage(): ReactNode {
  const [id = ''] = usePathIds();
  // The form starts from the first answer, which must not be a remembered one.
  const query = useAnswer('GET /v1/subscriptions/{id}', { path: { id } }, { gcTime: 0 });
  return (
    <LoadedPage title="Subscription" parent={useScope()} query={query}>
      {(subscription) => <Editor subscription={subscription} />}
    </LoadedPage>
  );
}

function Editor({ subscription }: { subscription: Subscription }): ReactNode {
  const { id, userId, type, objectId, status, paused, orphanedBecause, createdBy, createdAt } = subscription;
  const scope = useScope();
  const { togglePause, askToDelete } = useSubscriptionActions(scope.to);
  const [opened] = useState(() => subscriptionDraftOf(subscription));
  const [draft, setDraft] = useSetState(opened);
  const body = changedFields(inputOf(opened), inputOf(draft));
  const save = useChange(() => tidings.request('PATCH /v1/subscriptions/{id}', { path: { id }, body }), {
    done: 'Saved.',
    goTo: scope.to,
    form: draft,
    isUnchanged: isEmpty(body),
    onDone: showNewSecrets,
  });

  return (
    <Page
      title={describeTarget(subscription)}
      parent={scope}
      badge={<StatusBadge status={status} />}
      actions={
        <>
          <Button
            variant="default"
            leftSection={paused ? <IconPlayerPlay size={16} /> : <IconPlayerPause size={16} />}
            onClick={() => togglePause(subscription)}
          >
            {paused ? 'Resume' : 'Pause'}
          </Button>
          <Button variant="default" leftSection={<IconTrash size={16} />} onClick={() => askToDelete(subscription)}>
            Delete
          </Button>
        </>
      }
    >
      {orphanedBecause && (
        <Alert color="red" title="It can match nothing until the definitions fit it again">
          {orphanedBecause}
        </Alert>
      )}
      <SubscriptionForm
        draft={draft}
        error={save.error}
        onChange={setDraft}
        onSubmit={save.mutate}
        aside={
          <>
            <Section title="Details">
              <Facts
                facts={{
                  User: <UserLink id={userId} />,
                  Watches:
                    objectId === null ? (
                      <PageLink to={typePath(type)} needs="publish">
                        {type}
                      </PageLink>
                    ) : (
                      <ObjectLink object={{ type, objectId, attributes: { name: subscription.objectName } }} />
                    ),
                  Made: <Time value={createdAt} />,
                  By: <UserLink id={createdBy} />,
                }}
              />
            </Section>
            <WebhooksSection subscription={subscription} />
          </>
        }
        buttons={
          <Group gap="xs">
            <Button type="submit" loading={save.isPending}>
              Save
            </Button>
            <Button component={Link} to={scope.to} variant="default">
              Cancel
            </Button>
          </Group>
        }
      />
    </Page>
  );
}
