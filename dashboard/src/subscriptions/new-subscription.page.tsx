import { Button, Group } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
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
  consequence: 'The user already subscribes to this event here. Its filters, channels and options give way to these.',
  action: 'Replace',
};

export function NewSubscriptionPage(): ReactNode {
  const scope = useScope();
  const { userId } = useSession();
  const [{ guide, ...given }] = useUrlState('userId', 'type', 'objectId', 'event', 'guide');
  const [draft, setDraft] = useSetState<SubscriptionDraft>({
    ...BLANK_SUBSCRIPTION,
    userId,
    ...given,
    ...(scope.own && { userId }),
    channels: guide ? [{ key: newKey(), type: 'email' }] : [],
  });
  const back = guide ? '/' : scope.to;

  const subscribe = useChange(() => tidings.user(draft.userId).subscribe(inputOf(draft)), {
    done: 'Subscribed.',
    goTo: back,
    inForm: true,
    onDone: showNewSecrets,
  });
  const submit = useChange(
    () => {
      const { type, objectId, event } = inputOf(draft);
      return tidings.user(draft.userId).subscriptions({ type, objectId, event }).all();
    },
    { inForm: true, onDone: (same) => (same.length > 0 ? confirm(REPLACE, subscribe.mutate) : subscribe.mutate()) },
  );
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
