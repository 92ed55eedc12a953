import { Button, Modal, NavLink, VisuallyHidden } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconBuilding, IconBuildings, IconSelector } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useLocation } from 'react-router';
import { hrefIn, TENANT } from '../api/tenant.ts';
import { useSession } from '../session/session.ts';
import { TenantChoice } from '../tenants/tenant-choice.tsx';
import { useThisTenant } from '../tenants/use-this-tenant.ts';
import { destinationAt, needsTenant } from './sections.ts';

export function TenantSwitcher(): ReactNode {
  const session = useSession();
  const name = useThisTenant()?.name ?? TENANT;
  const [opened, { open, close }] = useDisclosure();
  const destination = destinationAt(useLocation().pathname);
  // Only the section is kept, since the ids in a path or a search mean nothing in another tenant.
  const section = destination && destination.scope !== 'installation' ? destination.path : '/';
  const isAdmin = session.may('administer');
  const Icon = TENANT ? IconBuilding : IconBuildings;
  const look = {
    variant: 'default',
    fullWidth: true,
    maw: 320,
    miw: 0,
    px: 'sm',
    leftSection: <Icon size={18} stroke={1.7} />,
    styles: { label: { flex: 1 } },
    children: (
      <>
        <VisuallyHidden>Tenant: </VisuallyHidden>
        <span className="one-line">{name ?? (isAdmin ? 'All tenants' : 'Choose a tenant')}</span>
      </>
    ),
  };
  if (session.isBound) return <Button {...look} component="div" style={{ pointerEvents: 'none' }} />;

  return (
    <>
      <Button {...look} rightSection={<IconSelector size={16} />} onClick={open} />
      <Modal title="Choose a tenant" opened={opened} onClose={close} centered={false}>
        <TenantChoice actionOf={(id) => ({ href: hrefIn(id, section) })}>
          {session.may('manageUsers') && (
            <NavLink
              href={hrefIn(undefined, !needsTenant(session, section) ? section : isAdmin ? '/' : '/tenants')}
              label={isAdmin ? 'All tenants' : 'No tenant'}
              description="Users, and what holds in every tenant"
              active={!TENANT}
            />
          )}
        </TenantChoice>
      </Modal>
    </>
  );
}
