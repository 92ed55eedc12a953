import { Alert } from '@mantine/core';
import { IconAlertCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { VetoError } from '../api/tidings.ts';

/** Why a form was not accepted. */
export function Refusal({ error }: { error: Error | null }): ReactNode {
  if (!error) return null;
  return (
    <Alert
      color="red"
      icon={<IconAlertCircle />}
      title={error instanceof VetoError && 'A rule refused it'}
      style={{ whiteSpace: 'pre-line' }}
    >
      {error.message}
    </Alert>
  );
}
