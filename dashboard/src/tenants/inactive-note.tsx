import { Alert } from '@mantine/core';
import type { ReactNode } from 'react';
import { useThisTenant } from './use-this-tenant.ts';

/** Those who manage an inactive tenant can still open it, and its pages would look as if all were well. */
export function InactiveNote(): ReactNode {
  if (useThisTenant()?.active !== false) return null;
  return (
    <Alert color="yellow" role="status" title="This tenant is inactive" mb="lg">
      Its members are shut out, and nothing is sent, until it is active again.
    </Alert>
  );
}
