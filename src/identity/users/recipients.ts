import { allEnded } from '../../platform/database/all-ended.js';
import { combinable, spanning } from '../../platform/database/prepared.js';
import { arrayLiteral, queryAll, type TenantSql } from '../../platform/database/sql.js';
import { LIMITS, SaveTooLarge } from '../../platform/limits.js';
import { inGroups } from './membership.entity.js';
import type { Recipient } from './recipient.js';
import { UNINDEXED_TENANT } from '../../platform/database/tenant-scope.js';

const COLUMNS = 'key, id, email, active, time_zone, groups, domains, preferences';

/**
 * Users who differ only in key, id and address are sent as one item, so a huge group is little more than its keys. The
 * answer is null if it would be too large. The lateral joins make PostgreSQL use the indexes, however few users it expects.
 */
const SELECT = combinable(
  ['int[]', 'text[]', 'text[]', 'text[]', 'bool'],
  (each) => `
  SELECT "tenantKey", CASE WHEN sum(users) OVER () <= ${LIMITS.usersPerSave} AND sum(bytes) OVER () <= ${LIMITS.userBytesPerSave}
    THEN items END AS items
  FROM ${each(`WITH found AS (
    SELECT true AS is_named, one.* FROM unnest($1) wanted,
      LATERAL (SELECT ${COLUMNS} FROM members WHERE tenant_key = $tenant AND key = wanted OFFSET 0) one
    UNION ALL SELECT true, one.* FROM unnest($2) wanted, LATERAL (SELECT * FROM users WHERE id = wanted OFFSET 0) named,
      LATERAL (SELECT ${COLUMNS} FROM memberships WHERE tenant_key = $tenant AND user_key = key AND ended_at IS NULL OFFSET 0) one
    UNION ALL SELECT false, ${COLUMNS}
      FROM (SELECT * FROM memberships WHERE ${UNINDEXED_TENANT} = $tenant AND cardinality($3) > 0 AND ${inGroups('$tenant', '$3')} OFFSET 0) grouped,
        LATERAL (SELECT * FROM users WHERE key = user_key OFFSET 0) one
      WHERE tenant_key = $tenant AND ended_at IS NULL AND active
    LIMIT ${LIMITS.usersPerSave + 1}
  ), alike AS MATERIALIZED (
    SELECT is_named, count(*) AS users, json_build_object(
      'traits', json_build_object(
        'active', active, 'timeZone', time_zone, 'groups', groups, 'domains', domains, 'preferences', preferences::json),
      'keys', array_agg(key),
      'ids', array_agg(id) FILTER (WHERE is_named),
      'emails', array_agg(email) FILTER (WHERE is_named OR $5 OR strpos(preferences, '"reasons"') > 0))::text AS item
    FROM (
      SELECT is_named, key, id, email, active, time_zone, domains, preferences::text,
        CASE WHEN groups <@ $4 THEN groups ELSE ARRAY(SELECT name FROM unnest(groups) name WHERE name = ANY($4)) END AS groups
      FROM found
    ) trimmed GROUP BY is_named, active, time_zone, groups, domains, preferences
  )
  SELECT coalesce(sum(users), 0) AS users, coalesce(sum(octet_length(item)), 0) AS bytes,
    CASE WHEN sum(octet_length(item)) > ${LIMITS.userBytesPerSave} THEN NULL
      ELSE (SELECT concat('[', string_agg(item, ',' ORDER BY is_named DESC), ']') FROM alike) END AS items
  FROM alike`)} read`,
);

/** Those of the users `$2` who are inactive, with no tenant, and those who have left one of the tenants `$1`. */
const SELECT_ABSENT = spanning(`
  SELECT NULL::int AS tenant, key FROM users WHERE key = ANY($2::int[]) AND NOT active
  UNION ALL SELECT tenant, user_key FROM unnest($1::int[], $3::text[]) wanted (tenant, keys), LATERAL (
    SELECT user_key FROM memberships
    WHERE tenant_key = wanted.tenant AND user_key = ANY((SELECT keys::int[])::int[]) AND ended_at IS NOT NULL OFFSET 0
  ) gone`);

type Traits = Omit<Recipient, 'key' | 'id' | 'email'>;

/** The three lists run in parallel. */
interface Alike {
  traits: Traits;
  keys: number[];
  ids: string[] | null;
  emails: (string | null)[] | null;
}

/** What stands for a user of whom it is only known that they are active. It is on no reader list and has no domain. */
const UNREAD: Traits = { active: true, timeZone: null, groups: [], domains: [], preferences: null };

const ABSENT: Traits = { ...UNREAD, active: false };

/** Shares its traits with others, because there may be a million. */
export class ReadUser implements Recipient {
  /** Kept by Audience. */
  place = 0;

  constructor(
    readonly key: number,
    readonly id: string,
    readonly email: string | null,
    readonly traits: Traits,
  ) {}

  get active(): boolean {
    return this.traits.active;
  }
  get timeZone(): Traits['timeZone'] {
    return this.traits.timeZone;
  }
  get groups(): string[] {
    return this.traits.groups;
  }
  get domains(): string[] {
    return this.traits.domains;
  }
  get preferences(): Traits['preferences'] {
    return this.traits.preferences;
  }
}

