import { Center } from '@mantine/core';
import { ModalsProvider } from '@mantine/modals';
import { type ReactNode, useSyncExternalStore } from 'react';
import { token } from '../api/token.ts';
import { useAnswer } from '../api/use-answer.ts';
import { Failure } from '../ui/failure.tsx';
import { IdentityContext } from './session.ts';
import { SignInPage } from './sign-in.page.tsx';

/** Asks for a login in place of any page, so that a link still leads where it pointed. */
export function SessionGate({ children }: { children: ReactNode }): ReactNode {
  const current = useSyncExternalStore(token.subscribe, token.get);
  return current ? <Identified key={current}>{children}</Identified> : <SignInPage />;
}

function Identified({ children }: { children: ReactNode }): ReactNode {
  const { data, error, refetch } = useAnswer('GET /v1/auth/identity', {});
  if (!data) return <Center h="100dvh">{error && <Failure error={error} retry={refetch} />}</Center>;
  return (
    <IdentityContext value={data}>
      <ModalsProvider>{children}</ModalsProvider>
    </IdentityContext>
  );
}
