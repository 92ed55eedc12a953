import { prepared } from '../../platform/database/prepared.js';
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

/** JSON comes a value a line, which spares escaping each of its quotes for an array and unescaping it again. */
const RECORD_EVENTS = prepared(`
  WITH recorded AS (
    INSERT INTO events (id, raised_at, saved_at, type, object_id, event, actor, data, attributes, placement, recipients)
    SELECT id, to_timestamp(raised_at / 1000), $1, type, object_id, event, actor, data::json, attributes::json,
      nullif(placement, '')::json, recipients::int[]
    FROM ROWS FROM (
      unnest($2::bigint[]), unnest($3::float8[]), unnest($4::text[]), unnest($5::text[]), unnest($6::text[]),
      unnest($7::text[]), string_to_table($8, E'\\n'), string_to_table($9, E'\\n'), string_to_table($10, E'\\n'),
      string_to_table($11, E'\\n')
    ) raised (id, raised_at, type, object_id, event, actor, data, attributes, placement, recipients)
    RETURNING id, recipients
  )
  INSERT INTO inbox_entries (event_id, user_key) SELECT id, unnest(recipients) FROM recorded`);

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
    ),
    ...columns(
      events,
      ({ data }) => data,
      ({ attributes }) => attributes,
      ({ placement }) => placement ?? '',
      ({ recipients }) => `{${recipients.join()}}`,
    ).map((lines) => lines.join('\n')),
  ]);
}
