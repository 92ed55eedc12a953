import { useQuery } from '@tanstack/react-query';
import { installation, type Schemas } from './tidings.ts';

const FRESH_MS = 60_000;

/** For naming an object that an answer gives only by its id. Undefined until it is read, and if it cannot be. */
export function useStoredObject(
  ref: Schemas['ObjectRef'] | undefined,
  tenant: string | undefined,
): Schemas['StoredObject'] | undefined {
  const client = tenant ? installation.tenant(tenant) : installation;
  return useQuery({
    queryKey: ['stored object', tenant, ref?.type, ref?.objectId],
    queryFn: ({ signal }) => client.object(ref!.type, ref!.objectId, { signal }),
    enabled: !!ref,
    staleTime: FRESH_MS,
  }).data;
}
