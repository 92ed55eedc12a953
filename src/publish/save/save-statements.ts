import { sumBy } from 'es-toolkit';
import { INSTALLATION_VERSION, latestVersion } from '../../platform/changes/change-log.js';
import { announceFloor } from '../../catalog/events/horizon.js';
import { objectKey } from '../../catalog/objects/object-ref.js';
import { LOCK_CLASS, lockStatement, stripeLocks } from '../../platform/database/advisory-locks.js';
import { prepared, type Prepared } from '../../platform/database/prepared.js';
import { arrayLiteral, columns, type Sql, type TenantSql } from '../../platform/database/sql.js';
import { type OfTenant } from '../../platform/database/tenant-scope.js';
import { changesObject, type Operation } from '../operations/operation.js';
import { chainKey, isKeyed } from './chains.js';
import { type LentConnection } from '../../platform/database/reserved-connections.js';
import { allEnded } from '../../platform/database/all-ended.js';

/** Every operation that changes a parent takes this lock. Two concurrent moves could otherwise create a cycle unnoticed. */
const MOVES = 'moves';

/** The timeout makes PostgreSQL release the locks if this process freezes or is cut off during a save. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'`;

/** Joining on `announced` makes PostgreSQL announce the floor (see events/horizon.ts) before it draws any event id. */
const drawIds = (tenantVersions: string): Prepared =>
  prepared(`
    WITH announced AS MATERIALIZED (${announceFloor('$2::int[]')})
    SELECT ${INSTALLATION_VERSION} AS version, ${tenantVersions} AS "tenantVersions", clock_timestamp() AS "savedAt",
      (SELECT string_agg(nextval('events_id_seq')::text, ',') FROM announced, generate_series(1, $1)) AS ids`);
const DRAW_FOR_ONE = drawIds(`ARRAY[${latestVersion('($2::int[])[1]')}]`);
const DRAW_FOR_SEVERAL = drawIds(`ARRAY(SELECT ${latestVersion('tenant')} FROM unnest($2) tenant)`);

interface Begun {
  /** One id for each operation, ascending. They are drawn under the locks, so each object's events keep their order. */
  eventIds: string[];
  /** The latest versions of the change log: the installation's, and each tenant's. */
  version: number;
  tenantVersions: number[];
  /** By the database's clock, which every due time is counted from. */
  savedAt: Date;
}

/**
 * Begins the transaction and takes its locks, in the order of the tenants. Nothing is awaited between the statements, so
 * the caller can pipeline more.
 */
export async function beginSaves(
  sql: LentConnection,
  tenants: (OfTenant & { operations: Operation[]; receiptKeys: string[]; lockedRaises: Operation[] })[],
  lockWaitMs: number,
): Promise<Begun> {
  const locks: ReturnType<typeof stripeLocks> = [];
  for (const tenant of tenants) {
    const names = [...tenant.receiptKeys, ...tenant.lockedRaises.map(objectKey)];
    for (const operation of tenant.operations) names.push(...locksOf(operation));
    if (names.length > 0) locks.push(...stripeLocks(tenant, names));
  }
  const tenantKeys = arrayLiteral(tenants.map(({ tenantKey }) => tenantKey));
  const values = [sumBy(tenants, ({ operations }) => operations.length), tenantKeys];
  const begin = [
    BEGIN,
    ...(lockWaitMs > 0 ? [`SET LOCAL lock_timeout = ${lockWaitMs}`] : []),
    ...(locks.length > 0 ? [lockStatement(locks)] : []),
    ...locksForErasing(tenants),
  ];
  const [, , [begun]] = await Promise.all([
    sql.execute(begin.join('; ')),
    sql.isDistributed && lockWaitMs > 0 && limitWaitOnNode(sql, lockWaitMs),
    sql.query<Begun & { ids: string | null }>(tenants.length > 1 ? DRAW_FOR_SEVERAL : DRAW_FOR_ONE, values),
  ]);
  return { ...begun!, eventIds: begun!.ids?.split(',') ?? [] };
}

/** Citus passes on the whole text that a setting was sent in, so this one goes by itself. */
function limitWaitOnNode(sql: Sql, lockWaitMs: number): Promise<unknown> {
  const settings = [`citus.propagate_set_commands = 'local'`, `lock_timeout = ${lockWaitMs}`];
  return Promise.all(settings.map((setting) => sql.execute(`SET LOCAL ${setting}`)));
}

/**
 * A save that erases runs alone in its tenant, by taking for itself the lock that saves share. A `raise` beside it could
 * copy the object's attributes into a later event than the erasure covers. All take these locks in the order of the tenants.
 */
function locksForErasing(tenants: (OfTenant & { operations: Operation[] })[]): string[] {
  const erases = tenants.map(({ operations }) => operations.some(({ erase }) => erase));
  if (!erases.includes(true)) return [];
  return tenants.map(
    ({ tenantKey }, place) =>
      `SELECT pg_advisory_xact_lock${erases[place] ? '' : '_shared'}(${LOCK_CLASS.saving}, ${tenantKey})`,
  );
}

/** A `raise` changes no object, so it locks only its key. A new parent is locked so that it cannot be deleted meanwhile. */
function locksOf(operation: Operation): string[] {
  if (!changesObject(operation)) return isKeyed(operation) ? [chainKey(operation)] : [];
  if (!operation.parent) return [objectKey(operation)];
  return [objectKey(operation), objectKey(operation.parent), ...(operation.op === 'create' ? [] : [MOVES])];
}

