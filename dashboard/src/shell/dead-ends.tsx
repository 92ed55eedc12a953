import { Button } from '@mantine/core';
import { IconLock, IconMapOff } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link, useRouteError } from 'react-router';
import { Empty } from '../ui/empty.tsx';
import { Failure } from '../ui/failure.tsx';
import { Page } from '../ui/page.tsx';

const HOME = (
  <Button component={Link} to="/" variant="default">
    Go to the start
  </Button>
);

export function NotFoundPage(): ReactNode {
  return (
    <Page title="Not found">
      <Empty icon={IconMapOff} title="There is no such page" action={HOME} />
    </Page>
  );
}

export function ForbiddenPage(): ReactNode {
  return (
    <Page title="Not allowed">
      <Empty icon={IconLock} title="Your roles do not open this page" action={HOME}>
        An admin can give you more.
      </Empty>
    </Page>
  );
}

/** The usual cause is an upgrade, after which an open tab asks for files that are gone. */
export function CrashPage(): ReactNode {
  return <Failure error={useRouteError() as Error} retry={() => location.reload()} />;
}
