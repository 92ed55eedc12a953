import { Injectable } from '@nestjs/common';
import { partition, sortBy } from 'es-toolkit';
import { In } from 'typeorm';
import { problemDocument } from '../../../api/http/problem.filter.js';
import type { Listed } from '../../../api/paging/newest-first.js';
import { objectKey } from '../../../catalog/objects/object-ref.js';
import type { ObjectTree } from '../../../catalog/objects/object-tree.js';
import { Database } from '../../../platform/database/database.js';
import { byTenant, columns, type TenantSql } from '../../../platform/database/sql.js';
import { ACROSS_TENANTS, INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import { stringifyAnswer } from '../../../platform/json.js';
import { BATCH } from '../kinds/source.js';
import { IS_MET, WHEN_TENANT_EXISTS } from './conditions.js';
import { eraseAmong } from './erased-items.js';
import type { Entry, Refusal, Settlement } from './entry.js';
import { RejectedItem } from './rejected-item.entity.js';
import { concernsOf, type SetAside } from './staging.js';
import { areTenantsOn } from '../../../platform/installation.entity.js';

const INSERT = `
  INSERT INTO rejected_items (tenant_key, source, kind, payload, headers, actor, raised_at, row_key, tenant, problem, awaits, owes)
  SELECT $tenant, $1, * FROM unnest(
    $2::text[], $3::bytea[], $4::json[], $5::text[], $6::timestamptz[], $7::text[], $8::text[], $9::json[], $10::text[], $11::text[])`;

const UPDATE = `
  UPDATE rejected_items SET problem = latest.problem, awaits = latest.awaits, owes = latest.owes, due = false, rejected_at = now()
  FROM unnest($1::bigint[], $2::json[], $3::text[], $4::text[]) latest (id, problem, awaits, owes)
  WHERE tenant_key = $tenant AND rejected_items.id = latest.id`;

/** Among the installation's items, rows with one key may be of several unknown tenants. */
const SUPERSEDE = `
  DELETE FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND row_key = ANY($2)
    AND (tenant_key <> ${INSTALLATION.tenantKey} OR tenant IS NOT DISTINCT FROM $3)`;

const WAKE_READY = `
  UPDATE rejected_items SET due = true WHERE tenant_key = $tenant AND id IN (
    SELECT id FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND NOT due AND awaits = ANY (ARRAY(
      SELECT awaits FROM (
        SELECT DISTINCT awaits FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND starts_with(awaits, $2) AND NOT due OFFSET 0
      ) awaited WHERE ${IS_MET}
    )) FOR UPDATE SKIP LOCKED)`;

/** Asked for equality, PostgreSQL would scan the table for each condition once most items wait for the same one. */
const CONCERNING = `
  SELECT ARRAY(SELECT json_build_array(row_key, owes) FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND row_key = ANY($2)) AS rows,
    ARRAY(SELECT met FROM unnest($3::text[]) met WHERE starts_with((
      SELECT awaits FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND awaits >= met ORDER BY awaits LIMIT 1), met)) AS conditions,
    ARRAY(SELECT json_build_array(type, problem) FROM source_captures WHERE source = $1 AND problem IS NOT NULL) AS "closedTypes"`;

const IS_CONCERNED = `
  (SELECT FROM rejected_items WHERE tenant_key = $tenant AND source = $1 AND coalesce(row_key, awaits) IS NOT NULL LIMIT 1)
  UNION ALL SELECT FROM source_captures WHERE source = $1 AND problem IS NOT NULL`;

export const OF_LIVE_TENANTS = `${ACROSS_TENANTS} tenant_key NOT IN (SELECT key FROM tenants WHERE deleted_at IS NOT NULL)`;

const COLUMNS = 'source, kind, payload, headers, actor, tenant, raised_at, problem, rejected_at, row_key, owes';
/** The rows are stored anew, with their ids, because a tenant's rows may lie on another server. */
const ADOPT = `${ACROSS_TENANTS}
  WITH moved AS (
    DELETE FROM rejected_items item USING tenants
    WHERE tenant_key = ${INSTALLATION.tenantKey} AND source = $1 AND awaits = '${WHEN_TENANT_EXISTS}' AND tenants.id = tenant
    RETURNING item.*, key, deleted_at, reused_at
  ) INSERT INTO rejected_items (tenant_key, id, due, ${COLUMNS}) SELECT key, id, true, ${COLUMNS} FROM moved
    WHERE deleted_at IS NULL AND (raised_at < reused_at) IS NOT TRUE`;

interface Search {
  after?: string;
  limit?: number;
  onlyDue?: boolean;
  /** Leaves out the items of other tenants. Those that belong to none stay. */
  tenantKey?: number;
}

interface Concerning {
  rows: [string, string | null][];
  conditions: string[];
  closedTypes: [string, string][];
}

/** An item that was being tried again has meanwhile been published, superseded or dropped. */
export class ItemGone extends Error {}

/** The items that are set aside. Methods that take `sql` run in the transaction that publishes a batch. */
@Injectable()
export class RejectedItems {
  constructor(private readonly database: Database) {}

  /** The oldest first, up to `limit` and the bytes of one batch. `isCut` tells that more follow. Erased items that it meets are removed. */
  async find(
    source: string,
    { after = '0', limit = BATCH.items, onlyDue = false, tenantKey }: Search,
  ): Promise<{ items: RejectedItem[]; isCut: boolean }> {
    const sizes = await this.database.query<Listed & { bytes: number }>(
      `SELECT id, tenant_key AS "tenantKey", octet_length(payload) AS bytes FROM rejected_items
       WHERE ${OF_LIVE_TENANTS} AND source = $1 AND id > $2 ${onlyDue ? 'AND due' : ''}
         AND tenant_key IN (${INSTALLATION.tenantKey}, coalesce($4, tenant_key)) ORDER BY id LIMIT $3`,
      [source, after, limit + 1, tenantKey],
    );
    let total = 0;
    const listed = sizes.slice(0, limit).filter(({ bytes }) => (total += bytes) - bytes < BATCH.bytes);
    const items: RejectedItem[] = [];
    for (const [database, own] of byTenant(this.database, listed)) {
      const found = await database.table(RejectedItem).find({ id: In(own.map(({ id }) => id)) });
      if (await eraseAmong(database, found)) return this.find(source, { after, limit, onlyDue, tenantKey });
      items.push(...found);
    }
    return { items: sortBy(items, [({ id }) => Number(id)]), isCut: listed.length < sizes.length };
  }

  /** Finds the conditions that have been met unnoticed, such as by a call to the API. `prefix` chooses some of them. */
  async wakeReady(source: string, prefix = '', tenants?: OfTenant[]): Promise<void> {
    const hasTenants = await areTenantsOn(this.database);
    for (const tenant of tenants ?? (await this.tenantsWaiting(source))) {
      await this.database.for(tenant).execute(WAKE_READY, [source, prefix, hasTenants]);
    }
  }

  tenantsWaiting(source: string): Promise<OfTenant[]> {
    const statement =
      'SELECT DISTINCT tenant_key AS "tenantKey" FROM rejected_items WHERE source = $1 AND awaits IS NOT NULL';
    return this.database.query(ACROSS_TENANTS + statement, [source]);
  }

  async wake(sql: TenantSql, source: string, conditions: string[]): Promise<void> {
    const statement =
      'UPDATE rejected_items SET due = true WHERE tenant_key = $tenant AND source = $1 AND awaits = ANY($2) AND NOT due';
    if (conditions.length > 0) await sql.execute(statement, [source, conditions]);
  }

  /** Gives the items that waited for a tenant to that tenant, due, and returns whether there were any. */
  async adopt(source: string): Promise<boolean> {
    return (await this.database.execute(ADOPT, [source])) > 0;
  }

  async dropRows(source: string, type: string): Promise<void> {
    const statement = `DELETE FROM rejected_items WHERE source = $1 AND kind = 'row' AND starts_with(row_key, $2)`;
    await this.database.execute(ACROSS_TENANTS + statement, [source, objectKey({ type, objectId: '' })]);
  }

  async concerning(sql: TenantSql, source: string, entries: Entry[], tree: ObjectTree): Promise<SetAside> {
    const [found] = (await sql.execute(IS_CONCERNED, [source]))
      ? await sql.query<Concerning>(CONCERNING, [source, ...concernsOf(entries, tree)])
      : [];
    return {
      rows: new Map(found?.rows),
      conditions: new Set(found?.conditions),
      closedTypes: new Map(found?.closedTypes),
    };
  }

  /** Removes what the entries have published or superseded, sets their refusals aside, and wakes what waited for them. */
  async settle(sql: TenantSql, source: string, done: Entry[], { refused, met }: Settlement): Promise<void> {
    const [retried, fresh] = partition(done, ({ rejectedId }) => rejectedId !== undefined);
    const verdictsOf = (failed: Entry[]): unknown[][] => verdictColumns(failed.map((entry) => refused.get(entry)!));
    if (retried.length > 0) {
      const idsOf = (entries: Entry[]): string[] => entries.map(({ rejectedId }) => rejectedId!);
      const [failed, published] = partition(retried, (entry) => refused.has(entry));
      const lock = 'SELECT FROM rejected_items WHERE tenant_key = $tenant AND id = ANY($1) ORDER BY id FOR UPDATE';
      if ((await sql.execute(lock, [idsOf(retried)])) < retried.length) throw new ItemGone();
      await sql.execute('DELETE FROM rejected_items WHERE tenant_key = $tenant AND id = ANY($1)', [idsOf(published)]);
      await sql.execute(UPDATE, [idsOf(failed), ...verdictsOf(failed)]);
    }
    const changed = fresh.flatMap(({ rowKey }) => rowKey ?? []);
    const failed = fresh.filter((entry) => refused.has(entry));
    if (changed.length > 0) await sql.execute(SUPERSEDE, [source, changed, done[0]!.tenant]);
    if (failed.length > 0) await sql.execute(INSERT, [source, ...itemColumns(failed), ...verdictsOf(failed)]);
    await this.wake(sql, source, [...met]);
  }
}

function itemColumns(entries: Entry[]): unknown[][] {
  return columns(
    entries,
    ({ item }) => item.kind,
    ({ item }) => item.payload,
    ({ item }) => item.headers && JSON.stringify(item.headers),
    ({ item }) => item.actor,
    ({ item }) => new Date(item.raisedAt).toISOString(),
    ({ rowKey }) => rowKey,
    ({ tenant }) => tenant,
  );
}

function verdictColumns(refusals: Refusal[]): unknown[][] {
  return columns(
    refusals,
    ({ problem }) => stringifyAnswer(problemDocument(problem)),
    ({ awaits }) => awaits,
    ({ owes }) => owes,
  );
}
