import { Modal, Text, TextInput } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconTrash } from '@tabler/icons-react';
import { type ReactNode, useRef, useState } from 'react';
import { expandRoles } from '../../../src/api/roles.ts';
import { isTransient } from '../../../src/client/retry.ts';
import { fieldError } from '../api/field-error.ts';
import { TENANT } from '../api/tenant.ts';
import { type Body, type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useList } from '../api/use-list.ts';
import { confirm } from '../ui/confirm.tsx';
import { AddButton } from '../ui/form-card.tsx';
import { Form, FormButtons } from '../ui/form.tsx';
import { IconButton } from '../ui/icon-button.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { showSecret } from '../ui/show-secret.tsx';
import { Time } from '../ui/time.tsx';
import { RolesInput } from './roles-input.tsx';
import type { User } from './use-user-form.ts';

export function KeysSection({ user }: { user: User }): ReactNode {
  const list = useList('GET /v1/users/{user}/keys', { path: { user: user.id } });
  const [adding, { open, close }] = useDisclosure();
  const revoke = useChange(
    (id: string) => tidings.request('DELETE /v1/users/{user}/keys/{id}', { path: { user: user.id, id } }),
    { done: 'The key is revoked.' },
  );
  const askToRevoke = ({ id, name }: Schemas['Key']) =>
    confirm(
      { title: `Revoke the key "${name}"?`, consequence: 'Whatever uses it stops working at once.', action: 'Revoke' },
      () => revoke.mutate(id),
    );

  return (
    <Section
      title="API keys"
      description={`For programs that act as this user${TENANT ? `, in ${TENANT} alone` : ''}.`}
      flush
      actions={<AddButton onClick={open}>New key</AddButton>}
    >
      <Modal title="New API key" opened={adding} onClose={close}>
        <NewKeyForm user={user} onClose={close} />
      </Modal>
      <PagedTable
        list={list}
        empty={<Nothing>There are none.</Nothing>}
        keyOf={({ id }) => id}
        tenantOf={({ tenant }) => tenant}
        columns={[
          {
            title: 'Key',
            cell: ({ name, roles }) => (
              <>
                <Text fw={500}>{name}</Text>
                <Text size="xs" c="dimmed">
                  {roles.join(', ')}
                </Text>
              </>
            ),
          },
          { title: 'Made', tight: true, secondary: true, cell: ({ createdAt }) => <Time value={createdAt} dimmed /> },
          {
            title: 'Actions',
            header: null,
            tight: true,
            cell: (key) => <IconButton label="Revoke" icon={IconTrash} onClick={() => askToRevoke(key)} />,
          },
        ]}
      />
    </Section>
  );
}

/** A key whose answer was lost is of no use, since nobody has seen it. So the next attempt revokes it. */
function useKeyMaker(user: string): (body: Body<'POST /v1/users/{user}/keys'>) => Promise<{ key: string }> {
  const unanswered = useRef<(key: Schemas['Key']) => boolean>(undefined);
  return async (body) => {
    const before = await tidings.list('GET /v1/users/{user}/keys', { path: { user } }).all();
    // More than one would mean that someone else is making keys of that name too.
    const [lost, another] = before.filter((key) => unanswered.current?.(key));
    if (lost && !another) await tidings.request('DELETE /v1/users/{user}/keys/{id}', { path: { user, id: lost.id } });
    return tidings.request('POST /v1/users/{user}/keys', { path: { user }, body }).catch((error: unknown) => {
      if (isTransient(error))
        unanswered.current = ({ id, name }) => name === body.name && before.every((old) => old.id !== id);
      throw error;
    });
  };
}

function NewKeyForm({ user, onClose }: { user: User; onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  // A key that is made in a tenant may be handed to that customer, so it is never an admin's.
  const offered = expandRoles(user.roles).filter((role) => !TENANT || role !== 'admin');
  const [roles, setRoles] = useState(user.roles.every((role) => offered.includes(role)) ? user.roles : offered);
  const makeKey = useKeyMaker(user.id);
  const create = useChange(() => makeKey({ name, roles }), {
    form: { name, roles },
    onDone({ key }) {
      onClose();
      showSecret(`The key "${name}"`, key);
    },
  });

  return (
    <Form onSubmit={create.mutate}>
      <TextInput
        label="Name"
        required
        data-autofocus
        placeholder="What will use it"
        error={fieldError(create.error, 'name')}
        value={name}
        onChange={({ target }) => setName(target.value)}
      />
      {offered.length > 1 && (
        <RolesInput offered={offered} error={fieldError(create.error, 'roles')} value={roles} onChange={setRoles} />
      )}
      <Refusal error={create.error} />
      <FormButtons loading={create.isPending} onCancel={onClose}>
        Make the key
      </FormButtons>
    </Form>
  );
}
