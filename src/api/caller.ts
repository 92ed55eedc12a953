import type { Guest } from '../platform/guests.js';
import { faultyFields, forbidden } from '../platform/problem.js';
import { PERMISSIONS } from './permissions.js';
import { isPlainSubscriber, type Role } from './roles.js';

/** `token` is minted by a service, `jwt` by the configured issuer; `adminKey` is TIDINGS_ADMIN_KEY. */
export type CredentialKind = 'login' | 'key' | 'token' | 'jwt' | 'adminKey';

export interface PresentedCredential {
  kind: CredentialKind;
  /** Set for the kinds of credential that are stored in the database. */
  id?: string;
  expiresAt: Date | null;
  /** Whether a service made this credential, directly or through another credential. */
  fromService: boolean;
  /** For a minted token or a JWT: the names of its allowances. */
  allow?: readonly string[];
  /** For a JWT that says so: when it was issued, in milliseconds since 1970. */
  issuedAt?: number;
  /** It was made in a tenant, or is a JWT that names one, and works in no other. */
  isBound?: boolean;
  /** It may be a customer's, so it touches nothing of the installation. */
  isConfined?: boolean;
}

/** Who is asking. */
export interface Caller {
  userKey: number;
  userId: string;
  /** The credential's present roles, with the roles that those include. */
  roles: readonly Role[];
  /** Those that the user has in the tenant. */
  groups: readonly string[];
  credential: PresentedCredential;
  /** Whether tenants are on. While they are off, every caller is in the tenant `default`. */
  hasTenants: boolean;
  /** Both are missing if the call names no tenant. `database.for(caller)` then refuses it. */
  tenantKey?: number;
  tenantId?: string;
}

/** For what belongs to the installation. `deed` completes "may not". */
export function refuseIfConfined({ credential }: Caller, deed: string): void {
  if (credential.isConfined) throw forbidden(`A key that was made in a tenant may not ${deed}, nor may what it makes.`);
}

/** Whether an address that this caller gives needs no confirmation. */
export function mayVouch(caller: Caller): boolean {
  return may(caller, 'manageUsers') && !caller.credential.isConfined;
}

/** Whether an admin asks about all tenants, by naming none. */
export function spansTenants(caller: Caller): boolean {
  return caller.tenantKey === undefined && may(caller, 'administer');
}

/** False for minted tokens and JWTs, which must not be used to make a credential that outlives them. */
export function isLasting({ credential }: Caller): boolean {
  return credential.kind !== 'token' && credential.kind !== 'jwt';
}

/** A kind of destination that a minted token or a JWT may add or change only if it was allowed to. */
export interface Allowance {
  name: string;
  /** Completes "may not add or change". */
  destination: string;
}

export function isAllowed(caller: Caller, allowance: Allowance): boolean {
  return isLasting(caller) || caller.credential.allow?.includes(allowance.name) === true;
}

/** A destination outlasts the token that adds it, and would go on getting a copy of all that the user is told. */
export function requireAllowance(caller: Caller, allowance: Allowance, path: string): void {
  if (isAllowed(caller, allowance)) return;
  const remedy =
    caller.credential.kind === 'jwt'
      ? `List ${allowance.name} in TIDINGS_JWT_ALLOW`
      : `Mint it with "allow": ["${allowance.name}"]`;
  const message = `This token may not add or change ${allowance.destination}. ${remedy} to allow that.`;
  throw faultyFields(403, 'not_allowed', [{ path, message }]);
}

export function may(caller: Caller, permission: keyof typeof PERMISSIONS): boolean {
  return PERMISSIONS[permission].some((role) => caller.roles.includes(role));
}

export function requirePermission(caller: Caller, permission: keyof typeof PERMISSIONS): void {
  if (!may(caller, permission)) throw forbidden(`This needs the role ${PERMISSIONS[permission].join(' or ')}.`);
}

/** What a caller's use is counted under. One customer must not use up the limits of a user whom others have too. */
export function limitKeyOf({ userKey, tenantKey, credential }: Caller): string {
  return credential.isConfined ? `${userKey} ${tenantKey}` : `${userKey}`;
}

export const userGuest = (limitKey: number | string): Guest => ({ key: `user ${limitKey}` });

/** Undefined for a trusted caller. */
export function guestOf(caller: Caller): Guest | undefined {
  return isPlainSubscriber(caller.roles) ? userGuest(limitKeyOf(caller)) : undefined;
}