/** A row of `events`, with its JSON already written out. */
export interface EventRecord extends OfTenant {
  id: string;
  raisedAt: number;
  type: string;
  objectId: string;
  event: string;
  actor: string;
  data: string;
  attributes: string;
  placement: string | null;
  key: string | null;
  replaces: string | null;
  /** Those who get a plain, new entry. */
  recipients: number[];
  /** The further recipients, whose entries are written apart. */
  others: number[];
  /** For each recipient, the shared subscription that told them, or ''. The last one holds for all further recipients. */
  reasons: string[];
}

/** JSON values and lists are sent as lines of one text, which avoids the cost of escaping their quotes in an array literal. */
const ADD_EVENTS = prepared(`
  INSERT INTO events (tenant_key, id, raised_at, saved_at, type, object_id, event, actor, data, attributes, placement, recipients,
    raised_key, replaces)
  SELECT tenant_key, id, least(to_timestamp(raised_at / 1000), $1), $1, type, object_id, event, actor,
    data::json, attributes::json, nullif(placement, '')::json, recipients::int[] || others::int[], raised_key, replaces
  FROM ROWS FROM (
    unnest($2::int[]), unnest($3::bigint[]), unnest($4::float8[]), unnest($5::text[]), unnest($6::text[]), unnest($7::text[]),
    unnest($8::text[]), unnest($9::text[]), unnest($10::bigint[]),
    string_to_table($11, E'\\n'), string_to_table($12, E'\\n'), string_to_table($13, E'\\n'),
    string_to_table($14, E'\\n'), string_to_table($15, E'\\n')
  ) sent (tenant_key, id, raised_at, type, object_id, event, actor, raised_key, replaces, data, attributes, placement, others,
    recipients)`);

/** A reason is sent as its place in `$5`, where 0 stands for none. Entries are quickest to insert in the order of their key. */
const ADD_ENTRIES = prepared(`
  INSERT INTO inbox_entries (tenant_key, event_id, user_key, reason)
  SELECT tenant_key, id, user_key, CASE WHEN reason IS NULL THEN last_reason ELSE ($5::text[])[reason] END FROM (
    SELECT tenant_key, id, unnest(recipients) AS user_key, unnest(reasons) AS reason, last_reason FROM (
      SELECT *, ($5::text[])[reasons[cardinality(reasons)]] AS last_reason FROM (
        SELECT unnest($1::int[]) AS tenant_key, unnest($2::bigint[]) AS id,
          string_to_table($3, E'\\n')::int[] AS recipients, string_to_table($4, E'\\n')::int[] AS reasons
      ) sent OFFSET 0
    ) audiences
  ) entries ORDER BY user_key`);

/** Writes the events and all their inbox entries. Both statements are sent before this returns. */
export async function recordEvents(sql: Sql, events: EventRecord[], savedAt: Date): Promise<void> {
  if (events.length === 0) return;
  const places = new Map([['', 0]]);
  const placeOf = (reason: string): number => places.get(reason) ?? places.set(reason, places.size).size - 1;
  const [tenantKeys, ids, ...arrays] = columns(
    events,
    ({ tenantKey }) => tenantKey,
    ({ id }) => id,
    ({ raisedAt }) => raisedAt,
    ({ type }) => type,
    ({ objectId }) => objectId,
    ({ event }) => event,
    ({ actor }) => actor,
    ({ key }) => key,
    ({ replaces }) => replaces,
  ).map(arrayLiteral);
  const [recipients, reasons, ...texts] = columns(
    events,
    ({ recipients }) => `{${recipients.join()}}`,
    ({ reasons }) => `{${reasons.map(placeOf).join()}}`,
    ({ data }) => data,
    ({ attributes }) => attributes,
    ({ placement }) => placement ?? '',
    ({ others }) => `{${others.join()}}`,
  ).map((lines) => lines.join('\n'));
  await allEnded([
    sql.execute(ADD_EVENTS, [savedAt, tenantKeys, ids, ...arrays, ...texts, recipients]),
    sql.execute(ADD_ENTRIES, [tenantKeys, ids, recipients, reasons, [...places.keys()].slice(1)]),
  ]);
}

/** Locks the rows of the sessions that are being saved, and returns their revisions by id. */
export async function lockSessions(sql: TenantSql, ids: string[]): Promise<Map<string, number>> {
  const statement =
    'SELECT id, revision FROM sessions WHERE tenant_key = $tenant AND id = ANY($1) ORDER BY id FOR UPDATE';
  const rows = ids.length > 0 ? await sql.query<{ id: string; revision: number }>(statement, [ids]) : [];
  return new Map(rows.map(({ id, revision }) => [id, revision]));
}

/** Discards the operations of sessions whose rows the transaction has locked. */
export async function emptySessions(sql: TenantSql, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await sql.execute(
    `WITH discarded AS (DELETE FROM session_operations WHERE tenant_key = $tenant AND session_id = ANY($1))
     UPDATE sessions SET revision = revision + 1, pending = 0, pending_bytes = 0, used_at = now() WHERE tenant_key = $tenant AND id = ANY($1)`,
    [ids],
  );
}
