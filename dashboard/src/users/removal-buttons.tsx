import { Button, Checkbox, Modal, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconTrash, IconUserMinus } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { installation } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
import { confirm } from '../ui/confirm.tsx';
import { Form, FormButtons } from '../ui/form.tsx';
import { Refusal } from '../ui/refusal.tsx';

export function EndMembershipButton({ tenant, userId }: { tenant: string; userId: string }): ReactNode {
  const end = useChange(() => installation.endMembership(tenant, userId), {
    done: 'The membership has ended.',
    goTo: '/users',
  });
  const question = {
    title: `Remove ${userId} from ${tenant}?`,
    consequence:
      'Their groups, inbox, subscriptions, tokens and waiting messages here go too. They stay a user, and a member of their other tenants.',
    action: 'End the membership',
  };
  return (
    <Button variant="default" leftSection={<IconUserMinus size={16} />} onClick={() => confirm(question, end.mutate)}>
      End the membership
    </Button>
  );
}

export function DeleteUserButton({ userId }: { userId: string }): ReactNode {
  const { hasTenants } = useSession();
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button variant="default" leftSection={<IconTrash size={16} />} onClick={open}>
        Delete the user
      </Button>
      <Modal title={`Delete ${userId}${hasTenants ? ' from every tenant' : ''}?`} opened={opened} onClose={close}>
        <DeletionForm user={userId} onCancel={close} />
      </Modal>
    </>
  );
}

function DeletionForm({ user, onCancel }: { user: string; onCancel: () => void }): ReactNode {
  const { hasTenants } = useSession();
  const [erase, setErase] = useState(false);
  const remove = useChange(
    () => installation.request('DELETE /v1/users/{user}', { path: { user }, query: { erase } }),
    {
      done: `The user is ${erase ? 'erased' : 'deleted'}.`,
      goTo: '/users',
      form: { erase },
    },
  );
  return (
    <Form onSubmit={remove.mutate}>
      <Text>
        {hasTenants && 'They leave every tenant that they are a member of. '}Their subscriptions, inbox, password and
        keys go too. This cannot be undone.
      </Text>
      <Checkbox
        label="Also erase who they were"
        description="Their events stay in the log, but lose their data and get the actor “erased”."
        checked={erase}
        onChange={({ target }) => setErase(target.checked)}
      />
      <Refusal error={remove.error} />
      <FormButtons color="red" loading={remove.isPending} onCancel={onCancel}>
        {erase ? 'Erase' : 'Delete'}
      </FormButtons>
    </Form>
  );
}
