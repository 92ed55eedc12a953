import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { byTenant, type TenantSql } from '../database/sql.js';
import { type OfTenant } from '../database/tenant-scope.js';
import type { Attempt, Delivery, DeliveryStatus, RenderedMail, SentRequest } from './delivery.entity.js';
import { namesDeletedUser } from '../name-key.js';
import { lockedDeliveries } from './lock-deliveries.js';
import { type Reason, REASONS } from './reasons.js';
import { isDeadlock, isOutage } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { prepared } from '../database/prepared.js';
import { Settings } from '../settings/settings.js';
import { findTenantsWith } from '../database/each-tenant.js';

/*
 * The queue is the table `deliveries`. A worker claims a row by leasing it: `worker_id` names the worker, and `due_at`
 * moves to the end of the lease. A live worker keeps renewing its leases, so only a dead worker's rows fall due again.
 */

const RENEWALS_PER_LEASE = 6;
const OUTAGE_PAUSE_MS = 1000;
/** Only mail that is blocked for days makes this many attempts. The oldest then leave the history. */
const KEPT_ATTEMPTS = 200;

const DUE = `status = 'pending' AND kind <> 'item' AND channel = $1 AND due_at <= now()`;

/** A delivery that was cancelled or failed during its attempt stays so, unless the message did go out. */
const OVERTAKEN = `(deliveries.status = 'cancelled' AND outcomes.status NOT IN ('sent', 'captured')
  OR deliveries.status = 'failed' AND outcomes.status = 'pending')`;

/** An event may have been withdrawn during the attempt, or a user deleted whom the text names. */
const KEEPS_TEXT = `NOT text_withdrawn AND (outcomes.named IS NULL OR NOT ${namesDeletedUser('outcomes.named')})`;

/** A channel's destinations after `$2`, by one step through an index each, so a destination's queue costs nothing however long. */
const nextDestination = (after: string): string =>
  `(SELECT destination FROM deliveries WHERE tenant_key = $tenant AND ${DUE} AND destination > ${after} ORDER BY destination LIMIT 1)`;
const DUE_DESTINATIONS = `
  WITH RECURSIVE steps (found) AS (
    SELECT ${nextDestination('$2')} UNION ALL SELECT ${nextDestination('found')} FROM steps WHERE found IS NOT NULL
  ) SELECT found FROM steps WHERE found IS NOT NULL LIMIT $3`;

/** A digest's items take its final status. */
const RECORD = prepared(`
  WITH recorded AS (
    UPDATE deliveries SET
      status = CASE WHEN ${OVERTAKEN} THEN deliveries.status ELSE outcomes.status END,
      last_error = CASE WHEN ${OVERTAKEN} THEN last_error ELSE error END,
      finished_at = CASE WHEN ${OVERTAKEN} THEN finished_at WHEN outcomes.status <> 'pending' THEN ended_at END,
      due_at = next_at,
      reason = CASE WHEN ${OVERTAKEN} THEN deliveries.reason ELSE outcomes.reason END,
      worker_id = NULL,
      attempt_begun = false,
      failures = outcomes.failures,
      attempts = attempts + jsonb_array_length(added),
      history = CASE WHEN jsonb_array_length(history || added) > ${KEPT_ATTEMPTS} THEN history - 0 ELSE history END || added,
      template_error = "templateError",
      captured = CASE WHEN ${KEEPS_TEXT} THEN mail END,
      request = CASE WHEN ${KEEPS_TEXT} THEN coalesce(outcomes.request, deliveries.request) END,
      named = CASE WHEN ${KEEPS_TEXT} THEN coalesce(outcomes.named, deliveries.named) END,
      reached = coalesce(outcomes.reached, deliveries.reached)
    FROM (
      SELECT *, now() AS ended_at, now() + "waitMs" * interval '1 millisecond' AS next_at FROM json_to_recordset($1) AS given (
        id bigint, status text, failures int, "waitMs" float8, reason text, added jsonb, error text,
        "templateError" text, mail json, request json, named text[], reached text[]
      )
    ) outcomes
    WHERE deliveries.id = outcomes.id AND worker_id = $3 AND ${lockedDeliveries('id = ANY ($2)')}
    RETURNING deliveries.id, kind, deliveries.status, finished_at
  )
  UPDATE deliveries SET status = recorded.status, finished_at = recorded.finished_at FROM recorded
  WHERE deliveries.tenant_key = $tenant AND recorded.kind = 'digest' AND recorded.status <> 'pending'
    AND deliveries.digest_id = recorded.id AND deliveries.status = 'pending'`);

export interface ClaimedDelivery extends Pick<
  Delivery,
  'tenantKey' | 'id' | 'kind' | 'destination' | 'attempts' | 'failures' | 'attemptBegun'
> {
  /** Its last worker's lease ran out with no outcome. */
  wasAbandoned: boolean;
  /** Its last two workers died. One death says little, since a worker holds hundreds of deliveries. */
  isSuspect: boolean;
}

export interface NextStep {
  status: DeliveryStatus;
  failures: number;
  /** For a delivery that stays pending. */
  waitMs?: number;
  reason?: Reason;
}

/** What is stored after an attempt. */
export interface AttemptResult extends NextStep {
  /** Left out where nothing was tried. */
  attempt?: Attempt;
  error: string | null;
  templateError?: string;
  mail?: RenderedMail;
  request?: SentRequest;
  reached?: string[];
  named?: string[];
}

export type DeliveryKey = Pick<Delivery, 'tenantKey' | 'id'>;
export type OutcomeRow = AttemptResult & DeliveryKey;

