import { TENANT } from '../api/tenant.ts';
import type { Schemas } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useSession } from '../session/session.ts';
import { useMemberships } from './use-memberships.ts';

/** The tenant that the URL names, once it is read. */
export function useThisTenant(): Pick<Schemas['UserTenant'], 'name' | 'active'> | undefined {
  const { userId, may } = useSession();
  const enabled = !!TENANT && may('manageUsers');
  const managed = useAnswer('GET /v1/tenants/{tenant}', { path: { tenant: TENANT ?? '' } }, { enabled }).data;
  const own = useMemberships(userId).data?.find(({ id }) => id === TENANT);
  return managed ?? own;
}
