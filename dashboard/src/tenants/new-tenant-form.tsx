import { Alert, Checkbox, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { fieldError } from '../api/field-error.ts';
import { ApiError, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useCreation } from '../api/use-creation.ts';
import { Form, FormButtons } from '../ui/form.tsx';
import { tenantPath } from '../ui/links.tsx';
import { Refusal } from '../ui/refusal.tsx';

const wasDeleted = (error: Error | null): boolean => error instanceof ApiError && error.code === 'tenant_deleted';

export function NewTenantForm({ onCancel }: { onCancel: () => void }): ReactNode {
  const [{ id, name, reuse }, setDraft] = useSetState({ id: '', name: '', reuse: false });
  const [deletedId, setDeletedId] = useState<string>();
  const createIfFree = useCreation('tenant');
  const create = useChange(
    () =>
      createIfFree(
        id,
        () => tidings.getTenant(id),
        () => tidings.putTenant(id, { name: name || undefined, reuse }),
      ),
    { done: 'The tenant is made.', goTo: ({ id }) => tenantPath(id), form: { tenant: id, name, reuse } },
  );

  return (
    <Form onSubmit={() => create.mutate(undefined, { onError: (error) => wasDeleted(error) && setDeletedId(id) })}>
      <TextInput
        label="Tenant id"
        required
        data-autofocus
        autoComplete="off"
        autoCapitalize="none"
        description="What your application calls it. It cannot be changed."
        error={fieldError(create.error, 'tenant')}
        value={id}
        onChange={({ target }) => setDraft({ id: target.value, reuse: false })}
      />
      <TextInput
        label="Name"
        error={fieldError(create.error, 'name')}
        value={name}
        onChange={({ target }) => setDraft({ name: target.value })}
      />
      {id === deletedId && (
        <Alert color="yellow" title="A deleted tenant had this id">
          <Checkbox
            label="Reuse the id"
            required
            mb="xs"
            checked={reuse}
            onChange={({ target }) => setDraft({ reuse: target.checked })}
          />
          The new tenant starts empty, and no token, key or link of the old one works in it.
        </Alert>
      )}
      {!wasDeleted(create.error) && <Refusal error={create.error} />}
      <FormButtons loading={create.isPending} onCancel={onCancel}>
        Make the tenant
      </FormButtons>
    </Form>
  );
}
