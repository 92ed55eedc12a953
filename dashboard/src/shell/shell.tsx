import { AppShell, Burger, Button, Container, Group, Text } from '@mantine/core';
import { useDisclosure, useMediaQuery } from '@mantine/hooks';
import { type ReactNode, useEffect } from 'react';
import { type Location, ScrollRestoration, useLocation } from 'react-router';
import { catchUp } from '../api/query-client.ts';
import { BASE_PATH } from '../api/tenant.ts';
import { useSession } from '../session/session.ts';
import { InactiveNote } from '../tenants/inactive-note.tsx';
import { AccountMenu } from './account-menu.tsx';
import { AllowedPage } from './allowed-page.tsx';
import logo from './logo.svg';
import { ApiLinks, Navigation } from './navigation.tsx';
import { TenantSwitcher } from './tenant-switcher.tsx';

const LOGO = <img src={logo} alt="" width={26} height={26} />;
const BRAND = (
  <Group gap="xs">
    {LOGO}
    <Text fw={650} size="lg">
      Tidings
    </Text>
  </Group>
);

/** The router gives every page that is loaded afresh the key `default`, so each would open where the last was left. */
function scrollKeyOf({ key, pathname, search }: Location): string {
  return key === 'default' ? BASE_PATH + pathname + search : key;
}

export function Shell(): ReactNode {
  const { hasTenants } = useSession();
  const [opened, { toggle, close }] = useDisclosure();
  const narrow = !useMediaQuery('(min-width: 62em)', true, { getInitialValueInEffect: false });
  const { pathname } = useLocation();
  useEffect(catchUp, [pathname]);

  return (
    <AppShell
      header={{ height: narrow ? 56 : 0 }}
      navbar={{ width: 236, breakpoint: 'md', collapsed: { mobile: !opened } }}
    >
      <Button component="a" href="#content" className="skip-link">
        Skip to the content
      </Button>
      {narrow && (
        <AppShell.Header>
          <Group h="100%" px="md" justify="space-between" wrap="nowrap">
            {hasTenants ? LOGO : BRAND}
            {hasTenants && <TenantSwitcher />}
            <Burger opened={opened} onClick={toggle} size="sm" aria-label="Navigation" aria-expanded={opened} />
          </Group>
        </AppShell.Header>
      )}
      <AppShell.Navbar inert={narrow && !opened}>
        {!narrow && (
          <AppShell.Section p="lg" pb="xs">
            {BRAND}
          </AppShell.Section>
        )}
        {!narrow && hasTenants && (
          <AppShell.Section px="sm">
            <TenantSwitcher />
          </AppShell.Section>
        )}
        <AppShell.Section grow p="sm" style={{ overflowY: 'auto' }}>
          <Navigation onNavigate={close} />
        </AppShell.Section>
        <AppShell.Section p="sm" pt={4}>
          <ApiLinks />
          <AccountMenu />
        </AppShell.Section>
      </AppShell.Navbar>
      <AppShell.Main id="content" inert={narrow && opened}>
        <Container size={1280} p={narrow ? 'md' : 'xl'}>
          <InactiveNote />
          <AllowedPage />
        </Container>
      </AppShell.Main>
      <ScrollRestoration getKey={scrollKeyOf} />
    </AppShell>
  );
}
