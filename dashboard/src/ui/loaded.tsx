import { Alert, Skeleton, Stack } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Failure } from './failure.tsx';

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** The loading and error states of a query. A failed refresh keeps what is on screen, which may be a half-filled form. */
export function Loaded<Data>({ query: { data, error, refetch }, children }: LoadedProps<Data>): ReactNode {
  if (data === undefined) return error ? <Failure error={error} retry={refetch} /> : <Loading />;
  return (
    <>
      {error && (
        <Alert color="yellow" py="xs">
          This may be out of date. {error.message}
        </Alert>
      )}
      {children(data)}
    </>
  );
}

function Loading(): ReactNode {
  return (
    <Stack p="md" role="status" aria-label="Loading">
      {['70%', '100%', '85%'].map((width) => (
        <Skeleton key={width} h={18} w={width} />
      ))}
    </Stack>
  );
}