/** Which users to read, and how much of them. */
export class WantedUsers {
  readonly keys = new Set<number>();
  readonly ids = new Set<string>();
  /** Stand-ins, by key. Those who turn out to be inactive or no members, or are wanted for another reason too, are replaced. */
  readonly unread = new Map<number, ReadUser>();
  /** The active members are read, without their ids. */
  readonly groups = new Set<string>();
  /** Those who have chosen channels for a reason come with their address in any case. */
  needsMembersAddresses = false;
  /** Each user is given only those of their groups that are named here or in `groups`. */
  readonly groupsOfNote = new Set<string>();

  /** For a user who is known to exist, and of whom it only matters whether they are active. */
  addIfActive(key: number): void {
    this.unread.set(key, new ReadUser(key, '', null, UNREAD));
  }
}

/** The users that some events may tell, read in one round trip. Each user is one object, however they are looked up. */
export class Recipients {
  private readonly byId = new Map<string, ReadUser>();
  private readonly byGroup = new Map<string, ReadUser[]>();

  private constructor(private readonly byKey: Map<number, ReadUser>) {}

  /** Uses up `wanted`. */
  static async load(sql: TenantSql, wanted: WantedUsers): Promise<Recipients> {
    return (await Recipients.loadAll([{ sql, wanted }]))[0]!;
  }

  /** As `load`, for tenants that share a connection. */
  static async loadAll(tenants: { sql: TenantSql; wanted: WantedUsers }[]): Promise<Recipients[]> {
    const all = tenants.map(({ wanted: { keys, unread } }) => {
      for (const key of keys) unread.delete(key);
      return new Recipients(unread);
    });
    const reads = [markAbsent(tenants)];
    tenants.forEach(({ sql, wanted }, place) => {
      if (wanted.keys.size + wanted.ids.size + wanted.groups.size > 0) reads.push(all[place]!.read(sql, wanted));
    });
    await allEnded(reads);
    return all;
  }

  get(userKey: number): ReadUser | undefined {
    return this.byKey.get(userKey);
  }

  withId(userId: string): ReadUser | undefined {
    return this.byId.get(userId);
  }

  inGroup(group: string): ReadUser[] {
    return this.byGroup.get(group) ?? [];
  }

  /** Lets `get` find a user who was read only as a member of a group. */
  keep(user: ReadUser): void {
    this.byKey.set(user.key, user);
  }

  private async read(sql: TenantSql, wanted: WantedUsers): Promise<void> {
    const { keys, ids, groups, groupsOfNote } = wanted;
    const [row] = await sql.query<{ items: string | null }>(SELECT, [
      ...[keys, ids, groups, [...groups, ...groupsOfNote]].map((list) => arrayLiteral([...list])),
      wanted.needsMembersAddresses,
    ]);
    if (row!.items === null) throw tooManyUsers();

    for (const group of groups) this.byGroup.set(group, []);
    for (const alike of JSON.parse(row!.items) as Alike[]) this.add(alike);
  }

  /** Those who were named come first, so a member who was also named is known by then. */
  private add({ traits, keys, ids, emails }: Alike): void {
    const groups = [...new Set(traits.groups)].map((group) => this.byGroup.get(group)).filter((members) => !!members);
    keys.forEach((key, at) => {
      const known = this.byKey.get(key);
      if (known && known.traits !== UNREAD && known.traits !== ABSENT) return;
      const user = new ReadUser(key, ids?.[at] ?? '', emails?.[at] ?? null, traits);
      if (ids) this.byId.set(user.id, user);
      if (ids || known) this.keep(user);
      for (const members of groups) members.push(user);
    });
  }
}

async function markAbsent(tenants: { sql: TenantSql; wanted: WantedUsers }[]): Promise<void> {
  const asking = tenants.filter(({ wanted }) => wanted.unread.size > 0);
  if (asking.length === 0) return;
  const lists = asking.map(({ wanted }) => [...wanted.unread.keys()].join());
  const rows = await queryAll<{ tenant: number | null; key: number }>(asking, SELECT_ABSENT, [
    arrayLiteral(asking.map(({ sql }) => sql.tenantKey)),
    `{${lists.join()}}`,
    `{"{${lists.join('}","{')}}"}`,
  ]);
  for (const { tenant, key } of rows) {
    for (const { sql, wanted } of asking) {
      const isMeant = (tenant ?? sql.tenantKey) === sql.tenantKey && wanted.unread.get(key)?.traits === UNREAD;
      if (isMeant) wanted.unread.set(key, new ReadUser(key, '', null, ABSENT));
    }
  }
}

function tooManyUsers(): SaveTooLarge {
  return new SaveTooLarge(
    `One save may concern ${LIMITS.usersPerSave} users, whose addresses and preferences may add up to ` +
      `${LIMITS.userBytesPerSave / 2 ** 20} MiB. Split it, or tell smaller groups.`,
  );
}
