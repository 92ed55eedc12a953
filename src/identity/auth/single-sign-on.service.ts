import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { JWTPayload } from 'jose';
import { JOSEError } from 'jose/errors';
import { jwtVerify } from 'jose/jwt/verify';
import type { Caller } from '../../api/caller.js';
import { DEFAULT_TENANT, INSTALLATION } from '../../platform/database/tenant-scope.js';
import { recordAudit } from '../audit/record-audit.js';
import { requestReviewOfUsers } from '../../platform/queue/queue.js';
import { Database, type Transaction } from '../../platform/database/database.js';
import { Log } from '../../platform/log.js';
import { forbidden, unauthenticated } from '../../platform/problem.js';
import { Settings } from '../../platform/settings/settings.js';
import { BLANK_ID, isBlank } from '../../platform/text/is-blank.js';
import { noSuchTenant, tenantInactive } from '../tenants/find-tenant.js';
import { addMembers, setGroups } from '../users/accounts.js';
import { AddressesService } from '../users/addresses.service.js';
import { findDepartureTime, predates } from '../users/departures.js';
import { lockUserIds } from '../users/lock-users.js';
import { joinByRows } from '../users/member-rows.js';
import { User } from '../users/user.entity.js';
import { CredentialLookup, type Holder } from './credential-lookup.js';
import { ProviderKeys } from './provider-keys.js';
import { checkClaims, type ClaimedUser, readUser, refuseIfOlder } from './token-claims.js';

/** How far the provider's clock may be ahead of ours. Expiry gets no such allowance. */
const CLOCK_TOLERANCE_SECONDS = 60;

/** Accepts the JWTs of the configured identity provider. */
@Injectable()
export class SingleSignOnService {
  private readonly keys: ProviderKeys | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly lookup: CredentialLookup,
    private readonly addresses: AddressesService,
    log: Log,
  ) {
    this.keys = settings.jwt && new ProviderKeys(settings.jwt.jwksUrl, log);
  }

  recognises(token: string): boolean {
    return this.keys !== undefined && token.includes('.');
  }

  /** Checks the token, creates its user at first sight, and afterwards keeps them up to date with it. */
  async admit(token: string, named: string | undefined): Promise<Pick<Caller, 'userId' | 'credential' | 'tenantId'>> {
    const claims = await this.verify(token);
    checkClaims(claims, this.settings.jwt!);
    const expiresAt = new Date(claims.exp! * 1000);
    if (expiresAt <= new Date()) throw unauthenticated('The token has expired.');

    const claimed = readUser(claims, this.settings.jwt!);
    const { allow, tenantClaim } = this.settings.jwt!;
    const isBound = tenantClaim !== undefined;
    if (isBound && named !== undefined && named !== claimed.tenantId) {
      throw forbidden(`The "${tenantClaim}" claim of the token does not name that tenant.`);
    }
    const tenantId = isBound ? claimed.tenantId : named;

    const known = await this.lookup.byUserId(claimed.id, tenantId);
    if (!known && isBlank(claimed.id)) throw unauthenticated(`The user id in the token ${BLANK_ID}.`);
    if (!known || Object.values(effectOf(claimed, known)).some(Boolean)) {
      await this.database.transaction((transaction) => this.store(transaction, claimed, tenantId, claims.iss));
    }
    const credential = {
      kind: 'jwt',
      expiresAt,
      fromService: false,
      allow,
      issuedAt: claimed.issuedAt,
      isBound,
    } as const;
    return { userId: claimed.id, credential, tenantId };
  }

  private async verify(token: string): Promise<JWTPayload> {
    const options = { requiredClaims: ['exp'], clockTolerance: CLOCK_TOLERANCE_SECONDS };
    try {
      return (await jwtVerify(token, this.keys!.find, options)).payload;
    } catch (error) {
      throw error instanceof JOSEError ? unauthenticated(`The token is not valid: ${error.message}.`) : error;
    }
  }

  private async store(
    unscoped: Transaction,
    claimed: ClaimedUser,
    tenantId: string | undefined,
    issuer: string | undefined,
  ): Promise<void> {
    const { manager } = unscoped;
    const { id, name, issuedAt } = claimed;
    const before = (await lockUserIds(unscoped, [id])).get(id);
    refuseIfOlder(issuedAt, await findDepartureTime(unscoped, id));
    const issued = issuedAt === undefined ? undefined : new Date(issuedAt);
    if (!before) await manager.insert(User, { id, name, roles: ['subscriber'], claimsIssuedAt: issued });
    if (!before) await joinByRows(unscoped, [id]);

    const holder = (await this.lookup.readUser(unscoped, id, tenantId))!;
    const { userKey, tenantKey } = holder;
    const { email, groups, joins } = effectOf(claimed, holder);
    const isMember = joins || (!!holder.groups && isOpenTo(claimed, holder));
    if (tenantId !== undefined && !isMember && !before) {
      throw holder.isTenantActive === false && claimed.tenantId ? tenantInactive(tenantId) : noSuchTenant(tenantId);
    }
    const transaction = unscoped.for(isMember ? { tenantKey: tenantKey! } : INSTALLATION);

    if (joins) await addMembers(transaction, [userKey]);
    if (groups) await setGroups(transaction, [{ userKey, groups, issuedAt: issued, isNew: joins }]);
    if (email ?? (groups || joins)) {
      const claimsIssuedAt = predates(issuedAt, holder.claimsIssuedAt) ? undefined : issued;
      await manager.update(User, userKey, {
        name: before?.name ?? name ?? null,
        claimsIssuedAt,
        ...(email && { email, emailSource: 'provider' }),
      });
    }
    if (email) {
      await requestReviewOfUsers(transaction, [userKey]);
      await this.addresses.register(transaction, userKey, email, { trusted: true });
      await this.addresses.clearBounces(transaction, { userKey, address: email });
    }
    const action = !before ? 'user.created' : joins ? 'member.added' : (email ?? groups) ? 'user.updated' : undefined;
    if (action) await recordAudit(transaction, null, [{ action, target: id, details: { email, groups, by: issuer } }]);
  }
}

