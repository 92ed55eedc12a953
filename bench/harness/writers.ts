import assert from 'node:assert/strict';
import type pg from 'pg';
import { Connection } from './connection.js';
import type { Database, Laboratory } from './laboratory.js';
import { rate } from './rounds.js';
import type { Server } from './server.js';
import type { Sample } from './workload.js';

/** Something that stores events and inbox entries, and can show afterwards that it stored the right ones. */
export abstract class Writer {
  private events = 0;
  private entries = 0;
  private keySum = 0;

  constructor(
    private readonly database: Database,
    private readonly lanes: number,
  ) {}

  protected abstract store(samples: Sample[], lane: number): Promise<void>;

  async write(samples: Sample[], lane = 0): Promise<number> {
    await this.store(samples, lane);
    this.events += samples.length;
    for (const { recipients } of samples) {
      this.entries += recipients.length;
      for (const key of recipients) this.keySum += key;
    }
    return samples.length;
  }

  /** Events a second, over one round. */
  rate(next: () => Sample, eventsPerWrite: number): Promise<number> {
    const step = (lane: number) => () => this.write(Array.from({ length: eventsPerWrite }, next), lane);
    return rate(Array.from({ length: this.lanes }, (_, lane) => step(lane)));
  }

  /** `seeded` is the number of events that were there before. */
  async verify(seeded = 0): Promise<void> {
    const [stored] = await this.database.query<object>(
      `SELECT * FROM (SELECT count(*)::float8 AS events FROM events WHERE id > $1) events,
         (SELECT count(*)::float8 AS entries, sum(user_key)::float8 AS "keySum" FROM inbox_entries WHERE event_id > $1) entries`,
      [seeded],
    );
    assert.deepEqual(stored, { events: this.events, entries: this.entries, keySum: this.keySum });
  }
}

/** The product, over HTTP. */
export class Publisher extends Writer {
  private constructor(
    database: Database,
    private readonly connections: Connection[],
  ) {
    super(database, connections.length);
  }

  static async to(server: Server, database: Database, connections: number): Promise<Publisher> {
    const key = await server.keyOf('publisher', { roles: ['publisher'] });
    return new Publisher(
      database,
      Array.from({ length: connections }, () => new Connection(server.url, key)),
    );
  }

  /** Saves a second that hold no operation, which is what HTTP, the credential and the transaction allow. */
  rateOfEmptySaves(): Promise<number> {
    return rate(this.connections.map((_, lane) => () => this.store([], lane).then(() => 1)));
  }

  protected async store(samples: Sample[], lane: number): Promise<void> {
    const operations = samples.map(({ type, objectId, data, attributes }) => {
      return { op: 'raise', type, objectId, event: 'Changed', data, attributes };
    });
    const { events } = await this.connections[lane]!.send<{ events: { recipients: number }[] }>(
      'POST',
      '/v1/publish',
      JSON.stringify({ operations }),
      samples[0]?.tenant,
    );
    samples.forEach(({ recipients }, index) => assert.equal(events[index]?.recipients, recipients.length));
  }
}

const BARE_TABLES = `
  CREATE TABLE events (id bigint PRIMARY KEY, type text, object_id text, event text, data json, attributes json,
    saved_at timestamptz DEFAULT now());
  CREATE TABLE inbox_entries (user_key integer, event_id bigint, PRIMARY KEY (user_key, event_id))`;

/** Named, so that each connection prepares it once, as the product does with its own. */
const BARE_INSERT = {
  name: 'insert',
  text: `
  WITH recorded AS (
    INSERT INTO events (id, type, object_id, data, attributes, event)
    SELECT *, 'Changed' FROM unnest($1::bigint[], $2::text[], $3::text[], $4::json[], $5::json[])
  )
  INSERT INTO inbox_entries SELECT * FROM unnest($6::int[], $7::bigint[])`,
};

/** The `pg` client and two minimal tables: one prepared statement a transaction, with no HTTP and no matching. */
export class BareInserts extends Writer {
  private lastId = 0;

  private constructor(
    database: Database,
    private readonly pool: pg.Pool,
  ) {
    super(database, pool.options.max);
  }

  static async in(lab: Laboratory, connections: number): Promise<BareInserts> {
    const database = await lab.emptyDatabase();
    await database.query(BARE_TABLES);
    return new BareInserts(database, lab.pool(database.url, connections));
  }

  protected async store(samples: Sample[]): Promise<void> {
    const ids = samples.map(() => ++this.lastId);
    await this.pool.query(BARE_INSERT, [
      ids,
      samples.map(({ type }) => type),
      samples.map(({ objectId }) => objectId),
      samples.map(({ data }) => JSON.stringify(data)),
      samples.map(({ attributes }) => JSON.stringify(attributes)),
      `{${samples.map(({ recipients }) => recipients.join()).join()}}`,
      `{${samples.map(({ recipients }, index) => `${ids[index]},`.repeat(recipients.length).slice(0, -1)).join()}}`,
    ]);
  }
}
