import { TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { fieldError, notFoundAt } from '../api/field-error.ts';
import { installation, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { Form, FormButtons } from '../ui/form.tsx';
import { userPath } from '../ui/links.tsx';
import { ListInput } from '../ui/list-input.tsx';
import { Refusal } from '../ui/refusal.tsx';

/** Makes a user whom the installation already has a member of the tenant. */
export function NewMemberForm({ onCancel }: { onCancel: () => void }): ReactNode {
  const [{ id, groups }, setDraft] = useSetState({ id: '', groups: [] as string[] });
  const add = useChange(
    async () => {
      // A misspelt id would otherwise make a new user.
      await installation.user(id).get().catch(notFoundAt('user'));
      return tidings.user(id).put(groups.length > 0 ? { groups } : {});
    },
    { done: 'They are a member.', goTo: ({ id }) => userPath(id), form: { user: id, groups } },
  );

  return (
    <Form onSubmit={add.mutate}>
      <TextInput
        label="User id"
        required
        data-autofocus
        autoComplete="off"
        autoCapitalize="none"
        description="Of someone who is a user already."
        error={fieldError(add.error, 'user')}
        value={id}
        onChange={({ target }) => setDraft({ id: target.value })}
      />
      <ListInput
        label="Groups"
        placeholder="Add a group"
        error={fieldError(add.error, 'groups')}
        value={groups}
        onChange={(groups) => setDraft({ groups })}
      />
      <Refusal error={add.error} />
      <FormButtons loading={add.isPending} onCancel={onCancel}>
        Add the member
      </FormButtons>
    </Form>
  );
}
