import { Injectable } from '@nestjs/common';
import type { Role } from '../../api/roles.js';
import { Batcher } from '../../platform/batcher.js';
import { Database } from '../../platform/database/database.js';
import { prepared, type Prepared } from '../../platform/database/prepared.js';
import { arrayLiteral, Sql } from '../../platform/database/sql.js';
import { DEFAULT_TENANT } from '../../platform/database/tenant-scope.js';
import { departureTime } from '../users/departures.js';
import { User } from '../users/user.entity.js';
import type { StoredCredentialKind } from './credential.entity.js';
import { isOutage } from '../../platform/database/database-errors.js';

/** A user, and how they stand to the tenant that a request is about. */
export interface Holder extends Pick<User, 'active' | 'email' | 'emailSource' | 'claimsIssuedAt'> {
  userKey: number;
  userId: string;
  userRoles: Role[];
  hasTenants: boolean;
  /** Null if the request names no tenant, or an unknown one. */
  tenantKey: number | null;
  tenantId: string | null;
  isTenantActive: boolean | null;
  isTenantDeleted: boolean;
  reusedAt: Date | null;
  /** Null for someone who is no member. */
  groups: string[] | null;
  ownGroups: string[] | null;
  groupsIssuedAt: Date | null;
  leftAt: Date | null;
}

export interface HeldCredential extends Holder {
  id: string;
  kind: StoredCredentialKind;
  roles: Role[];
  allow: string[];
  fromService: boolean;
  expiresAt: Date | null;
  boundTo: number | null;
  isConfined: boolean;
}

const USER = `users.key AS "userKey", users.id AS "userId", users.roles AS "userRoles", active, email,
  email_source AS "emailSource", claims_issued_at AS "claimsIssuedAt"`;
const CREDENTIAL = `SELECT ${USER}, credentials.id, kind, credentials.roles, allow, from_service AS "fromService",
  expires_at AS "expiresAt", tenant_key AS "boundTo", confined AS "isConfined" FROM credentials JOIN users ON users.key = user_key`;

const BY_USER_ID = `SELECT ${USER}, ${departureTime('users.id')} AS "departedAt", NULL::int AS "boundTo"
  FROM users WHERE users.id = sought`;

/** On Citus, only a function can look into a tenant's node for each row. Elsewhere it would cost more than the lookup. */
const membershipOn = ({ isDistributed }: Database): string =>
  isDistributed
    ? 'tidings_membership(tenant.key, "userKey")'
    : 'memberships WHERE tenant_key = tenant.key AND user_key = "userKey"';

/**
 * `holder` selects the row for `sought`, which comes once, with a standing for each name in its part of `$4`. The tenant is
 * the credential's own, or else the one that is named.
 */
const selectStandings = (database: Database, holder: string): Prepared =>
  prepared(`
    SELECT place::int, holder.*, tenants_since IS NOT NULL AS "hasTenants", (
      SELECT json_agg(json_build_array(nth, tenant.key, tenant.id, tenant.active, deleted_at IS NOT NULL, reused_at, (
        SELECT json_build_array(groups, own_groups, groups_issued_at, ended_at)
        FROM ${membershipOn(database)})))
      FROM unnest(($4::text[])[first_name:last_name]) WITH ORDINALITY names (named, nth) LEFT JOIN LATERAL (
        SELECT * FROM tenants WHERE key = "boundTo"
        UNION ALL SELECT * FROM tenants
          WHERE "boundTo" IS NULL AND id = coalesce(named, CASE WHEN tenants_since IS NULL THEN '${DEFAULT_TENANT.id}' END)
        LIMIT 1
      ) tenant ON true) AS standings
    FROM (SELECT tenants_since FROM installation LIMIT 1) installation
      CROSS JOIN unnest($1::text[], $2::int[], $3::int[]) WITH ORDINALITY wanted (sought, first_name, last_name, place)
      CROSS JOIN LATERAL (${holder} OFFSET 0) holder`);

