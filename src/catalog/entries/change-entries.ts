import { arrayLiteral, columns, type TenantSql } from '../../platform/database/sql.js';
import type { InboxEntry } from './inbox-entry.entity.js';
import { MARKED, REMOVED } from './recount.js';
import { ANNOUNCED, reviseEntries } from './revisions.js';

const LISTED = 'tenant_key = $tenant AND user_key = $1 AND event_id = ANY($2)';
/** These two are for `reviseEntries`, and take a user's key and the ids of events. */
export const MARK = `UPDATE inbox_entries SET read = $3 WHERE ${LISTED} AND read <> $3 ${MARKED}`;
export const REMOVE = `DELETE FROM inbox_entries WHERE ${LISTED} ${REMOVED}`;

/** Why a user has an entry, and what follows from that. The fields are those of InboxEntry. */
export type EntryCause = Pick<InboxEntry, 'reason' | 'done' | 'openOn' | 'byAttribute'>;

/** What becomes of a user's entry when its event is amended. */
export interface Transfer {
  userKey: number;
  fromId: string;
  /** Null if the entry goes. */
  toId: string | null;
  hidden: boolean;
  /** Unless this has another reason, the entry keeps its own cause. */
  cause?: EntryCause;
}

const TAKE = `
  DELETE FROM inbox_entries USING unnest($1::int[], $2::bigint[]) WITH ORDINALITY given (owner, from_id, place)
  WHERE tenant_key = $tenant AND user_key = owner AND event_id = from_id
  ${REMOVED}, event_id, hidden, place, read, reason, done, open_on, by_attribute`;

const TAKEN = `json_agg(json_build_object(
  'place', place, 'read', read, 'reason', reason, 'done', done, 'openOn', open_on, 'byAttribute', by_attribute)) AS taken`;
type Taken = EntryCause & { place: number; read: boolean };

const PUT = `
  INSERT INTO inbox_entries (tenant_key, user_key, event_id, read, hidden, reason, done, open_on, by_attribute)
  SELECT $tenant, * FROM json_to_recordset($1)
    given ("userKey" int, "toId" bigint, read bool, hidden bool, reason text, done bool, "openOn" text, "byAttribute" bool)`;

/** An entry that its user has removed stays removed. */
export async function transferEntries(sql: TenantSql, transfers: Transfer[]): Promise<void> {
  const values = columns(
    transfers,
    ({ userKey }) => userKey,
    ({ fromId }) => fromId,
  );
  const changes = await reviseEntries<{ taken: Taken[] }>(sql, TAKE, values.map(arrayLiteral), [ANNOUNCED, TAKEN]);
  const moved = changes
    .flatMap(({ taken }) => taken)
    .flatMap(({ place, read, ...own }) => {
      const { userKey, toId, hidden, cause } = transfers[place - 1]!;
      const { reason, done, openOn, byAttribute } = cause && cause.reason !== own.reason ? cause : own;
      return toId === null ? [] : { userKey, toId, read, hidden, reason, done, openOn, byAttribute };
    });
  if (moved.length > 0) await sql.execute(PUT, [JSON.stringify(moved)]);
}

/** For `changeEntries` or `reviseEntries`. It takes the ids of events that are still stored. */
export const REMOVE_OF_EVENTS = `
  DELETE FROM inbox_entries
  USING (SELECT id, unnest(recipients) AS recipient FROM events WHERE tenant_key = $tenant AND id = ANY($1)) told
  WHERE tenant_key = $tenant AND user_key = recipient AND event_id = told.id ${REMOVED}, event_id, hidden`;

export async function withdrawEntries(sql: TenantSql, eventIds: string[]): Promise<void> {
  await reviseEntries(sql, REMOVE_OF_EVENTS, [eventIds], [ANNOUNCED]);
}
