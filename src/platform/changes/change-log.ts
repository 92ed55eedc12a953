import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { shareRuns } from '../batcher.js';
import { lock, LOCK_CLASS } from '../database/advisory-locks.js';
import { Database, type TenantTransaction } from '../database/database.js';
import { prepared } from '../database/prepared.js';
import type { TenantSql } from '../database/sql.js';
import { INSTALLATION, type OfTenant } from '../database/tenant-scope.js';
import { Scheduler } from '../scheduler.js';
import { isOutage } from '../database/database-errors.js';

const POLL_MS = 1000;
const CHANGES_PER_READ = 200;
const IDLE_MS = 600_000;

/** The table with the log of a tenant, or of the installation. */
const logOf = ({ tenantKey }: OfTenant): 'installation_changes' | 'change_log' =>
  tenantKey === INSTALLATION.tenantKey ? 'installation_changes' : 'change_log';

/** SQL for the latest version of the tenant whose key the expression gives. */
export const latestVersion = (tenantKey: string, log = 'change_log'): string =>
  `(SELECT coalesce(max(version), 0)::float8 AS latest FROM ${log} WHERE tenant_key = ${tenantKey})`;
export const INSTALLATION_VERSION = latestVersion(String(INSTALLATION.tenantKey), logOf(INSTALLATION));

const READ_LATEST = {
  installation_changes: prepared(latestVersion('$tenant', 'installation_changes')),
  change_log: prepared(latestVersion('$tenant')),
};

export type MirroredTable = 'definition_sets' | 'rules' | 'shared_subscriptions' | 'subscriptions' | 'timers';

/** A copy in memory of one tenant's rows of a table, or of the installation's. Whoever writes them calls `noteChanges`. */
export interface Mirror {
  table: MirroredTable;
  /** Replaces the whole copy. */
  loadAll(sql: TenantSql): Promise<void>;
  /** Reads these rows again. A key with no row means that the row was deleted. */
  loadRows(sql: TenantSql, keys: number[]): Promise<void>;
}

/** Has every process read these rows again. The entry is written last, so whoever holds the log's lock waits for no other. */
export function noteChanges(transaction: TenantTransaction, table: MirroredTable, keys: (string | number)[]): void {
  transaction.lastSteps.push(() => logChanges(transaction, table, keys));
}

/** The lock is held until the commit, so a tenant's versions have no gaps and follow the order of commits. */
export async function logChanges(
  transaction: TenantSql,
  table: MirroredTable,
  keys: (string | number)[],
): Promise<void> {
  if (keys.length === 0) return;
  await lock(transaction, LOCK_CLASS.changeLog);
  const log = logOf(transaction);
  await transaction.execute(
    `INSERT INTO ${log} (tenant_key, version, table_name, keys) SELECT $tenant, latest + 1, $1, $2 FROM ${latestVersion('$tenant', log)} own`,
    [table, keys],
  );
}

/**
 * Keeps this process's mirrors up to date with writes from any replica. Code that needs an exact mirror reads the log's
 * latest version and catches up to it, so correctness never depends on a notification. A tenant's mirrors are loaded at
 * their first use, and dropped when idle.
 */
@Injectable()
export class ChangeLog implements OnApplicationBootstrap {
  private readonly installation: Mirrors;
  private readonly kept = new Set([INSTALLATION]);
  private readonly makers: (() => Mirror)[] = [];
  private readonly byTenant = new Map<number, Mirrors>();

  constructor(
    private readonly database: Database,
    private readonly scheduler: Scheduler,
  ) {
    this.installation = this.mirrorsOf(INSTALLATION);
  }

  /** For a mirror that only the installation has. */
  register(mirror: Mirror): void {
    this.installation.all.set(mirror, mirror);
  }

