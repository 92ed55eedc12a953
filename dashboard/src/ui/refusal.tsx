import { Alert } from '@mantine/core';
import { IconAlertCircle } from '@tabler/icons-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { UnauthenticatedError, VetoError } from '../api/tidings.ts';
import { token } from '../api/token.ts';

/** Why a form was not accepted. It also brings the first faulty field into sight. */
export function Refusal({ error }: { error: Error | null }): ReactNode {
  const alert = useRef<HTMLDivElement>(null);
  const shown = useRef<unknown>(null);
  useEffect(() => {
    // What is left of a refusal while it is being mended must not pull the page from under the user.
    if (!error || [error, error.cause].includes(shown.current)) return;
    shown.current = error;
    const field = alert.current?.closest('form')?.querySelector('[aria-invalid=true], [data-invalid]');
    field?.closest('details')?.setAttribute('open', '');
    field?.scrollIntoView({ block: 'center' });
  }, [error]);

  if (!error) return null;
  const hasSignedInSince = error instanceof UnauthenticatedError && token.get();
  return (
    <Alert
      ref={alert}
      color="red"
      icon={<IconAlertCircle />}
      title={error instanceof VetoError && 'A rule refused it'}
      style={{ whiteSpace: 'pre-line' }}
    >
      {hasSignedInSince ? 'Your login had ended, so this was not done. Try again.' : error.message}
    </Alert>
  );
}
