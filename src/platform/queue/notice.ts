import { signalOnCommit } from '../database/signals.js';
import { columns, type TenantSql } from '../database/sql.js';

/** A mail from Tidings itself. */
export type Notice = { name: 'confirmAddress' } | { name: 'webhookDisabled'; url: string; reason: string };

export async function queueNotices(
  sql: TenantSql,
  notices: { userKey: number; to: string; notice: Notice }[],
): Promise<void> {
  await sql.execute(
    `INSERT INTO deliveries (tenant_key, kind, channel, due_at, user_key, destination, settings)
     SELECT $tenant, 'notice', 'email', now(), * FROM unnest($1::int[], $2::text[], $3::jsonb[])`,
    columns(
      notices,
      ({ userKey }) => userKey,
      ({ to }) => to,
      ({ notice }) => JSON.stringify({ type: 'email', notice }),
    ),
  );
  await signalOnCommit(sql, 'queued');
}
