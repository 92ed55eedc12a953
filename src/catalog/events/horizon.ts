/*
 * Event ids are drawn before commit, so a slow save can commit lower ids after a quick one has committed higher ones.
 * A feed reader that had moved past the lower ids would miss them. So each save first announces, with a shared advisory lock,
 * a floor that all its ids will lie above, and readers stay at or below the lowest floor. Saves never wait for this.
 * A save also announces its tenants, and holds back only their readers.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { keyBy, uniq } from 'es-toolkit';
import { Batcher } from '../../platform/batcher.js';
import { LOCK_CLASS, SAVE_FLOOR_TAG } from '../../platform/database/advisory-locks.js';
import { Database } from '../../platform/database/database.js';
import { combinable, prepared } from '../../platform/database/prepared.js';
import { INSTALLATION, type OfTenant } from '../../platform/database/tenant-scope.js';
import { answerEach } from '../../platform/database/each-tenant.js';
import { type Sql } from '../../platform/database/sql.js';

/** How long a reader waits for earlier saves, so that a save that has answered shows in the very next read. */
const PATIENCE_MS = 1000;

/** A save runs this in its transaction before it draws event ids. `tenantKeys` is an expression for an array. */
export const announceFloor = (tenantKeys: string): string => `
  SELECT pg_advisory_xact_lock_shared((${SAVE_FLOOR_TAG}::bigint << 48) + last_value - (NOT is_called)::int)::text,
    (SELECT count(pg_advisory_xact_lock_shared(${LOCK_CLASS.saving}, tenant)) FROM unnest(${tenantKeys}) tenant)
  FROM events_id_seq`;

/** Announcing also locks the sequence, which tells this installation's saves from those of another in the database. */
const READ_BOUNDS = prepared(`
  WITH saves AS MATERIALIZED (
    SELECT min(((classid::bigint & 65535) << 32) + objid::bigint)
        FILTER (WHERE locktype = 'advisory' AND objsubid = 1 AND classid::bigint >> 16 = ${SAVE_FLOOR_TAG}) AS floor,
      array_agg(objid::int) FILTER (WHERE locktype = 'advisory' AND objsubid = 2 AND classid = ${LOCK_CLASS.saving}) AS tenants
    FROM pg_locks WHERE database = (SELECT oid FROM pg_database WHERE datname = current_database())
    GROUP BY virtualtransaction HAVING bool_or(relation = 'events_id_seq'::regclass)
  )
  SELECT wanted AS "tenantKey",
    (SELECT min(floor) FROM saves WHERE wanted = ${INSTALLATION.tenantKey} OR wanted = ANY (tenants))::float8 AS floor,
    coalesce(pg_sequence_last_value('events_id_seq'), 0)::float8 AS drawn
  FROM unnest($1::int[]) wanted`);

/** The highest event id that a save has drawn. On Citus, a statement that names a tenant's table would ask a worker's sequence. */
export async function lastDrawnId(sql: Sql): Promise<number> {
  const [last] = await sql.query<{ id: number }>(
    `SELECT coalesce(pg_sequence_last_value('events_id_seq'), 0)::float8 AS id`,
  );
  return last!.id;
}

const READ_NEWEST = combinable(
  [],
  (each) =>
    `SELECT * FROM ${each('SELECT coalesce(max(id), 0)::float8 AS newest FROM events WHERE tenant_key = $tenant')} found`,
);

const UNBOUNDED = { batchWeight: Infinity, queueWeight: Infinity };

interface Bounds extends OfTenant {
  /** The highest id that a save has drawn. */
  drawn: number;
  floor: number | null;
}

@Injectable()
export class Horizon {
  private readonly bounds = new Batcher<number, Bounds>(async (keys) => {
    const found = keyBy(
      await this.database.reserved.query<Bounds>(READ_BOUNDS, [uniq(keys)]),
      ({ tenantKey }) => tenantKey,
    );
    return keys.map((key) => found[key]!);
  }, UNBOUNDED);

  private readonly newest = new Batcher<number, { newest: number }>(async (keys) => {
    const tenants = uniq(keys).map((tenantKey) => ({ tenantKey }));
    const answers = await answerEach<OfTenant, { newest: number }>(
      this.database.reserved,
      READ_NEWEST,
      tenants,
      () => [],
    );
    const found = new Map(tenants.map(({ tenantKey }, place) => [tenantKey, answers[place]!]));
    return keys.map((key) => found.get(key)!);
  }, UNBOUNDED);

  constructor(private readonly database: Database) {}

  /** Returns the highest event id up to which the tenant's log is complete: no save can still commit a lower id. */
  async read({ tenantKey }: OfTenant): Promise<number> {
    // In this order: a save that could still commit a lower id has announced itself by now.
    const { newest } = await this.newest.submit(tenantKey);
    return this.waitFor(newest, await this.bounds.submit(tenantKey));
  }

  /** Waits a moment for the tenant's saves that are under way, or for the installation all, and returns whether they ended. */
  async outwaitSaves({ tenantKey }: OfTenant): Promise<boolean> {
    const first = await this.bounds.submit(tenantKey);
    return (await this.waitFor(first.drawn, first)) === first.drawn;
  }

  /** Returns the id once no save can still commit one up to it, or else the floor of the slowest save. */
  private async waitFor(eventId: number, { tenantKey, floor }: Bounds): Promise<number> {
    const deadline = Date.now() + PATIENCE_MS;
    for (let pause = 1; floor !== null && floor < eventId; pause = Math.min(2 * pause, 50)) {
      if (Date.now() > deadline) return floor;
      await sleep(pause);
      ({ floor } = await this.bounds.submit(tenantKey));
    }
    return eventId;
  }
}
