import { objectKey } from '../../catalog/objects/object-ref.js';
import { combinable } from '../../platform/database/prepared.js';
import { arrayLiteral, columns, type TenantSql } from '../../platform/database/sql.js';
import type { Run, RunKey } from './timer-run.entity.js';

const KEY_TYPES = ['text[]', 'text[]', 'text[]'];

/** It is not prepared: a scan fills the table within seconds, and a plan from when it was empty would read it whole for each key. */
const LOAD = `
  SELECT run.* FROM unnest($1::text[], $2::text[], $3::text[]) wanted (name, type, object_id), LATERAL (
    SELECT name, type, object_id AS "objectId", timer_id AS "timerId", started_at AS "startedAt", due_at AS "dueAt",
      fired, fired_at AS "firedAt", refused_at AS "refusedAt", refusal
    FROM timer_runs WHERE tenant_key = $tenant AND (name, type, object_id) = (wanted.name, wanted.type, wanted.object_id)
    OFFSET 0
  ) run`;

const STORE = combinable(
  [...KEY_TYPES, 'bigint[]', 'timestamptz[]', 'timestamptz[]', 'int[]', 'timestamptz[]', 'timestamptz[]', 'text[]'],
  (each) => `
  INSERT INTO timer_runs (tenant_key, name, type, object_id, timer_id, started_at, due_at, fired, fired_at, refused_at, refusal)
  SELECT * FROM ${each(`SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
    sent (name, type, object_id, timer_id, started_at, due_at, fired, fired_at, refused_at, refusal)`)} stored
  ON CONFLICT (tenant_key, name, type, object_id) DO UPDATE
  SET timer_id = excluded.timer_id, started_at = excluded.started_at, due_at = excluded.due_at, fired = excluded.fired,
    fired_at = excluded.fired_at, refused_at = excluded.refused_at, refusal = excluded.refusal`,
);

const REMOVE = combinable(
  KEY_TYPES,
  (each) => `
  DELETE FROM timer_runs run USING ${each('SELECT * FROM unnest($1, $2, $3) sent (name, type, object_id)')} stopped
  WHERE run.tenant_key = stopped."tenantKey" AND (run.name, run.type, run.object_id) = (stopped.name, stopped.type, stopped.object_id)`,
);

function keyColumns(keys: RunKey[]): unknown[][] {
  return (['name', 'type', 'objectId'] as const).map((field) => keys.map((key) => key[field]));
}

/** Those of the runs that are stored. */
export function loadRuns(sql: TenantSql, keys: RunKey[]): Promise<Run[]> {
  return sql.query<Run>(LOAD, keyColumns(keys).map(arrayLiteral));
}

/** The runs that a transaction starts, moves and stops. Of several changes to one run, the last counts. */
export class RunWrites {
  private readonly changes = new Map<string, { key: RunKey; run: Run | undefined }>();

  /** With no `run`, it stops. */
  set(key: RunKey, run: Run | undefined): void {
    this.changes.set(`${key.name.length}:${key.name}${objectKey(key)}`, { key, run });
  }

  get hasChanged(): boolean {
    return this.changes.size > 0;
  }

  async write(sql: TenantSql): Promise<void> {
    if (!this.hasChanged) return;
    const changes = [...this.changes.values()];
    const stopped = changes.flatMap(({ key, run }) => (run ? [] : key));
    const stored = changes.flatMap(({ run }) => run ?? []);
    const values = columns(
      stored,
      ({ timerId }) => timerId,
      ({ startedAt }) => startedAt,
      ({ dueAt }) => dueAt,
      ({ fired }) => fired,
      ({ firedAt }) => firedAt,
      ({ refusedAt }) => refusedAt,
      ({ refusal }) => refusal,
    );
    await Promise.all([
      stopped.length > 0 && sql.execute(REMOVE, keyColumns(stopped).map(arrayLiteral)),
      stored.length > 0 && sql.execute(STORE, [...keyColumns(stored), ...values].map(arrayLiteral)),
    ]);
  }
}
