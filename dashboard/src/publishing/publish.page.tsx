import { Button, Group, Text } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { IconSend } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { randomId } from '../../../src/client/encode.ts';
import { type Operation, type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { findEvent, findType, type Type, useTypes } from '../definitions/types.ts';
import { Verdicts } from '../events/verdicts.tsx';
import { refuseObjectName } from '../objects/find-by-name.ts';
import { useSession } from '../session/session.ts';
import { Columns } from '../ui/columns.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Form } from '../ui/form.tsx';
import { counted } from '../ui/format.ts';
import { Loaded } from '../ui/loaded.tsx';
import { Page } from '../ui/page.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';
import { useUrlState } from '../ui/url-state.ts';
import { refuseUserNames } from '../users/refuse-user-names.ts';
import { BLANK_OPERATION, isErasure, kindOf, OPERATION, type OperationDraft, operationOf } from './operation-draft.ts';
import { OperationInputs } from './operation-inputs.tsx';

export function PublishPage(): ReactNode {
  return (
    <Page
      title="Publish an event"
      description="It is a real event: subscribers are told, and mail and webhooks go out."
    >
      <Loaded query={useTypes()}>{(types) => <PublishForm types={types} />}</Loaded>
    </Page>
  );
}

function PublishForm({ types }: { types: Type[] }): ReactNode {
  const { may } = useSession();
  const navigate = useNavigate();
  const [given] = useUrlState('type', 'event', 'objectId');
  const [draft, setDraft] = useSetState<OperationDraft>({ ...BLANK_OPERATION, ...given });
  // It lasts until the form is edited or an answer comes, so that pressing again after a lost one publishes nothing more.
  const [idempotencyKey, setKey] = useState(randomId);
  const withdraws = kindOf(draft) === 'withdraw';

  async function operations(): Promise<Operation[]> {
    if (kindOf(draft) !== 'create') await refuseObjectName(`${OPERATION}.objectId`, draft);
    await refuseObjectName(`${OPERATION}.parent`, { type: draft.parentType, objectId: draft.parentId });
    if (may('manageUsers')) await refuseUserNames(`${OPERATION}.readers`, draft.readers);
    return [operationOf(draft, findType(types, draft.type), findEvent(types, draft.type, draft.event))];
  }

  const trial = useMutation({
    mutationFn: async () => tidings.request('POST /v1/explain', { body: { operations: await operations() } }),
  });
  const publish = useChange(async () => tidings.publish(await operations(), { idempotencyKey }), {
    form: draft,
    done: isErasure(draft)
      ? 'The object is erased.'
      : withdraws
        ? 'Any event with that key is withdrawn.'
        : describeOutcome,
    onDone({ events: [event] }) {
      setKey(randomId());
      if (event && may('inspect')) void navigate(`/events/${event.id}`);
    },
  });

  function submit(): void {
    if (withdraws) {
      const consequence = 'Its inbox entries, waiting messages and data are removed. This cannot be undone.';
      return confirm(
        { title: `Withdraw ${draft.event} ${draft.key}?`, consequence, action: 'Withdraw' },
        publish.mutate,
      );
    }
    if (draft.event !== 'DeleteObject') return publish.mutate();
    if (isErasure(draft)) {
      const consequence = 'It is removed with all its events, inbox entries and deliveries. This cannot be undone.';
      return confirm({ title: `Erase ${draft.type} ${draft.objectId}?`, consequence, action: 'Erase' }, publish.mutate);
    }
    const consequence = `${kindOf(draft) === 'delete' ? 'The stored object is removed, and the' : 'If it is not stored here, the'} subscriptions on it end.`;
    confirm({ title: `Delete ${draft.type} ${draft.objectId}?`, consequence, action: 'Delete' }, publish.mutate);
  }

  function edit(changes: Partial<OperationDraft>): void {
    setDraft(changes);
    setKey(randomId());
    trial.reset();
  }

  return (
    <Columns
      aside={
        may('inspect') && (
          <Section
            title="Who would be told?"
            description="A dry run stores nothing and tells nobody."
            actions={
              <Button
                size="xs"
                variant="default"
                disabled={!draft.type || !draft.event || withdraws}
                loading={trial.isPending}
                onClick={() => trial.mutate()}
              >
                Dry run
              </Button>
            }
          >
            <div aria-live="polite">
              <Refusal error={trial.error} />
              {trial.data?.events.length === 0 && <Text>It would change nothing, and so raise no event.</Text>}
              {trial.data?.events.map((explained, index) => (
                <Verdicts key={index} explained={explained} none="Nobody subscribes to it." />
              ))}
            </div>
          </Section>
        )
      }
    >
      <Form onSubmit={submit}>
        <OperationInputs types={types} draft={draft} error={trial.error ?? publish.error} onChange={edit} />
        <Refusal error={publish.error} />
        <Group>
          <Button type="submit" leftSection={<IconSend size={16} />} loading={publish.isPending}>
            {withdraws ? 'Withdraw' : 'Publish'}
          </Button>
        </Group>
      </Form>
    </Columns>
  );
}

function describeOutcome({ events: [event] }: Schemas['SaveResult']): string {
  if (!event) return 'Saved. It raised no event that is recorded.';
  return `Published ${event.event} to ${counted(event.recipients, 'inbox', 'inboxes')}.`;
}
