import { PasswordInput, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import type { ReactNode } from 'react';
import type { Role } from '../../../src/api/roles.ts';
import { fieldError } from '../api/field-error.ts';
import { installation, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useCreation } from '../api/use-creation.ts';
import { useSession } from '../session/session.ts';
import { Form, FormButtons } from '../ui/form.tsx';
import { userPath } from '../ui/links.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { RolesInput } from './roles-input.tsx';

export function NewUserForm({ onCancel }: { onCancel: () => void }): ReactNode {
  const { may } = useSession();
  const [{ id, name, email, password, roles }, setDraft] = useSetState({
    id: '',
    name: '',
    email: '',
    password: '',
    roles: ['subscriber'] as Role[],
  });
  const body = { name: name || undefined, email: email || undefined, password: password || undefined, roles };
  const createIfFree = useCreation('user');
  const create = useChange(
    () =>
      createIfFree(
        id,
        () => installation.user(id).get(),
        () => tidings.user(id).put(body),
      ),
    { done: 'The user is made.', goTo: ({ id }) => userPath(id), form: { user: id, ...body } },
  );

  return (
    <Form onSubmit={create.mutate}>
      <TextInput
        label="User id"
        required
        data-autofocus
        autoComplete="off"
        autoCapitalize="none"
        description="What they sign in with, and what your application calls them."
        error={fieldError(create.error, 'user')}
        value={id}
        onChange={({ target }) => setDraft({ id: target.value })}
      />
      <TextInput
        label="Name"
        error={fieldError(create.error, 'name')}
        value={name}
        onChange={({ target }) => setDraft({ name: target.value })}
      />
      <TextInput
        label="Email address"
        inputMode="email"
        error={fieldError(create.error, 'email')}
        value={email}
        onChange={({ target }) => setDraft({ email: target.value.trim() })}
      />
      <PasswordInput
        label="Password"
        autoComplete="new-password"
        description="At least 8 characters. With none they cannot sign in here."
        error={fieldError(create.error, 'password')}
        value={password}
        onChange={({ target }) => setDraft({ password: target.value })}
      />
      {may('administer') && (
        <RolesInput value={roles} error={fieldError(create.error, 'roles')} onChange={(roles) => setDraft({ roles })} />
      )}
      <Refusal error={create.error} />
      <FormButtons loading={create.isPending} onCancel={onCancel}>
        Make the user
      </FormButtons>
    </Form>
  );
}
