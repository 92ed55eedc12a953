import { Alert, Button, Checkbox, Group, SimpleGrid, Stack, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { changedFields, isEmpty } from '../api/changed-fields.ts';
import { fieldError } from '../api/field-error.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { useTypes } from '../definitions/types.ts';
import { refuseObjectName } from '../objects/find-by-name.ts';
import {
  BLANK_SUBSCRIPTION,
  channelDraftOf,
  inputOf,
  schemaFor,
  type SubscriptionDraft,
  subscriptionDraftOf,
} from '../subscriptions/subscription-draft.ts';
import { SubscriptionForm } from '../subscriptions/subscription-form.tsx';
import { useSharedSubscriptions } from '../subscriptions/subscription-link.tsx';
import { TargetInputs } from '../subscriptions/target-inputs.tsx';
import { ReachNote } from '../tenants/reach-note.tsx';
import { confirm } from '../ui/confirm.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { Section } from '../ui/section.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { useVersion } from '../ui/use-version.tsx';
import { refuseUserNames } from '../users/refuse-user-names.ts';
import { LabelInput } from './label-input.tsx';
import { ToDoInputs } from './to-do-inputs.tsx';

type Stored = Schemas['SharedSubscription'];
type Draft = Required<SubscriptionDraft>;

const PARENT = { label: 'Shared subscriptions', to: '/shared-subscriptions' };
const SWITCHES = [
  ['follow', 'Whoever is told starts watching the object'],
  ['overridesMute', 'It gets through a mute'],
  ['required', 'It is required: nobody can leave, mute or reroute it'],
  ['paused', 'Paused'],
] as const;
const DELETE = {
  title: 'Delete this shared subscription?',
  consequence: 'It stops telling anyone. Inbox entries, and the watches that it started, stay.',
  action: 'Delete',
};

export function NewSharedSubscriptionPage(): ReactNode {
  return <Editor />;
}

export function SharedSubscriptionPage(): ReactNode {
  const [, name = ''] = usePathIds();
  // The form starts from the first answer, which must not be a remembered one.
  const query = useAnswer('GET /v1/shared-subscriptions/{name}', { path: { name } }, { gcTime: 0 });
  return (
    <LoadedPage title="Shared subscription" parent={PARENT} query={query}>
      {(stored) => <Editor stored={stored} />}
    </LoadedPage>
  );
}

function draftOf(stored: Stored | undefined): Draft {
  if (!stored) return { ...BLANK_SUBSCRIPTION, channels: [channelDraftOf({ type: 'preferred' })], shared: { to: [] } };
  const { to, label, follow, overridesMute, required, paused, doneWhen, actions } = stored;
  return {
    ...subscriptionDraftOf({ ...stored, userId: '' }),
    shared: { to, label, follow, overridesMute, required, paused, doneWhen, actions },
  };
}

function bodyOf(draft: Draft): Schemas['SharedSubscriptionInput'] {
  return { ...inputOf(draft), ...draft.shared };
}

function Editor({ stored }: { stored?: Stored }): ReactNode {
  const [name, setName] = useState(stored?.name ?? '');
  const [opened] = useState(() => draftOf(stored));
  const [draft, setDraft] = useSetState(opened);
  const isTaken = useSharedSubscriptions().some((other) => other.name === name && !other.isInherited) && !stored;
  const changeShared = (changes: Partial<Draft['shared']>): void =>
    setDraft({ shared: { ...draft.shared, ...changes } });
  const body = bodyOf(draft);
  const changes = changedFields(bodyOf(opened), body);
  const { headers, conflict } = useVersion(stored);
  const save = useChange(
    async () => {
      if (changes.objectId) await refuseObjectName('objectId', draft);
      await refuseUserNames(
        'to',
        body.to.filter((entry) => !opened.shared.to.includes(entry)),
      );
      return tidings.request('PUT /v1/shared-subscriptions/{name}', { path: { name }, body, headers });
    },
    { done: 'Saved.', goTo: PARENT.to, form: { name, ...body }, isUnchanged: stored && isEmpty(changes) },
  );
  const remove = useChange(() => tidings.request('DELETE /v1/shared-subscriptions/{name}', { path: { name } }), {
    done: 'The shared subscription has ended.',
    goTo: PARENT.to,
  });

  return (
    <Page
      title={stored?.name ?? 'New shared subscription'}
      parent={PARENT}
      badge={stored && <StatusBadge status={stored.status} />}
      actions={
        stored && (
          <Button
            variant="default"
            leftSection={<IconTrash size={16} />}
            onClick={() => confirm(DELETE, remove.mutate)}
          >
            Delete
          </Button>
        )
      }
    >
      <ReachNote list="/shared-subscriptions" />
      {stored?.orphanedBecause && (
        <Alert color="red" title="It can match nothing until the definitions fit it again">
          {stored.orphanedBecause}
        </Alert>
      )}
      <SubscriptionForm
        draft={draft}
        error={save.error}
        onChange={setDraft}
        onSubmit={save.mutate}
        conflict={conflict(save.reset)}
        target={
          <>
            <TargetInputs draft={draft} forAnyUser={false} error={save.error} onChange={setDraft} />
            <AudienceInputs draft={draft} error={save.error} onChange={changeShared}>
              <TextInput
                label="Name"
                required
                disabled={!!stored}
                placeholder="involved"
                error={isTaken ? 'Another shared subscription has this name' : fieldError(save.error, 'name')}
                value={name}
                onChange={({ target }) => setName(target.value)}
              />
            </AudienceInputs>
            <ToDoInputs fields={draft.shared} error={save.error} onChange={changeShared} />
          </>
        }
        buttons={
          <Group gap="xs">
            <Button type="submit" disabled={isTaken} loading={save.isPending}>
              Save
            </Button>
            <Button component={Link} to={PARENT.to} variant="default">
              Cancel
            </Button>
          </Group>
        }
      />
    </Page>
  );
}

interface AudienceInputsProps {
  draft: Draft;
  error: Error | null;
  onChange: (changes: Partial<Draft['shared']>) => void;
  /** The input for the name. */
  children: ReactNode;
}

function AudienceInputs({ draft, error, onChange, children }: AudienceInputsProps): ReactNode {
  const { to, label } = draft.shared;
  const schema = schemaFor(useTypes().data ?? [], draft);
  const suggestions = [
    'actor',
    'readers',
    ...['attribute', 'added', 'removed'].flatMap((kind) =>
      [...schema.attributes.keys()].map((name) => `${kind}:${name}`),
    ),
    ...[...schema.arguments.keys()].map((name) => `argument:${name}`),
  ];
  return (
    <Section title="Whom to tell">
      <Stack>
        <ListInput
          label="Recipients"
          withAsterisk
          required={to.length === 0}
          description="Each is user:<id>, group:<name>, attribute:<path>, argument:<path>, added:<path>, removed:<path>, actor or readers. A group's name may hold an attribute: group:team-{team}."
          data={suggestions}
          splitChars={['\n']}
          error={fieldError(error, 'to')}
          value={to}
          onChange={(to) => onChange({ to })}
        />
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          {children}
          <LabelInput
            label="Reason in words"
            placeholder="You were mentioned"
            error={fieldError(error, 'label')}
            value={label}
            onChange={(label) => onChange({ label })}
          />
        </SimpleGrid>
        {SWITCHES.map(([field, words]) => (
          <Checkbox
            key={field}
            label={words}
            checked={!!draft.shared[field]}
            onChange={({ target }) => onChange({ [field]: target.checked })}
          />
        ))}
      </Stack>
    </Section>
  );
}