type Standing = [
  nth: number,
  tenantKey: number | null,
  tenantId: string | null,
  isTenantActive: boolean | null,
  isTenantDeleted: boolean,
  reusedAt: string | null,
  membership: [groups: string[], ownGroups: string[], groupsIssuedAt: string | null, leftAt: string | null] | null,
];

type Wanted = [sought: string, tenantId: string | undefined];
type LookUp<Row> = (...wanted: Wanted) => Promise<Row | undefined>;

/** One key often serves many tenants, so each holder is read once. */
async function readHolders<Row>(sql: Sql, statement: Prepared, wanted: Wanted[]): Promise<(Row | undefined)[]> {
  const found = new Map<string, Map<string | undefined, Row | undefined>>();
  for (const [sought, named] of wanted) {
    if (!found.has(sought)) found.set(sought, new Map());
    found.get(sought)!.set(named, undefined);
  }
  const byHolder = [...found.values()];
  const names: (string | undefined)[] = [];
  const firsts = byHolder.map((own) => names.push(...own.keys()) - own.size + 1);
  const lasts = byHolder.map(({ size }, place) => firsts[place]! + size - 1);
  const values = [[...found.keys()], firsts, lasts, names].map(arrayLiteral);
  for (const row of await sql.query<{ place: number; standings: Standing[] }>(statement, values)) {
    const { place, standings, ...holder } = row;
    for (const standing of standings) {
      const named = names[firsts[place - 1]! + standing[0] - 2];
      byHolder[place - 1]!.set(named, Object.assign(fieldsOf(standing), holder) as Row);
    }
  }
  return wanted.map(([sought, named]) => found.get(sought)!.get(named));
}

function fieldsOf([
  ,
  tenantKey,
  tenantId,
  isTenantActive,
  isTenantDeleted,
  reusedAt,
  membership,
]: Standing): Partial<Holder> {
  const [groups = null, ownGroups = null, groupsIssuedAt, leftAt] = membership ?? [];
  return {
    tenantKey,
    tenantId,
    isTenantActive,
    isTenantDeleted,
    reusedAt: dateOf(reusedAt),
    groups: leftAt ? null : groups,
    ownGroups,
    groupsIssuedAt: dateOf(groupsIssuedAt),
    leftAt: dateOf(leftAt),
  };
}

const dateOf = (text: string | null | undefined): Date | null => (text ? new Date(text) : null);

/** Reads credentials and their users afresh for every request, so a revocation holds at once on every replica. */
@Injectable()
export class CredentialLookup {
  readonly byHash = this.lookUp<HeldCredential>(`${CREDENTIAL} WHERE hash = sought`);
  readonly byCredentialId = this.lookUp<HeldCredential>(`${CREDENTIAL} WHERE credentials.id = sought::bigint`);
  readonly byUserId = this.lookUp<Holder & { departedAt: Date | null }>(BY_USER_ID);

  constructor(private readonly database: Database) {}

  /** As `byUserId`, inside a transaction. */
  async readUser(sql: Sql, userId: string, tenantId: string | undefined): Promise<Holder | undefined> {
    return (await readHolders<Holder>(sql, selectStandings(this.database, BY_USER_ID), [[userId, tenantId]]))[0];
  }

  /** Concurrent requests share one statement. */
  private lookUp<Row>(holder: string): LookUp<Row> {
    const statement = selectStandings(this.database, holder);
    const read = (all: Wanted[]): Promise<(Row | undefined)[]> => readHolders(this.database.reserved, statement, all);
    const batcher = new Batcher<Wanted, Row | undefined>(read);
    return (...wanted) =>
      batcher.submit(wanted).catch(async (error: unknown) => {
        // On Citus, it may be another tenant's node that is down.
        if (!this.database.isDistributed || !isOutage(error)) throw error;
        return (await read([wanted]))[0];
      });
  }
}
