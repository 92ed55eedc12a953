import { Injectable } from '@nestjs/common';
import { isEqual, uniqBy, uniqWith } from 'es-toolkit';
import { DefinitionsService } from '../../../catalog/definitions/definitions.service.js';
import { objectKey, type ObjectRef } from '../../../catalog/objects/object-ref.js';
import type { Closure, ObjectNode } from '../../../catalog/objects/object-tree.js';
import { Database } from '../../../platform/database/database.js';
import type { Sql } from '../../../platform/database/sql.js';
import { inEachTenant, INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import type { Operation } from '../../operations/operation.js';
import { ConfiguredSources } from '../kinds/configured-sources.js';
import { followMemberRows } from '../../../identity/users/member-rows.js';
import { BATCH, type Capture, type CaptureKey, type Fault, type Item, type Load, readLoad } from '../kinds/source.js';
import { isPart, readCapturedRow } from '../rows/captured-row.js';
import { tableOf } from './item-tenants.js';
import { ANY_OPEN, whenMended } from './conditions.js';
import { Intake } from './intake.js';
import { Leases, type Turn } from './leases.js';
import { RejectedItems } from './rejected-items.js';

/** A table that is no longer captured keeps its problem: nothing will tell who may read its objects. */
const NOTE = `
  INSERT INTO source_captures AS known (source, type, capture, problem, guards, names_tenants, refers)
  SELECT DISTINCT ON (type, capture) $1, * FROM json_to_recordset($2)
    seen (type text, capture text, problem text, guards bool, "namesTenants" bool, refers json) ORDER BY type, capture, problem, guards DESC
  ON CONFLICT (source, type, capture) DO UPDATE SET guards = known.guards OR excluded.guards,
    names_tenants = excluded.names_tenants, refers = excluded.refers, problem = coalesce(excluded.problem, known.problem),
    is_mended = excluded.problem IS NULL AND known.problem IS NOT NULL`;

/** The rows of one capture, whose type is $2 and whose name $3. */
const OF_CAPTURE = `source = $1 AND capture = $3 AND (type = $2 OR $3 <> '')`;

const NOTE_FAULT = `
  UPDATE source_captures SET needs_load = true, is_mended = is_mended OR problem IS NULL, problem = coalesce(problem, $4) WHERE ${OF_CAPTURE}`;
const NOTE_WARNING = `UPDATE source_captures SET warning = $4 WHERE ${OF_CAPTURE}`;

/**
 * A type's own rows reopen their objects as they are loaded. Other problems end in `reopenMended`. The lists of an earlier
 * call stay until `forgetFormer`, so that the load empties them.
 */
const NOTE_LOAD = `
  WITH before AS (SELECT source, was_loaded FROM source_captures WHERE type = $2 AND capture = $3), noted AS (
    INSERT INTO source_captures AS known (source, type, capture, was_loaded, lists) VALUES ($1, $2, $3, true, $5)
    ON CONFLICT (source, type, capture) DO UPDATE SET was_loaded = true, lists = coalesce(known.lists || $5, known.lists),
      problem = CASE WHEN NOT known.is_mended OR $3 <> '' THEN known.problem END
  )
  SELECT EXISTS (SELECT FROM before WHERE source = $1 AND was_loaded) AS "wasLoaded",
    EXISTS (SELECT FROM before WHERE source <> $1 AND source = ANY($4)) AS "isShared"`;
const END_FAULTS = `
  UPDATE source_captures SET needs_load = false, warning = NULL, is_mended = (is_mended OR $4) AND problem IS NOT NULL WHERE ${OF_CAPTURE}`;

const KEEP_GIVEN_LISTS = `
  UPDATE source_captures known SET lists = seen.lists FROM json_to_recordset($2) seen (type text, capture text, lists text[])
  WHERE (known.source, known.type, known.capture) = ($1, seen.type, seen.capture) AND known.lists <> seen.lists`;
const OTHER_TYPES = `SELECT type FROM source_captures WHERE source = $1 AND capture = '' AND type <> '' AND type <> ALL($2)`;

/** The tables of links, members and groups that were loaded, and have not been ended. */
const GIVING_PARTS = `
  SELECT type, capture FROM source_captures WHERE source = $1 AND was_loaded
    AND (lists IS NOT NULL OR type = '' AND capture NOT IN ('', 'tenants') AND NOT starts_with(capture, 'users '))`;
/** The problem counts as mended from the start, since only reading to the end is left to do. */
const NOTE_DROPPED = `
  INSERT INTO source_captures AS known (source, type, capture, problem, is_mended)
  SELECT $1, type, capture, $3, true FROM json_to_recordset($2) dropped (type text, capture text)
  ON CONFLICT (source, type, capture) DO UPDATE SET problem = excluded.problem, is_mended = true WHERE known.problem IS NULL`;
const DROPPED =
  'A join table is no longer captured. What it gave access to is open to nobody until the source has caught up.';
const NOTE_END = 'UPDATE source_captures SET was_loaded = false WHERE source = $1 AND type = $2 AND capture = $3';

/** The types that have a problem, and the tables of members, which have none for a type. Members come first. */
export const TROUBLED = `
  SELECT type, CASE type WHEN '' THEN capture ELSE '' END AS capture, bool_and(is_mended AND NOT needs_load) AS "isMended"
  FROM source_captures WHERE source = $1 AND problem IS NOT NULL GROUP BY 1, 2 ORDER BY 1`;
const FORGET = `UPDATE source_captures SET problem = NULL, is_mended = false WHERE source = $1 AND type = $2 AND (capture = $3 OR $2 <> '')`;

const PAGE_OF_MEMBERS = `
  SELECT DISTINCT object_id AS id FROM captured_parts
  WHERE tenant_key = $tenant AND type = '' AND object_id > $3 AND source = $1 AND capture = $2 ORDER BY 1 LIMIT ${BATCH.items}`;

/** An object whose row is set aside is left to that row. */
const PAGE_OF_OBJECTS = `
  SELECT type, object_id AS "objectId" FROM objects WHERE tenant_key = $tenant AND type = $1 AND object_id > $2 AND closed IS NOT DISTINCT FROM $3
    AND (closed IS NULL OR (SELECT true FROM rejected_items WHERE tenant_key = $tenant AND source = $4 AND row_key = $5 || object_id LIMIT 1) IS NULL)
  ORDER BY object_id LIMIT ${BATCH.items}`;

const holdersIn = (table: string): string =>
  `SELECT "tenantKey", tenant FROM ${inEachTenant(`SELECT FROM ${table} WHERE tenant_key = $tenant AND type = $1 LIMIT 1`)} holders`;

/** The tenants that have objects of the type $1, or parts of such. */
export const HOLDERS = { objects: holdersIn('objects'), parts: holdersIn('captured_parts') };

/** What a turn remembers of the captures from one survey to the next. */
interface Surveyed {
  captures: Capture[];
  last?: string;
  /** A problem may be over. */
  isTroubled?: boolean;
  /** A capture may have been replaced or ended. */
  hasChanged?: boolean;
}

type Troubled = CaptureKey & { isMended: boolean };

/**
 * Follows the captured tables themselves. Altering a table fires no trigger, so each read looks at their columns. Once a
 * column that access depends on is gone, all objects of the type are closed, and its rows wait.
 */
@Injectable()
export class Captures {
  private readonly surveys = new WeakMap<Turn, Surveyed>();

  constructor(
    private readonly database: Database,
    private readonly sources: ConfiguredSources,
    private readonly definitions: DefinitionsService,
    private readonly leases: Leases,
    private readonly intake: Intake,
    private readonly rejected: RejectedItems,
  ) {}

  /** Call it before the items of the same read are published. */
  async note(turn: Turn, captures: Capture[], items: Item[]): Promise<void> {
    const surveyed = { ...this.surveys.get(turn), captures };
    this.surveys.set(turn, surveyed);
    const faults = faultsAmong(items);
    const seen = JSON.stringify(captures);
    const loads = items.filter(({ kind }) => kind === 'load').map(readLoad);
    const isNew = surveyed.last !== seen || loads.length > 0;
    surveyed.hasChanged ||= isNew;
    if (!isNew && faults.length === 0) return;

    const dropped = items.length > 0 ? await this.findUnsure(turn, loads) : [];
    const troubled = await this.database.for(INSTALLATION).transaction(async (transaction) => {
      await this.leases.hold(transaction, turn);
      await transaction.execute(NOTE, [turn.source, seen]);
      await transaction.execute(NOTE_DROPPED, [turn.source, JSON.stringify(dropped), DROPPED]);
      for (const { type, capture, message } of faults) {
        const closes = captures.some((one) => one.type === type && one.capture === capture && one.isNeeded);
        await transaction.execute(closes ? NOTE_FAULT : NOTE_WARNING, [turn.source, type, capture, message]);
      }
      return transaction.query<Troubled>(TROUBLED, [turn.source]);
    });
    for (const { type, capture } of [...dropped, ...troubled.filter(({ isMended }) => !isMended)]) {
      if (type) await this.changeAll(turn, type, null, () => ({ closed: 'problem' }));
      else await this.touchMembers(turn, capture);
    }
    Object.assign(surveyed, { last: seen, isTroubled: troubled.length > 0 });
  }

  hasChanged(turn: Turn): boolean {
    return this.surveys.get(turn)!.hasChanged === true;
  }

  /** For each table of parts that is no longer captured, the load with which `uncapture` ends it. Dropping a table sends none. */
  async findDropped(sql: Sql, turn: Turn): Promise<Load[]> {
    const { captures } = this.surveys.get(turn)!;
    const last = { isWhole: true, isRepeat: true, isLast: true, namesTenants: false, lists: [] };
    return (await sql.query<CaptureKey>(GIVING_PARTS, [turn.source]))
      .filter(({ capture }) => !captures.some((one) => one.capture === capture))
      .map((key) => ({ ...key, ...last, kind: key.type ? 'link' : 'member' }));
  }

  async noteEnd(sql: Sql, source: string, { type, capture }: CaptureKey): Promise<void> {
    await sql.execute(NOTE_END, [source, type, capture]);
  }

  /** Forgets the lists of replaced calls, and the set-aside rows of a misspelt type. Call it once all has been read. */
  async forgetFormer(turn: Turn): Promise<void> {
    const surveyed = this.surveys.get(turn)!;
    const { captures } = surveyed;
    const { source } = turn;
    const known = [...this.definitions.catalog.types.keys(), ...captures.map(({ type }) => type)];
    await this.database.for(INSTALLATION).transaction(async (transaction) => {
      await this.leases.hold(transaction, turn);
      await transaction.execute(KEEP_GIVEN_LISTS, [source, JSON.stringify(captures)]);
    });
    for (const { type } of await this.database.query<CaptureKey>(OTHER_TYPES, [source, known]))
      await this.rejected.dropRows(source, type);
    surveyed.hasChanged = false;
  }

  /** For a column that got its name back, or a join table that was loaded again. Call it once all that was written meanwhile has been read. */
  async reopenMended(turn: Turn): Promise<void> {
    const surveyed = this.surveys.get(turn)!;
    const troubled = surveyed.isTroubled ? await this.database.query<Troubled>(TROUBLED, [turn.source]) : [];
    surveyed.isTroubled = troubled.length > 0;
    for (const { type, capture } of troubled.filter(({ isMended }) => isMended)) {
      if (type) await this.changeAll(turn, type, 'problem', ({ readers }) => ({ readers }));
      else await this.touchMembers(turn, capture);
      const tenants = await this.rejected.tenantsWaiting(turn.source);
      await this.database.for(INSTALLATION).transaction(async (transaction) => {
        await this.leases.hold(transaction, turn);
        await transaction.execute(FORGET, [turn.source, type, capture]);
        for (const tenant of tenants)
          await this.rejected.wake(transaction.for(tenant), turn.source, [whenMended(type)]);
      });
      await this.intake.retryDue(turn.source);
      await this.rejected.wakeReady(turn.source, ANY_OPEN);
      await this.intake.retryDue(turn.source);
    }
  }

  /**
   * Notes that a table is loaded. Tells whether all that is stored of its kind is known to be the table's: for objects
   * and users, not at the first load, nor where another source captures them too.
   */
  async noteLoad(
    sql: Sql,
    source: string,
    { kind, type, capture, isRepeat, isLast = false, lists }: Load,
  ): Promise<boolean> {
    const values = [source, type, capture, [...this.sources.all.keys()], kind === 'link' && !isLast ? lists : null];
    const [found] = await sql.query<{ wasLoaded: boolean; isShared: boolean }>(NOTE_LOAD, values);
    await sql.execute(END_FAULTS, [source, type, capture, isLast]);
    return isPart({ kind }) || ((isRepeat || found!.wasLoaded) && !found!.isShared);
  }

  /** What depends on the grants of dropped tables. Nothing tells which of the pending items came after the drop. */
  private async findUnsure(turn: Turn, loads: Load[]): Promise<CaptureKey[]> {
    const { captures } = this.surveys.get(turn)!;
    const isDropped = ({ capture }: Load): boolean =>
      !captures.some((one) => one.capture === capture) && !loads.findLast((one) => one.capture === capture)?.isLast;
    const guarded = captures.filter(({ guards }) => guards);
    const keys = [...(await this.findDropped(this.database, turn)), ...loads.filter(isPart)]
      .filter(isDropped)
      .flatMap((load) => [load, ...(load.type ? [] : guarded)].map(({ type }) => ({ type, capture: load.capture })));
    return uniqWith(keys, isEqual);
  }

  private async touchMembers(turn: Turn, capture: string): Promise<void> {
    for (const tenant of await this.database.query<OfTenant>(HOLDERS.parts, [''])) {
      const database = this.database.for(tenant);
      for (let ids = ['']; ids.length > 0;) {
        ids = (await database.query<{ id: string }>(PAGE_OF_MEMBERS, [turn.source, capture, ids.at(-1)])).map(
          ({ id }) => id,
        );
        await database.transaction(async (transaction) => {
          await this.leases.hold(transaction, turn);
          await followMemberRows(transaction, `source:${turn.source}`, ids);
        });
      }
    }
  }

  private async changeAll(
    turn: Turn,
    type: string,
    closed: Closure | null,
    change: (node: ObjectNode) => Partial<Operation>,
  ): Promise<void> {
    const keyPrefix = objectKey({ type, objectId: '' });
    for (const tenant of await this.database.query<OfTenant>(HOLDERS.objects, [type])) {
      for (let after: string | undefined = ''; after !== undefined;) {
        const values: unknown[] = [type, after, closed, turn.source, keyPrefix];
        const refs = await this.database.for(tenant).query<ObjectRef>(PAGE_OF_OBJECTS, values);
        if (refs.length > 0) await this.intake.changeAccess(tenant, refs, change, (sql) => this.leases.hold(sql, turn));
        after = refs.at(-1)?.objectId;
      }
    }
  }
}

/** A part that changes without a tenant counts too, since what it gave before is out of reach. */
function faultsAmong(items: Item[]): Fault[] {
  const message =
    'A row of a join table changed, and named no tenant. Capture the table again, with the argument "tenant".';
  const faults = items.flatMap((item) => {
    if (item.kind === 'fault') return JSON.parse(item.payload.toString()) as Fault;
    return isPart(item) && item.tenant === null && !readCapturedRow(item).silent ? { ...tableOf(item), message } : [];
  });
  return uniqBy(faults, ({ type, capture }) => `${type} ${capture}`);
}
