import type { Caller } from '../../api/caller.js';
import type { Sql } from '../../platform/database/sql.js';
import { OF_LIVE_TENANTS } from '../../publish/sources/intake/rejected-items.js';
import type { SourceView } from '../../publish/sources/source.view.js';
import type { WarningView } from './overview.view.js';
import { counted } from './wording.js';

const SET_ASIDE = `SELECT source, count(*)::int, min(rejected_at) AS since FROM rejected_items
  WHERE ${OF_LIVE_TENANTS} AND ($1::int IS NULL OR tenant_key = $1) GROUP BY source ORDER BY source`;

/** A source serves every tenant. In one of several, this leaves out what may be about the others. */
export async function sourceWarnings(caller: Caller, sql: Sql, sources: SourceView[]): Promise<WarningView[]> {
  const tenantKey = caller.hasTenants ? caller.tenantKey : undefined;
  const all: WarningView[] = [];
  for (const { name: subject, status, error, awaySince, warnings } of sources) {
    const source = `The source "${subject}"`;
    if (status === 'away')
      all.push({ code: 'source_away', message: `${source} is away. ${error}`, subject, since: awaySince ?? undefined });
    if (status === 'unattended')
      all.push({ code: 'source_unattended', message: `${source} is read by no worker.`, subject });
    if (warnings.length > 0 && tenantKey === undefined)
      all.push({ code: 'source_faulty', message: `${source} needs mending. ${warnings[0]}`, subject });
  }
  const setAside = await sql.query<{ source: string; count: number; since: Date }>(SET_ASIDE, [tenantKey ?? null]);
  for (const { source: subject, count, since } of setAside) {
    const message = `The source "${subject}" has ${counted(count, 'item', 'items')} set aside.`;
    all.push({ code: 'source_items_set_aside', message, subject, since });
  }
  return all;
}