  /** For a mirror that the installation and each tenant have. Returns the function that finds one, once it has caught up. */
  registerEach<Made extends Mirror>(make: () => Made): (owner: OfTenant) => Made {
    this.makers.push(make);
    this.installation.all.set(make, make());
    return ({ tenantKey }) => this.byTenant.get(tenantKey)!.all.get(make) as Made;
  }

  /** The tenant's mirrors are loaded ahead of their use and never dropped, so that no save waits for them. */
  keep(tenant: OfTenant): void {
    this.kept.add(tenant);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.poll().catch((error: unknown) => {
      // On Citus, one tenant's node may be down.
      if (this.installation.version < 0 || !isOutage(error)) throw error;
    });
    this.scheduler.add({ name: 'change log', everyMs: POLL_MS, run: () => this.poll() });
  }

  /** Resolves once the installation's mirrors, and the tenant's if one is given, hold every change committed before. */
  async catchUp(tenant: Partial<OfTenant> = {}): Promise<void> {
    await Promise.all([this.installation.catchUp(), tenant.tenantKey && this.mirrorsOf(tenant as OfTenant).catchUp()]);
  }

  /** For a caller that has just read each owner's `latestVersion` along with something else. */
  async catchUpTo(owners: OfTenant[], versions: number[]): Promise<void> {
    const all = owners.map((owner) => this.mirrorsOf(owner));
    const behind = all.filter(({ version }, place) => version !== versions[place]);
    if (behind.length > 0) await Promise.all(behind.map((mirrors) => mirrors.catchUp()));
  }

  /** Whether the tenant's mirrors can be asked without catching up first, by a caller that can do with old answers. */
  holds({ tenantKey }: OfTenant): boolean {
    return this.byTenant.has(tenantKey);
  }

  private async poll(): Promise<void> {
    for (const owner of this.kept) await this.mirrorsOf(owner).catchUp();
    for (const [key, { usedAt }] of this.byTenant) if (Date.now() - usedAt > IDLE_MS) this.byTenant.delete(key);
  }

  private mirrorsOf(owner: OfTenant): Mirrors {
    let mirrors = this.byTenant.get(owner.tenantKey);
    if (!mirrors) {
      mirrors = new Mirrors(this.database.reserved.for(owner), new Map(this.makers.map((make) => [make, make()])));
      this.byTenant.set(owner.tenantKey, mirrors);
    }
    mirrors.usedAt = Date.now();
    return mirrors;
  }
}

/** The mirrors of one tenant, or of the installation. */
class Mirrors {
  version = -1;
  usedAt = 0;
  readonly catchUp = shareRuns(() => this.readChanges());

  constructor(
    private readonly sql: TenantSql,
    readonly all: Map<object, Mirror>,
  ) {}

  private async readChanges(): Promise<void> {
    const { sql } = this;
    const [{ latest } = { latest: 0 }] = await sql.query<{ latest: number }>(READ_LATEST[logOf(sql)]);
    // A version lower than ours means that a backup was restored while this process ran.
    if (this.version < 0 || latest < this.version) return this.loadAll(latest);

    while (this.version < latest) {
      const changes = await sql.query<{ version: number; table: string; keys: number[] }>(
        `SELECT version::float8, table_name AS table, keys::float8[] FROM ${logOf(sql)} log
         WHERE tenant_key = $tenant AND version > $1 ORDER BY log.version LIMIT $2`,
        [this.version, CHANGES_PER_READ],
      );
      const wasPurged = changes[0]?.version !== this.version + 1;
      if (wasPurged) return this.loadAll(latest);

      for (const mirror of this.all.values()) {
        const keys = new Set(changes.flatMap((change) => (change.table === mirror.table ? change.keys : [])));
        if (keys.size > 0) await mirror.loadRows(sql, [...keys]);
      }
      this.version += changes.length;
    }
  }

  private async loadAll(version: number): Promise<void> {
    for (const mirror of this.all.values()) await mirror.loadAll(this.sql);
    this.version = version;
  }
}
