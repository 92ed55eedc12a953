import { Button, Group } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'react-router';
import { notFoundAt } from '../api/field-error.ts';
import { tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { refuseObjectName } from '../objects/find-by-name.ts';
import { useSession } from '../session/session.ts';
import { useIsMember } from '../tenants/use-memberships.ts';
import { confirm } from '../ui/confirm.tsx';
import { newKey } from '../ui/new-key.ts';
import { Page } from '../ui/page.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { useScope } from './scope.ts';
import { showNewSecrets } from './show-new-secrets.ts';
import { BLANK_SUBSCRIPTION, inputOf, type SubscriptionDraft } from './subscription-draft.ts';
import { SubscriptionForm } from './subscription-form.tsx';
import { TargetInputs } from './target-inputs.tsx';

const REPLACE = {
  title: 'Replace the subscription that is there?',
  consequence:
    'The user already subscribes to such an event here. Its filters, channels and options give way to these.',
  action: 'Replace',
};

export function NewSubscriptionPage(): ReactNode {
  const scope = useScope();
  const { userId } = useSession();
  const [{ guide, event, ...given }] = useUrlState('userId', 'type', 'objectId', 'event', 'guide');
  const [edited, setDraft] = useSetState<Omit<SubscriptionDraft, 'userId'> & { userId?: string }>({
    ...BLANK_SUBSCRIPTION,
    userId: undefined,
    ...given,
    events: event ? [event] : [],
    ...(scope.own && { userId }),
    channels: guide ? [{ key: newKey(), type: 'email' }] : [],
  });
  // Only a member can subscribe.
  const suggested = useIsMember(userId) ? userId : '';
  const draft = useMemo(() => ({ ...edited, userId: edited.userId ?? suggested }), [edited, suggested]);
  const back = guide ? '/' : scope.to;

  const subscribe = useChange(() => subscribeToEach(draft), { done: 'Subscribed.', goTo: back, form: edited });
  const submit = useChange(() => refuseObjectName('objectId', draft).then(() => wouldReplace(draft)), {
    form: edited,
    onDone: (replaces) => (replaces ? confirm(REPLACE, subscribe.mutate) : subscribe.mutate()),
  });
  const error = submit.error ?? subscribe.error;

  return (
    <Page title="New subscription" parent={scope}>
      <SubscriptionForm
        draft={draft}
        error={error}
        onChange={setDraft}
        onSubmit={submit.mutate}
        target={<TargetInputs draft={draft} forAnyUser={!scope.own} error={error} onChange={setDraft} />}
        buttons={
          <Group gap="xs">
            <Button type="submit" loading={submit.isPending || subscribe.isPending}>
              Subscribe
            </Button>
            <Button component={Link} to={back} variant="default">
              Cancel
            </Button>
          </Group>
        }
      />
    </Page>
  );
}

/** Also throws if a filter does not suit one of several events, so that none of them is stored. */
async function wouldReplace(draft: SubscriptionDraft): Promise<boolean> {
  const checks = draft.events.map(async (event) => {
    const body = { ...inputOf(draft, event), channels: [] };
    const { type, objectId } = body;
    const there = await tidings
      .user(draft.userId)
      .subscriptions({ type, objectId, event })
      .all()
      .catch(notFoundAt('user'));
    if (draft.events.length > 1) {
      await tidings.request('POST /v1/users/{user}/subscriptions/preview', { path: { user: draft.userId }, body });
    }
    return there;
  });
  return (await Promise.all(checks)).flat().length > 0;
}

/** A webhook's new secret is passed on to the later events, so that the receiver needs only one. */
async function subscribeToEach(draft: SubscriptionDraft): Promise<void> {
  let { channels } = draft;
  for (const event of draft.events) {
    const made = await tidings.user(draft.userId).subscribe(inputOf({ ...draft, channels }, event));
    showNewSecrets(made);
    channels = channels.map((channel, index) => ({
      ...channel,
      secret: channel.secret ?? made.channels[index]?.secret,
    }));
  }
}
