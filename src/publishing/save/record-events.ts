import { columns, type Sql } from '../../platform/database/sql.js';

/** A row of `events`, with its JSON already written out. */
export interface EventRecord {
  id: string;
  raisedAt: number;
  type: string;
  objectId: string;
  event: string;
  actor: string;
  data: string;
  attributes: string;
  placement: string | null;
  recipients: number[];
}

const RECORD_EVENTS = `
  WITH recorded AS (
    INSERT INTO events (id, raised_at, saved_at, type, object_id, event, actor, data, attributes, placement, recipients)
    SELECT id, to_timestamp(raised_at / 1000), $1, type, object_id, event, actor, data, attributes, placement,
      recipients::int[]
    FROM unnest($2::bigint[], $3::float8[], $4::text[], $5::text[], $6::text[], $7::text[], $8::json[], $9::json[],
      $10::json[], $11::text[]) raised (id, raised_at, type, object_id, event, actor, data, attributes, placement, recipients)
    RETURNING id, recipients
  )
  INSERT INTO inbox_entries (event_id, user_key) SELECT id, unnest(recipients) FROM recorded`;

/** Writes the events and all their inbox entries in one statement. */
export async function recordEvents(sql: Sql, events: EventRecord[], savedAt: Date): Promise<void> {
  if (events.length === 0) return;
  await sql.execute(RECORD_EVENTS, [
    savedAt,
    ...columns(
      events,
      ({ id }) => id,
      ({ raisedAt }) => raisedAt,
      ({ type }) => type,
      ({ objectId }) => objectId,
      ({ event }) => event,
      ({ actor }) => actor,
      ({ data }) => data,
      ({ attributes }) => attributes,
      ({ placement }) => placement,
      ({ recipients }) => `{${recipients.join()}}`,
    ),
  ]);
}
