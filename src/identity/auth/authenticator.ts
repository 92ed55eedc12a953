import { Injectable } from '@nestjs/common';
import type { Authentication } from '../../api/authentication.js';
import { type Caller, may, type PresentedCredential } from '../../api/caller.js';
import { type Role, rolesWithin } from '../../api/roles.js';
import { tenantRequired } from '../../platform/database/tenant-scope.js';
import { forbidden, notFound, unauthenticated } from '../../platform/problem.js';
import { Settings } from '../../platform/settings/settings.js';
import { sha256 } from '../../platform/sha256.js';
import { noSuchTenant, tenantInactive } from '../tenants/find-tenant.js';
import { tenantIdText } from '../tenants/tenant.input.js';
import { requireOwn } from '../tenants/tenants.service.js';
import { predates } from '../users/departures.js';
import { ADMIN_ID } from '../users/user.entity.js';
import { CredentialLookup, type HeldCredential, type Holder } from './credential-lookup.js';
import { SingleSignOnService } from './single-sign-on.service.js';
import { refuseIfOlder } from './token-claims.js';

const ADMIN_KEY: PresentedCredential = { kind: 'adminKey', expiresAt: null, fromService: false };

/** Turns a credential into a Caller, or throws. */
@Injectable()
export class Authenticator implements Authentication {
  private readonly adminKeyHash: string | undefined;

  constructor(
    settings: Settings,
    private readonly lookup: CredentialLookup,
    private readonly singleSignOn: SingleSignOnService,
  ) {
    this.adminKeyHash = settings.adminKey && sha256(settings.adminKey);
  }

  async authenticate(token: string, tenantId?: string): Promise<Caller> {
    refuseMalformed(tenantId);
    const hash = sha256(token);
    if (hash === this.adminKeyHash) return this.renew({ userId: ADMIN_ID, credential: ADMIN_KEY, tenantId });
    if (!this.singleSignOn.recognises(token)) return storedCaller(await this.lookup.byHash(hash, tenantId), tenantId);
    return this.renew(await this.singleSignOn.admit(token, tenantId));
  }

  /** The caller in the tenant that a request's content names, as a CloudEvent does. */
  enter(caller: Caller, tenantId: string): Promise<Caller> {
    refuseMalformed(tenantId);
    if (tenantId !== (caller.tenantId ?? tenantId))
      throw forbidden('The call is for one tenant, and its content for another.');
    return this.renew({ ...caller, tenantId });
  }

  /** Reads a caller's credential, roles and membership again. Streams and sockets use this to notice a revocation. */
  async renew(known: Pick<Caller, 'userId' | 'credential' | 'tenantId' | 'tenantKey'>): Promise<Caller> {
    const caller = await this.read(known);
    // Another tenant may have taken the id.
    if (caller.tenantKey !== (known.tenantKey ?? caller.tenantKey)) throw noSuchTenant(null);
    return caller;
  }

  private async read({
    userId,
    credential,
    tenantId,
  }: Pick<Caller, 'userId' | 'credential' | 'tenantId'>): Promise<Caller> {
    if (credential.id) return storedCaller(await this.lookup.byCredentialId(credential.id, tenantId), tenantId);

    const holder = await this.lookup.byUserId(userId, tenantId);
    if (!holder) throw unauthenticated('The user of this credential no longer exists.');
    if (credential.kind === 'adminKey') return callerOf(holder, ['admin'], credential, tenantId);
    refuseIfOlder(credential.issuedAt, holder.departedAt);
    if (holder.userRoles.includes('admin') || holder.userRoles.includes('service')) {
      throw unauthenticated('A token from the identity provider cannot stand for a local admin or service.');
    }
    return callerOf(holder, ['subscriber'], credential, tenantId);
  }
}

/** An empty name must not pass for none, which for an admin means every tenant. */
function refuseMalformed(named: string | undefined): void {
  if (named === '') throw tenantRequired();
  if (named !== undefined && tenantIdText.check(named))
    throw notFound("A tenant's id is ASCII letters, digits and signs, with no spaces.");
}

function storedCaller(held: HeldCredential | undefined, named: string | undefined): Caller {
  if (!held) throw unauthenticated('The credential is not known, or was revoked.');
  const { id, kind, expiresAt, fromService, allow, boundTo, isConfined } = held;
  const credential = { id, kind, expiresAt, fromService, allow, isBound: boundTo !== null, isConfined };
  return callerOf(held, held.roles, credential, named);
}

function callerOf(holder: Holder, granted: Role[], credential: PresentedCredential, named: string | undefined): Caller {
  if (credential.expiresAt && credential.expiresAt <= new Date()) throw unauthenticated('The credential has expired.');
  if (!holder.active) throw unauthenticated('The user of this credential is not active.');
  const { userKey, userId, userRoles, hasTenants, tenantKey, tenantId } = holder;
  const caller = {
    userKey,
    userId,
    groups: holder.groups ?? [],
    roles: rolesWithin(granted, userRoles),
    credential,
    hasTenants,
  };
  if (tenantKey === null && named === undefined) return caller;
  requireEntry(caller, holder, named);
  return { tenantKey: tenantKey!, tenantId: tenantId!, ...caller };
}

/** Admins, services and publishers may name any tenant, and others those that they are members of. */
function requireEntry(caller: Caller, holder: Holder, named: string | undefined): void {
  const { credential } = caller;
  const isTrusted = may(caller, 'publish');
  const isGone =
    holder.isTenantDeleted || (credential.kind === 'jwt' && predates(credential.issuedAt, holder.reusedAt));
  if (holder.tenantKey === null || isGone) throw noSuchTenant(named ?? holder.tenantId);
  if (named !== undefined) requireOwn({ tenantId: holder.tenantId!, ...caller }, named);
  if (!isTrusted && !holder.groups) throw noSuchTenant(holder.tenantId);
  if (!holder.isTenantActive && (!isTrusted || credential.isConfined)) throw tenantInactive(holder.tenantId!);
}
