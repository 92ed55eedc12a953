import { limitBySize } from '../api/paging/page-size.js';
import type { Sql } from '../platform/database/sql.js';

const MEASURE = `
  SELECT bytes FROM unnest($1::bigint[]) WITH ORDINALITY listed (id, place), LATERAL (
    SELECT octet_length(data::text) + octet_length(attributes::text) AS bytes FROM events WHERE id = listed.id OFFSET 0
  ) event ORDER BY place`;

/** `limitBySize` for a page that loads these events. */
export function limitByEvents(sql: Sql, limit: number, eventIds: () => string[] | Promise<string[]>): Promise<number> {
  return limitBySize(limit, async () => sql.query(MEASURE, [await eventIds()]));
}
