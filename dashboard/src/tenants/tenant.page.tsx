import { Box, Button, Modal, Text, TextInput } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconLogin2, IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { hrefIn } from '../api/tenant.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { Form, FormButtons } from '../ui/form.tsx';
import { LoadedPage, Page } from '../ui/page.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { TenantForm } from './tenant-form.tsx';

const PARENT = { label: 'Tenants', to: '/tenants' };

export function TenantPage(): ReactNode {
  const [tenant = ''] = usePathIds();
  return (
    <LoadedPage title="Tenant" parent={PARENT} query={useAnswer('GET /v1/tenants/{tenant}', { path: { tenant } })}>
      {(tenant) => <TenantDetails tenant={tenant} />}
    </LoadedPage>
  );
}

function TenantDetails({ tenant }: { tenant: Schemas['Tenant'] }): ReactNode {
  const { id, name, active } = tenant;
  const [deleting, { open, close }] = useDisclosure();
  return (
    <Page
      title={name ?? id}
      description={name && id}
      parent={PARENT}
      badge={<StatusBadge status={active ? 'active' : 'inactive'} />}
      actions={
        <>
          <Button component="a" href={hrefIn(id, '/')} variant="default" leftSection={<IconLogin2 size={16} />}>
            Open the tenant
          </Button>
          <Button variant="default" leftSection={<IconTrash size={16} />} onClick={open}>
            Delete the tenant
          </Button>
        </>
      }
    >
      <Modal title={`Delete ${id}?`} opened={deleting} onClose={close}>
        <DeletionForm id={id} onCancel={close} />
      </Modal>
      <Box maw={760}>
        <TenantForm tenant={tenant} />
      </Box>
    </Page>
  );
}

function DeletionForm({ id, onCancel }: { id: string; onCancel: () => void }): ReactNode {
  const [typed, setTyped] = useState('');
  const remove = useChange(() => tidings.deleteTenant(id), {
    done: 'The tenant is deleted.',
    goTo: PARENT.to,
    form: {},
  });
  return (
    <Form onSubmit={remove.mutate}>
      <Text>
        Its objects, events, inboxes, subscriptions, keys and waiting messages go with it. Its members stay as users.
        This cannot be undone.
      </Text>
      <TextInput
        label="Type its id to confirm"
        data-autofocus
        autoComplete="off"
        autoCapitalize="none"
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      <Refusal error={remove.error} />
      <FormButtons color="red" disabled={typed.trim() !== id} loading={remove.isPending} onCancel={onCancel}>
        Delete
      </FormButtons>
    </Form>
  );
}
