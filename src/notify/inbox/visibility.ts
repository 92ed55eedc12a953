/*
 * Keeps each entry's `hidden` in line with access, from the notes in `access_changes`. Counts rest on that flag. Lists
 * and feeds do not: they judge every entry that they give out, and use the flag only to pass over many at once.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { AccessChange } from '../../platform/changes/access-change.entity.js';
import { Horizon } from '../../catalog/events/horizon.js';
import { EventAccess, type Told } from '../../catalog/objects/event-access.js';
import { LOCK_CLASS, tryLock } from '../../platform/database/advisory-locks.js';
import { Database, type TenantDatabase } from '../../platform/database/database.js';
import { prepared } from '../../platform/database/prepared.js';
import { columns, type TenantSql } from '../../platform/database/sql.js';
import { type OfTenant } from '../../platform/database/tenant-scope.js';
import { Scheduler } from '../../platform/scheduler.js';
import type { Inbox } from '../../catalog/entries/inbox-entry.entity.js';
import { SHOWN_OR_HIDDEN } from '../../catalog/entries/recount.js';
import { reviseEntries } from '../../catalog/entries/revisions.js';
import { findTenantsWith } from '../../platform/database/each-tenant.js';

const IDLE_MS = 500;
const CHANGES_PER_STEP = 2500;
const ENTRIES_PER_STEP = 2500;
/** How long a read helps with the changes before it, so that it can trust the flags. */
const PATIENCE_MS = 250;

/** The entries that these changes affect, from where each change's last step stopped. The ranges on `object_id` keep the planner from walking the log by id. */
const FIND_ENTRIES = `
  SELECT change.id AS "changeId", event_id AS "eventId", entry.user_key AS "userKey", hidden
  FROM (SELECT * FROM access_changes WHERE tenant_key = $tenant AND id = ANY($1) ORDER BY round, id OFFSET 0) change, LATERAL (
    (SELECT event_id, user_key, hidden FROM inbox_entries WHERE tenant_key = $tenant AND user_key = change.user_key AND event_id > done_event_id ORDER BY event_id LIMIT ${ENTRIES_PER_STEP})
    UNION ALL
    SELECT id, told, (SELECT hidden FROM inbox_entries WHERE tenant_key = $tenant AND user_key = told AND event_id = about.id) FROM (
      (SELECT id, recipients FROM events
       WHERE tenant_key = $tenant AND (object_id, id) >= (change.object_id, done_event_id) AND object_id <= change.object_id
         AND type = change.type AND recipients <> '{}' ORDER BY object_id, id LIMIT ${ENTRIES_PER_STEP + 1})
      UNION ALL
      (SELECT id, recipients FROM events
       WHERE tenant_key = $tenant AND placement->>'parentWasRaised' = 'true' AND placement#>>'{parent,type}' = change.type AND recipients <> '{}'
         AND (placement#>>'{parent,objectId}' COLLATE "C", id) >= (change.object_id, done_event_id)
         AND placement#>>'{parent,objectId}' COLLATE "C" <= change.object_id
       ORDER BY placement#>>'{parent,objectId}' COLLATE "C", id LIMIT ${ENTRIES_PER_STEP + 1})
      ORDER BY id
    ) about, LATERAL (
      SELECT told FROM unnest(recipients) told WHERE (about.id, told) > (done_event_id, done_user_key) ORDER BY told
    ) audience WHERE change.object_id IS NOT NULL
  ) entry LIMIT ${ENTRIES_PER_STEP}`;

const TURN_OVER = `
  UPDATE inbox_entries SET hidden = hide FROM unnest($1::int[], $2::bigint[], $3::bool[]) judged (owner, id, hide)
  WHERE tenant_key = $tenant AND user_key = owner AND event_id = id AND hidden <> hide ${SHOWN_OR_HIDDEN}`;

/** A change to an object goes on to the children that inherit its readers. */
const FINISH = `
  WITH done AS (DELETE FROM access_changes WHERE tenant_key = $tenant AND id = ANY($1) RETURNING *)
  INSERT INTO access_changes (tenant_key, type, object_id, noted_at, round)
  SELECT $tenant, child.type, child.object_id, noted_at, round + 1 + place / ${CHANGES_PER_STEP} FROM done, LATERAL (
    SELECT type, object_id, row_number() OVER () AS place FROM objects
    WHERE tenant_key = $tenant AND parent_id = done.object_id AND parent_type = done.type AND readers IS NULL
  ) child`;

