import { Select, Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { inTenant } from '../api/tenant.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useSession } from '../session/session.ts';
import { LinkedTenant } from '../ui/links.tsx';
import { Loaded } from '../ui/loaded.tsx';

const OFFERED = 20;

interface InOneTenantProps {
  /** Lists what a tenant has put in place of the installation's, which goes by name. */
  own: 'GET /v1/timers' | 'GET /v1/shared-subscriptions';
  /** Undefined if nothing can replace it. */
  name: string | undefined;
  /** They find the tenant in `LinkedTenant`. */
  children: ReactNode;
}

/** What the installation has put acts on each tenant's objects and members, so it is shown in one that the user picks. */
export function InOneTenant(props: InOneTenantProps): ReactNode {
  const { lacksTenant } = useSession();
  const first = useAnswer('GET /v1/tenants', { query: { limit: 1 } }, { enabled: lacksTenant });
  if (!lacksTenant) return props.children;
  return (
    <Loaded query={first}>
      {({ items: [tenant] }) =>
        tenant ? <InPickedTenant first={tenant.id} {...props} /> : <Text c="dimmed">There are no tenants.</Text>
      }
    </Loaded>
  );
}

function InPickedTenant({ first, own, name, children }: InOneTenantProps & { first: string }): ReactNode {
  const [tenant, setTenant] = useState(first);
  const [typed, setTyped] = useState('');
  const [search] = useDebouncedValue(typed === tenant ? '' : typed.trim(), 200);
  const query = { search: search || undefined, limit: OFFERED };
  const found = useAnswer('GET /v1/tenants', { query }, { placeholderData: keepPreviousData }).data?.items ?? [];
  const replacements = useAnswer(own, { query: { limit: 1000 }, ...inTenant(tenant) });
  return (
    <Stack gap="sm">
      <Select
        label="In the tenant"
        searchable
        allowDeselect={false}
        data={[...new Set([...found.map(({ id }) => id), tenant])]}
        // The server has searched, and by name too.
        filter={({ options }) => options}
        value={tenant}
        onSearchChange={setTyped}
        onChange={(id) => id && setTenant(id)}
      />
      <Loaded query={replacements}>
        {({ items }) =>
          items.some((one) => one.name === name) ? (
            <Text c="dimmed">This tenant has one of its own with this name, which takes its place.</Text>
          ) : (
            <LinkedTenant key={tenant} value={tenant}>
              {children}
            </LinkedTenant>
          )
        }
      </Loaded>
    </Stack>
  );
}
