import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '../../../platform/database/database.js';
import type { TenantSql } from '../../../platform/database/sql.js';
import { ACROSS_TENANTS, type OfTenant } from '../../../platform/database/tenant-scope.js';
import type { Json } from '../../../platform/json.js';
import type { SourceState } from './source-state.entity.js';

const LEASE_END = `clock_timestamp() + interval '4 seconds'`;

const RENEW_AND_SURVEY = `${ACROSS_TENANTS}
  WITH renewed AS (
    UPDATE sources SET leased_until = ${LEASE_END}
    WHERE name IN (SELECT name FROM sources WHERE turn = ANY($1) FOR UPDATE SKIP LOCKED)
  )
  SELECT name, turn, CASE WHEN leased_until > now() OR turn = ANY($1) THEN worker END AS worker,
    (SELECT true FROM rejected_items WHERE source = ANY($2) AND (awaits IS NOT NULL OR due) LIMIT 1) IS NOT NULL AS "hasWaiting"
  FROM sources`;

const TAKE = `
  UPDATE sources SET worker = $3, turn = gen_random_uuid(), leased_until = ${LEASE_END},
    position = CASE kind WHEN $4 THEN position END, kind = $4
  WHERE name = (SELECT name FROM sources WHERE name = $1 AND turn IS NOT DISTINCT FROM $2 FOR UPDATE SKIP LOCKED)
  RETURNING name AS source, turn AS id, position, error`;

/**
 * The turn may pass to another worker between this statement and its commit. That worker's own write then waits for the
 * row, and finds that it is no longer as the turn began with it.
 */
const HOLD = `
  INSERT INTO source_progress AS known (tenant_key, source, kind, turn, revision, position)
  SELECT $tenant, name, kind, turn, coalesce($4::bigint, 0) + 1, $3 FROM sources WHERE name = $1 AND turn = $2
  ON CONFLICT (tenant_key, source) DO UPDATE SET kind = excluded.kind, turn = excluded.turn, revision = known.revision + 1,
    position = coalesce(excluded.position, CASE known.kind WHEN excluded.kind THEN known.position END)
  WHERE known.turn = excluded.turn OR known.revision + 1 = excluded.revision`;

const READ_PROGRESS = `${ACROSS_TENANTS}
  SELECT tenant_key AS "tenantKey", revision, CASE kind WHEN $2 THEN position END AS position FROM source_progress WHERE source = $1`;

type Progress = OfTenant & { revision: string; position: Json };

export interface Lease extends Pick<SourceState, 'name' | 'turn' | 'worker'> {
  /** Some rejected items of this worker's sources wait for a condition. */
  hasWaiting: boolean;
}

export interface Turn {
  source: string;
  id: string;
  /** As they were when the turn began. */
  position: Json;
  error: string | null;
  /** By the key of the tenant. */
  progress: Map<number, Progress>;
  /** Aborted when the worker is to stop reading. */
  signal: AbortSignal;
}

/** Another worker has taken the source, or this one is stopping. */
export class TurnLost extends Error {}

/**
 * Decides which worker reads a source. The lease only spares wasted work: correctness rests on the turn, which a
 * transaction must still hold when it moves the position. So a worker that was frozen, and wakes, publishes nothing.
 */
@Injectable()
export class Leases {
  readonly worker = randomUUID();

  constructor(private readonly database: Database) {}

  /** Renews these turns, and gives every source. `worker` is null for one whose lease has run out. */
  renewAndSurvey(turns: Turn[]): Promise<Lease[]> {
    return this.database.query<Lease>(RENEW_AND_SURVEY, [turns.map(({ id }) => id), turns.map(({ source }) => source)]);
  }

  /** Undefined if another worker has taken the source since `seen` was read, or is storing its position. */
  async take(
    source: string,
    kind: SourceState['kind'],
    seen: Lease | undefined,
    signal: AbortSignal,
  ): Promise<Turn | undefined> {
    const register = 'INSERT INTO sources (name, kind) VALUES ($1, $2) ON CONFLICT DO NOTHING';
    if (!seen) await this.database.execute(register, [source, kind]);
    const [turn] = await this.database.query<Turn>(TAKE, [source, seen?.turn, this.worker, kind]);
    if (!turn) return undefined;
    const progress = await this.database.query<Progress>(READ_PROGRESS, [source, kind]);
    return { ...turn, signal, progress: new Map(progress.map((one) => [one.tenantKey, one])) };
  }

  /** Makes a tenant's transaction depend on the turn, and stores the tenant's position with it, if one is given. */
  async hold(transaction: TenantSql, { source, id, signal, progress }: Turn, position?: Json): Promise<void> {
    const values = [source, id, JSON.stringify(position), progress.get(transaction.tenantKey)?.revision];
    if (signal.aborted || !(await transaction.execute(HOLD, values))) throw new TurnLost();
  }

  /** Stores the position after a batch that is published in all its tenants. */
  async advance({ source, id }: Turn, position: Json): Promise<void> {
    const statement = `UPDATE sources SET position = $3, leased_until = ${LEASE_END} WHERE name = $1 AND turn = $2`;
    if (!(await this.database.reserved.execute(statement, [source, id, JSON.stringify(position)])))
      throw new TurnLost();
  }

  async clearError({ source, id }: Turn): Promise<void> {
    await this.database.execute('UPDATE sources SET error = NULL, failing_since = NULL WHERE name = $1 AND turn = $2', [
      source,
      id,
    ]);
  }

  async release({ source, id }: Turn, error: string | null): Promise<void> {
    await this.database.execute(
      `UPDATE sources SET worker = NULL, turn = NULL, leased_until = NULL, error = $3,
         failing_since = CASE WHEN $3::text IS NOT NULL THEN coalesce(failing_since, now()) END
       WHERE name = $1 AND turn = $2`,
      [source, id, error],
    );
  }
}