const PUT_BACK =
  'UPDATE access_changes SET done_event_id = $2, done_user_key = $3, round = round + 1 WHERE tenant_key = $tenant AND id = $1';

/** Gives the time, if a change from before `$2` may yet show some of the user's hidden entries. */
const FIND_DOUBT = prepared(`
  SELECT at::text FROM coalesce($2::timestamptz, now()) at WHERE CASE
    WHEN (SELECT true FROM access_changes WHERE tenant_key = $tenant AND user_key IS NULL AND noted_at <= at LIMIT 1)
      OR (SELECT true FROM access_changes WHERE tenant_key = $tenant AND user_key = $1 AND noted_at <= at LIMIT 1)
    THEN (SELECT true FROM inbox_entries WHERE tenant_key = $tenant AND user_key = $1 AND hidden LIMIT 1) END`);

/** `hidden` is null for an entry that has been removed. */
type Found = Told & { changeId: string; hidden: boolean | null };

@Injectable()
export class Visibility {
  /** The steps that are under way, by the key of their tenant. */
  private readonly steps = new Map<number, Promise<boolean>>();

  constructor(
    private readonly database: Database,
    private readonly horizon: Horizon,
    private readonly access: EventAccess,
    scheduler: Scheduler,
  ) {
    scheduler.add({ name: 'inbox visibility', everyMs: IDLE_MS, restPerWork: 1, run: () => this.stepInEach() });
  }

  /** Whether all the user's hidden entries are rightly so. */
  async isSettled(inbox: Inbox): Promise<boolean> {
    const deadline = Date.now() + PATIENCE_MS;
    for (let since: string | undefined; Date.now() < deadline;) {
      const [doubt] = await this.database.for(inbox).query<{ at: string }>(FIND_DOUBT, [inbox.userKey, since]);
      if (!doubt) return true;
      since = doubt.at;
      // A failure is left for the job to report.
      const helped = this.step(inbox).catch(() => false);
      if (!(await Promise.race([helped, sleep(deadline - Date.now(), true)]))) await sleep(20);
    }
    return false;
  }

  private async stepInEach(): Promise<boolean> {
    const tenants = await findTenantsWith(this.database, 'access_changes');
    let hasWorked = false;
    for (const tenant of tenants) hasWorked = (await this.step(tenant)) || hasWorked;
    return hasWorked;
  }

  private step({ tenantKey }: OfTenant): Promise<boolean> {
    const step =
      this.steps.get(tenantKey) ??
      this.judgeSome(this.database.for({ tenantKey })).finally(() => this.steps.delete(tenantKey));
    this.steps.set(tenantKey, step);
    return step;
  }

  /** Processes take turns, so that an older verdict never overwrites a newer one. */
  private async judgeSome(database: TenantDatabase): Promise<boolean> {
    const changes = await database.query<Pick<AccessChange, 'id'>>(
      `SELECT id FROM access_changes WHERE tenant_key = $tenant ORDER BY round, id LIMIT ${CHANGES_PER_STEP}`,
    );
    // A save that read the access before these changes may still add entries.
    if (changes.length === 0 || !(await this.horizon.outwaitSaves(database))) return false;
    return database.transaction(async (transaction) => {
      if (!(await tryLock(transaction, LOCK_CLASS.visibility))) return false;
      const left = await transaction.query<Pick<AccessChange, 'id'>>(
        'SELECT id FROM access_changes WHERE tenant_key = $tenant AND id = ANY($1) ORDER BY round, id',
        [changes.map(({ id }) => id)],
      );
      await this.judge(
        transaction,
        left.map(({ id }) => id),
      );
      return true;
    });
  }

  private async judge(sql: TenantSql, ids: string[]): Promise<void> {
    const found = await sql.query<Found>(FIND_ENTRIES, [ids]);
    const entries = found.filter(({ hidden }) => hidden !== null);
    const mayRead = await this.access.mayRead(sql, entries);
    const wrong = entries.filter(({ hidden }, index) => hidden === mayRead[index]);
    if (wrong.length > 0) {
      await reviseEntries(
        sql,
        TURN_OVER,
        columns(
          wrong,
          ({ userKey }) => userKey,
          ({ eventId }) => eventId,
          ({ hidden }) => !hidden,
        ),
      );
    }
    const cutAt = found[ENTRIES_PER_STEP - 1];
    await sql.execute(FINISH, [cutAt ? ids.slice(0, ids.indexOf(cutAt.changeId)) : ids]);
    if (cutAt) await sql.execute(PUT_BACK, [cutAt.changeId, cutAt.eventId, cutAt.userKey]);
  }
}