/** What a token changes. */
interface Effect {
  email?: string;
  groups?: string[];
  joins: boolean;
}

function effectOf(claimed: ClaimedUser, user: Holder): Effect {
  const { email, groups, issuedAt } = claimed;
  // A token for one of these users will be refused.
  if (!user.active || user.userRoles.includes('admin') || user.userRoles.includes('service')) return { joins: false };

  const isOpen = isOpenTo(claimed, user);
  const joins =
    isOpen && !user.groups && (claimed.tenantId !== undefined || !user.hasTenants) && !predates(issuedAt, user.leftAt);
  // A token that names no tenant speaks of no tenant's groups, or an admin of one would be an admin of each.
  const isAbout = claimed.tenantId !== undefined || user.tenantKey === DEFAULT_TENANT.tenantKey;
  const setsGroups = isOpen && isAbout && (joins || !!user.groups) && !predates(issuedAt, user.groupsIssuedAt);
  const followsProvider = user.emailSource ? user.emailSource === 'provider' : user.email === null;
  return {
    email: email !== user.email && followsProvider && !predates(issuedAt, user.claimsIssuedAt) ? email : undefined,
    groups:
      setsGroups &&
      groups &&
      !isDeepStrictEqual(new Set(groups), new Set(user.groups && (user.ownGroups ?? user.groups)))
        ? groups
        : undefined,
    joins,
  };
}

function isOpenTo({ issuedAt }: ClaimedUser, { isTenantActive, isTenantDeleted, reusedAt }: Holder): boolean {
  return isTenantActive === true && !isTenantDeleted && !predates(issuedAt, reusedAt);
}