/** The statements by which one process claims deliveries, keeps their leases and records their outcomes. */
@Injectable()
export class DeliveryQueue {
  readonly workerId = randomUUID();
  /** The deliveries that this process holds, and when it last set each one's lease. */
  private readonly leased = new Map<string, DeliveryKey & { since: number }>();
  private lastOutage = -Infinity;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  get renewEveryMs(): number {
    return this.settings.deliveryLeaseMs / RENEWALS_PER_LEASE;
  }

  private get lease(): string {
    return `interval '${this.settings.deliveryLeaseMs} milliseconds'`;
  }

  /** The keys of the tenants with something due. */
  async dueTenants(channel: string): Promise<number[]> {
    const tenants = await this.notingOutage(findTenantsWith(this.database, 'deliveries', DUE, [channel]));
    return tenants.map(({ tenantKey }) => tenantKey);
  }

  async dueDestinations(tenant: OfTenant, channel: string, after: string, limit: number): Promise<string[]> {
    const search = this.database.for(tenant).query<{ found: string }>(DUE_DESTINATIONS, [channel, after, limit]);
    return (await this.notingOutage(search)).map(({ found }) => found);
  }

  private notingOutage<Found>(search: Promise<Found>): Promise<Found> {
    return search.catch((error: unknown) => {
      this.lastOutage = performance.now();
      throw error;
    });
  }

  /**
   * Leases the oldest due deliveries of each destination, up to its share. Leases run out while the database is away, so
   * this skips what this process is already sending, and after an outage it gives other workers time to renew theirs.
   */
  async claim(tenant: OfTenant, channel: string, shares: Map<string, number>): Promise<ClaimedDelivery[]> {
    const now = performance.now();
    const mayTakeOver = now - this.lastOutage > this.settings.deliveryLeaseMs / 2;
    const rows = await this.database.for(tenant).query<ClaimedDelivery>(
      // Run a second time within the statement, the search would skip what is claimed and find more.
      `WITH claimed AS MATERIALIZED (
         SELECT oldest.* FROM unnest($3::text[], $4::int[]) AS shares (wanted, share), LATERAL (
           SELECT id AS due_id, worker_id AS last_worker FROM deliveries
           WHERE tenant_key = $tenant AND ${DUE} AND destination = wanted AND id <> ALL ($5) AND (worker_id IS NULL OR $6)
           ORDER BY due_at LIMIT share FOR UPDATE SKIP LOCKED
         ) oldest
       )
       UPDATE deliveries SET worker_id = $2, text_withdrawn = false, due_at = now() + ${this.lease} FROM claimed
       WHERE tenant_key = $tenant AND id = due_id AND id = ANY (ARRAY(SELECT due_id FROM claimed))
       RETURNING tenant_key AS "tenantKey", id, kind, destination, attempts, failures, attempt_begun AS "attemptBegun",
         last_worker IS NOT NULL AS "wasAbandoned",
         (history -> -1 ->> 'error' = $7 AND history -> -2 ->> 'error' = $7) IS TRUE AS "isSuspect"`,
      [
        channel,
        this.workerId,
        [...shares.keys()],
        [...shares.values()],
        [...this.leased.keys()],
        mayTakeOver,
        REASONS.worker_died,
      ],
    );
    const claimed = rows.sort((a, b) => Number(a.id) - Number(b.id));
    for (const { tenantKey, id } of claimed) this.leased.set(id, { tenantKey, id, since: now });
    return claimed;
  }

  /** Notes that an attempt begins, so that it is blamed if this process dies before its outcome is recorded. */
  async markBegun(delivery: DeliveryKey): Promise<void> {
    await this.update([delivery], 'attempt_begun = true');
  }

  /** Keeps trying while the database is away, because a lost outcome means a repeated message. */
  async record(rows: OutcomeRow[]): Promise<void> {
    for (;;) {
      try {
        for (const [sql, own] of byTenant(this.database.reserved, rows)) await this.writeOutcomes(sql, own);
        return;
      } catch (error) {
        if (!isOutage(error) && !isDeadlock(error)) throw error;
        await sleep(OUTAGE_PAUSE_MS);
      }
    }
  }

  /** Stops renewing the lease. Unless its outcome was recorded, the delivery falls due again when the lease ends. */
  forget(id: string): void {
    this.leased.delete(id);
  }

  /** Skips young leases, because under load nearly all deliveries are sent before theirs needs renewing. */
  async renew(): Promise<void> {
    const now = performance.now();
    const old = [...this.leased.values()].filter(({ since }) => now - since >= this.renewEveryMs);
    await this.update(old, `due_at = now() + ${this.lease}`);
    for (const lease of old) lease.since = now;
  }

  /** Hands back deliveries that were not tried, for any worker to take at once. */
  async release(deliveries: DeliveryKey[]): Promise<void> {
    for (const { id } of deliveries) this.forget(id);
    await this.update(deliveries, 'due_at = now(), worker_id = NULL, attempt_begun = false');
  }

  private async writeOutcomes(sql: TenantSql, rows: OutcomeRow[]): Promise<void> {
    const json = JSON.stringify(
      rows.map(({ attempt, ...row }) => ({ added: attempt ? [attempt] : [], ...row })),
      (_key, value: unknown) => (typeof value === 'string' ? cleaned(value) : value),
    );
    await sql.execute(RECORD, [json, rows.map(({ id }) => id), this.workerId]);
  }

  private async update(deliveries: DeliveryKey[], assignments: string): Promise<void> {
    const statement = `UPDATE deliveries SET ${assignments} WHERE ${lockedDeliveries('id = ANY ($1) AND worker_id = $2')}`;
    for (const [sql, own] of byTenant(this.database.reserved, deliveries)) {
      await sql.execute(statement, [own.map(({ id }) => id), this.workerId]);
    }
  }
}

/** Other servers' answers can hold characters that PostgreSQL refuses, which would fail the whole batch. */
function cleaned(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\ufffd');
}
