import { Button } from '@mantine/core';
import { IconAlertTriangle, IconZoomQuestion } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { NotFoundError } from '../api/tidings.ts';
import { Empty } from './empty.tsx';

/** Stands in for something that could not be loaded. */
export function Failure({ error, retry }: { error: Error; retry: () => unknown }): ReactNode {
  if (error instanceof NotFoundError)
    return (
      <Empty icon={IconZoomQuestion} title="Not found">
        {error.message}
      </Empty>
    );
  return (
    <div role="alert">
      <Empty
        icon={IconAlertTriangle}
        color="red"
        title="This could not be loaded"
        action={
          <Button variant="default" onClick={() => void retry()}>
            Try again
          </Button>
        }
      >
        {error.message}
      </Empty>
    </div>
  );
}
