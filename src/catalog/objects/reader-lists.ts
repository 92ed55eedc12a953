import { listOf, text } from '../../api/schema/kinds.js';
import type { TenantSql } from '../../platform/database/sql.js';
import { LIMITS } from '../../platform/limits.js';
import { sha256 } from '../../platform/sha256.js';
import { selectWithin } from './select-within.js';

export const readerList = listOf(
  text({
    max: 'group:'.length + LIMITS.idLength,
    rule: (reader) => (/^(user|group):./s.test(reader) ? undefined : 'must be "user:<id>" or "group:<name>"'),
  }),
  { max: LIMITS.readersPerList },
);

/** A short list itself, or the key of a ReaderList. Thousands of events can share one long list. */
export type StoredList = string[] | string;

const LONGEST_INLINE = 512;

/** The first statement locks an old list against retention, or finds it gone, in which case the second stores it again. */
const RENEW = `
  UPDATE reader_lists SET used_at = now() WHERE tenant_key = $tenant AND key IN (
    SELECT key FROM reader_lists WHERE tenant_key = $tenant AND key = ANY($1) AND used_at < now() - interval '1 day' ORDER BY key FOR UPDATE)`;
const INSERT = `
  INSERT INTO reader_lists (tenant_key, key, readers) SELECT $tenant, * FROM unnest($1::text[], $2::json[]) ORDER BY 2 ON CONFLICT DO NOTHING`;

/** Collects the long lists that one transaction names. */
export class ListWriter {
  private readonly stored = new Map<string[], StoredList>();
  private readonly jsonByKey = new Map<string, string>();

  readonly store = (list: string[]): StoredList => {
    let stored = this.stored.get(list);
    if (stored) return stored;
    const json = JSON.stringify(list);
    stored = json.length > LONGEST_INLINE ? sha256(json) : list;
    if (typeof stored === 'string') this.jsonByKey.set(stored, json);
    this.stored.set(list, stored);
    return stored;
  };

  get hasChanged(): boolean {
    return this.jsonByKey.size > 0;
  }

  async write(sql: TenantSql): Promise<void> {
    if (!this.hasChanged) return;
    const keys = [...this.jsonByKey.keys()];
    await sql.execute(RENEW, [keys]);
    await sql.execute(INSERT, [keys, [...this.jsonByKey.values()]]);
  }
}

const SELECT = selectWithin(
  ['text[]'],
  'SELECT * FROM reader_lists WHERE tenant_key = $tenant AND key = ANY($1)',
  ['key'],
  ['readers'],
);

/** Returns a function that gives the readers of any of these lists. A list that is lost names nobody. */
export async function loadLists(sql: TenantSql, lists: (StoredList | null)[]): Promise<(list: StoredList) => string[]> {
  const keys = [...new Set(lists.filter((list) => typeof list === 'string'))];
  const rows = keys.length > 0 ? await SELECT<{ key: string; readers: string[] }>(sql, [keys]) : [];
  const byKey = new Map(rows.map(({ key, readers }) => [key, readers]));
  return (list) => (typeof list === 'string' ? (byKey.get(list) ?? []) : list);
}
