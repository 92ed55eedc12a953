import { Injectable } from '@nestjs/common';
import type { Message, Outcome } from '../../channels/message.js';
import { Batcher } from '../../platform/batcher.js';
import { Database, type TenantDatabase } from '../../platform/database/database.js';
import { byTenant, columns, type TenantSql } from '../../platform/database/sql.js';
import { Settings } from '../../platform/settings/settings.js';
import { disableWebhook, type UserWebhook } from './disable-webhook.js';

interface CallReport extends UserWebhook {
  /** Left out for a call that succeeded. */
  error?: string;
  isGone?: boolean;
}

/** For the channels that can be disabled: disables a destination that is gone, or has only failed for too long. */
@Injectable()
export class WebhookHealth {
  private readonly batcher = new Batcher<CallReport, null>(async (reports) => {
    for (const [database, own] of byTenant(this.database, reports)) await this.track(database, own);
    return reports.map(() => null);
  });

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async report({ tenant: { tenantKey }, user, destination }: Message, outcome: Outcome): Promise<void> {
    const error = 'error' in outcome ? outcome.error : undefined;
    const report = { tenantKey, userKey: user.key, url: destination, isGone: outcome.isGone, error };
    await this.batcher.submit(report);
  }

  private async track(database: TenantDatabase, reports: CallReport[]): Promise<void> {
    const working = new Map(reports.filter(({ error }) => !error).map((report) => [keyOf(report), report]));
    const failing = new Map(reports.filter((report) => !working.has(keyOf(report))).map((one) => [keyOf(one), one]));
    const toDisable = new Map<string, UserWebhook & { reason: string }>();
    if (working.size > 0) await this.clearFailures(database, [...working.values()]);
    for (const { since, ...webhook } of failing.size > 0
      ? await this.recordFailures(database, [...failing.values()])
      : []) {
      const reason = `Every call since ${since.toISOString()} has failed.`;
      toDisable.set(keyOf(webhook), { ...webhook, reason });
    }
    for (const gone of reports.filter(({ isGone }) => isGone)) {
      // Chat services also say that a webhook is gone with other answers than 410.
      const answer = gone.error?.startsWith('HTTP 410') ? '410 Gone' : gone.error?.toWellFormed().replaceAll('\0', '');
      toDisable.set(keyOf(gone), { ...gone, reason: `The endpoint answered ${answer}.` });
    }
    for (const webhook of toDisable.values()) {
      await database.transaction((transaction) => disableWebhook(transaction, webhook, webhook.reason));
    }
  }

  private async clearFailures(sql: TenantSql, webhooks: UserWebhook[]): Promise<void> {
    await sql.execute(
      'DELETE FROM failing_webhooks WHERE tenant_key = $tenant AND (user_key, url) IN (SELECT * FROM unnest($1::int[], $2::text[]))',
      toColumns(webhooks),
    );
  }

  /** Returns the webhooks that have failed for too long. A long gap with no calls starts the count again. */
  private async recordFailures(sql: TenantSql, webhooks: UserWebhook[]): Promise<(UserWebhook & { since: Date })[]> {
    const limit = `interval '${this.settings.webhookDisableAfterMs} milliseconds'`;
    const noted = await sql.query<UserWebhook & { since: Date; isOverdue: boolean }>(
      `INSERT INTO failing_webhooks AS known (tenant_key, user_key, url)
       SELECT $tenant, key, url FROM unnest($1::int[], $2::text[]) AS failed (key, url) JOIN members USING (key)
       WHERE tenant_key = $tenant ORDER BY key, url
       ON CONFLICT (tenant_key, user_key, url) DO UPDATE SET last_failed_at = excluded.last_failed_at, first_failed_at = CASE
         WHEN excluded.last_failed_at - known.last_failed_at > greatest(${limit}, '1 day') THEN excluded.first_failed_at
         ELSE known.first_failed_at END
       RETURNING tenant_key AS "tenantKey", user_key AS "userKey", url, first_failed_at AS since,
         last_failed_at - first_failed_at > ${limit} AS "isOverdue"`,
      toColumns(webhooks),
    );
    return noted.filter(({ isOverdue }) => isOverdue);
  }
}

function keyOf({ userKey, url }: UserWebhook): string {
  return `${userKey} ${url}`;
}

function toColumns(webhooks: UserWebhook[]): unknown[][] {
  return columns(
    webhooks,
    ({ userKey }) => userKey,
    ({ url }) => url,
  );
}
