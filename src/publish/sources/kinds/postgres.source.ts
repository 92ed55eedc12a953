import iconv from 'iconv-lite';
import type { Pool, QueryResult } from 'pg';
import { findConnectionOptions } from '../../../platform/database/locate-database.js';
import { BoundedPool } from '../../../platform/database/pool.js';
import { DatabaseClient } from '../../../platform/database/database-client.js';
import type { Json } from '../../../platform/json.js';
import { LIMITS } from '../../../platform/limits.js';
import {
  type Outbox,
  type OutboxItem,
  OutboxReading,
  type Position,
  positionOf,
  type Range,
} from './outbox-reading.js';
import { readSetup, SETUP, type Setup } from './outbox-setup.js';
import { SEPARATOR, unpackRows } from './packed-rows.js';
import { type Backlog, BATCH, GAP, type Item, type Reading, type Source, SourceError, type Survey } from './source.js';

const QUERY_TIMEOUT_MS = 20_000;
/** PostgreSQL's codes for text that has no form in UTF-8. */
const UNCONVERTIBLE = ['22P05', '22021'];

const chr = (character: string): string => `chr(${character.charCodeAt(0)})`;

/**
 * A call over the limit of a request is refused anyway. A packed row begins with its id and its readers. A row of 0.2.0 has its
 * id at one end, and its readers at the other.
 */
const BOUNDED_PAYLOAD = `CASE WHEN octet_length(payload) <= ${LIMITS.bodyBytes} THEN payload
  WHEN kind = 'operations' THEN left(payload, ${LIMITS.bodyBytes + 1})
  WHEN starts_with(payload, ${chr(SEPARATOR)}) THEN array_to_string(ARRAY(
    SELECT CASE WHEN octet_length(part) <= ${LIMITS.bodyBytes} THEN part ELSE left(part, 300000) || ${chr(GAP)} END
    FROM string_to_table(payload, ${chr(SEPARATOR)}) part), ${chr(SEPARATOR)})
  ELSE left(payload, 300000) || ${chr(GAP)} || right(payload, 300000) END`;

/** An outbox of 0.2.0 lacks these columns, so a lateral query finds them here. */
const FALLBACK = '(SELECT NULL::text AS tenant, NULL::int AS size) fallback';

/** The table's statistics are rarely true, so the planner is held to the indexes. */
const BEGIN = `BEGIN; SET LOCAL search_path = pg_catalog; SET LOCAL statement_timeout = ${QUERY_TIMEOUT_MS};
  SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
  SET LOCAL row_security = on`;

/**
 * A write that is undone at once. It makes the commit wait until all that was read is on disk: an application that
 * commits asynchronously could otherwise lose, in a crash, a transaction that Tidings has published.
 */
const FLUSH = `SAVEPOINT flush;
  DELETE FROM tidings_outbox.items WHERE id = (SELECT max(id) FROM tidings_outbox.items);
  ROLLBACK TO flush`;

const CREATED_MS = 'floor(extract(epoch FROM created_at) * 1000)::bigint';

/** Text, or bytes in the database's encoding. */
type Text = string | Buffer;
type ItemRow = Record<'id' | 'transaction' | 'raisedAt' | 'encoding', string> & {
  kind: Item['kind'];
  payload: Text;
  actor: Text | null;
  tenant: Text | null;
  /** Running totals. */
  bytes: string;
  count: string;
};

/** The outbox that sql/outbox.sql makes in an application's database. */
export class PostgresSource implements Source, Outbox {
  private pool?: Promise<Pool>;

  constructor(private readonly url: string) {}

  async open(position: Json, ahead: Json[]): Promise<Reading> {
    await this.remove([position ?? positionOf([]), ...ahead] as Position[]);
    return new OutboxReading(this);
  }

  /** The idle delete proves the right to delete. */
  async measure(): Promise<Backlog> {
    const [backlog] = await this.transact<{ pending: string; age: string | null; setup: string }>(`
      DELETE FROM tidings_outbox.items WHERE false;
      SELECT sum(count) AS pending, round(extract(epoch FROM clock_timestamp() - min(created_at)), 3) AS age, ${SETUP} AS setup
      FROM ${FALLBACK}, LATERAL (SELECT coalesce(size, 1) AS count, created_at FROM tidings_outbox.items) item`);
    const { pending, age, setup } = backlog!;
    const oldestAgeSeconds = age === null ? null : Math.max(0, Number(age));
    return { pending: Number(pending), oldestAgeSeconds, warnings: this.checkSetup(setup).warnings };
  }

  async mark(): Promise<() => Promise<boolean>> {
    const [now] = await this.transact<{ snapshot: string; last: string }>(
      'SELECT pg_current_snapshot() AS snapshot, coalesce(max(id), 0) AS last FROM tidings_outbox.items',
    );
    const left = `SELECT FROM tidings_outbox.items
      WHERE id <= ${now!.last} AND pg_visible_in_snapshot(transaction_id, '${now!.snapshot}') ORDER BY id DESC LIMIT 1`;
    return async () => (await this.transact(left)).length === 0;
  }

  async close(): Promise<void> {
    await (await this.pool)?.end();
  }

  /** A single statement, so that an idle source costs little. */
  async hasItems(): Promise<boolean> {
    const [result] = await this.send('SELECT pg_catalog.max(id) AS id FROM tidings_outbox.items');
    return (result!.rows[0] as { id: string | null }).id !== null;
  }

  /** The oldest items. Where PostgreSQL cannot convert their text, it is read as bytes and converted here. */
  async fetch(except: Range[]): Promise<{ items: OutboxItem[]; survey: Survey }> {
    const select = (wrap: (text: string) => string): Promise<ItemRow[]> =>
      this.transact<ItemRow>(`
        SELECT id, kind, ${wrap('payload')} AS payload, ${wrap('actor')} AS actor, ${wrap('tenant')} AS tenant, transaction, "raisedAt", bytes, count,
          getdatabaseencoding() AS encoding
        FROM (
          SELECT 0 AS id, '' AS kind, ${SETUP} AS payload, NULL AS actor, NULL AS tenant, NULL AS transaction, 0 AS "raisedAt", 0 AS bytes, 0 AS count
          UNION ALL
          SELECT id, kind, ${BOUNDED_PAYLOAD}, nullif(left(actor, 1000), ''), left(named, 300), transaction_id, ${CREATED_MS}, bytes, count
          FROM ${FALLBACK}, LATERAL (
            SELECT id, kind, payload, actor, tenant AS named, transaction_id, created_at, coalesce(size, 1) AS own,
              sum(octet_length(payload)) OVER so_far AS bytes, sum(coalesce(size, 1)) OVER so_far AS count
            FROM tidings_outbox.items WHERE NOT id <@ ${multirange(except)}
            WINDOW so_far AS (ORDER BY id ROWS UNBOUNDED PRECEDING) ORDER BY id LIMIT ${BATCH.items}
          ) oldest WHERE bytes - octet_length(payload) < ${BATCH.bytes} AND count - own < ${BATCH.items}
        ) found ORDER BY id;
        ${FLUSH}`);
    const [setup, ...rows] = await select((text) => text).catch((error: Error) => {
      if (!UNCONVERTIBLE.includes((error.cause as NodeJS.ErrnoException).code ?? '')) throw error;
      return select((text) => `convert_to(${text}, 'SQL_ASCII')`);
    });
    const { captures } = this.checkSetup(decode(setup!.payload, setup!.encoding));
    const items = rows.flatMap(({ id, kind, payload, actor, tenant, transaction, raisedAt, encoding }) =>
      unpackRows(kind, decode(payload, encoding)).map((text) => ({
        id: Number(id),
        kind,
        payload: Buffer.from(text).subarray(0, kind === 'operations' ? LIMITS.bodyBytes + 1 : undefined),
        headers: null,
        actor: actor && decode(actor, encoding),
        tenant: ['user', 'tenant', 'fault'].includes(kind) ? null : tenant && decode(tenant, encoding),
        raisedAt: Number(raisedAt),
        transaction,
      })),
    );
    const { count = 0, bytes = 0 } = rows.at(-1) ?? {};
    const isAtEnd = Number(count) < BATCH.items && Number(bytes) < BATCH.bytes;
    return { items, survey: { captures, isAtEnd } };
  }

  /** The id of the last item of each of these transactions that goes on after `after`. */
  async findEnds(transactions: string[], after: number): Promise<[transaction: string, id: number][]> {
    if (transactions.length === 0) return [];
    const ends = await this.transact<{ transaction: string; id: string }>(`
      SELECT transaction_id AS transaction, max(id) AS id FROM tidings_outbox.items
      WHERE transaction_id = ANY ('{${transactions.join()}}') AND id + 0 > ${after} GROUP BY 1`);
    return ends.map(({ transaction, id }) => [transaction, Number(id)]);
  }

  async remove(positions: Position[]): Promise<void> {
    const rows = positions.map(({ ids, since, until }) => `(${multirange(ids)}, ${Number(since)}, ${Number(until)})`);
    await this.transact(`
      DELETE FROM tidings_outbox.items WHERE id = ANY (ARRAY(
        SELECT id FROM (VALUES ${rows.join()}) given (ranges, since, until), unnest(ranges) ids,
          generate_series(lower(ids), upper(ids) - 1) wanted,
          LATERAL (SELECT id FROM tidings_outbox.items WHERE id = wanted AND ${CREATED_MS} BETWEEN since AND until OFFSET 0) item))`);
  }

  private checkSetup(json: string): Setup {
    const setup = readSetup(json);
    if (!setup.hidesItems) return setup;
    throw new SourceError(
      `Row-level security hides the items of tidings_outbox.items in ${placeOf(this.url)}. As the outbox's owner, run: ` +
        'ALTER TABLE tidings_outbox.items DISABLE ROW LEVEL SECURITY; or, to leave it on: ' +
        `CREATE POLICY tidings ON tidings_outbox.items TO ${setup.role} USING (true);`,
    );
  }

  /** One round trip, which also suits PgBouncer. Gives the rows of the last SELECT, if any. */
  private async transact<Row>(statements: string): Promise<Row[]> {
    const results = await this.send(`${BEGIN}; ${statements}; COMMIT`);
    return (results.findLast(({ command }) => command === 'SELECT')?.rows ?? []) as Row[];
  }

  private async send(statements: string): Promise<QueryResult[]> {
    try {
      this.pool ??= this.openPool();
      return [await (await this.pool).query(statements)].flat();
    } catch (error) {
      throw new SourceError(explain(error as NodeJS.ErrnoException, this.url), { cause: error });
    }
  }

  private async openPool(): Promise<Pool> {
    try {
      const options = await findConnectionOptions(this.url);
      return new BoundedPool({ ...options, Client: DatabaseClient, max: 3, query_timeout: QUERY_TIMEOUT_MS });
    } catch (error) {
      this.pool = undefined;
      throw error;
    }
  }
}

function multirange(ranges: Range[]): string {
  return `'{${ranges.map(([first, last]) => `[${Number(first)},${Number(last)}]`).join()}}'::int8multirange`;
}

/** What is no character in the encoding becomes U+FFFD. A database with no encoding is taken to hold UTF-8. */
function decode(text: Text, encoding: string): string {
  return typeof text === 'string' ? text : iconv.decode(text, iconv.encodingExists(encoding) ? encoding : 'utf8');
}

const partsOf = (url: string): URL => new URL(url.replace('@/', '@localhost/'));
const placeOf = (url: string): string => `PostgreSQL at ${partsOf(url).host}${partsOf(url).pathname}`;

function explain({ code = '', message }: NodeJS.ErrnoException, url: string): string {
  const [place, { username }] = [placeOf(url), partsOf(url)];
  if (code === '42P01' || code === '3F000') {
    return `${place} has no table tidings_outbox.items. Run there the SQL that "tidings outbox sql" prints.`;
  }
  if (code === '42501' && !message.includes('database')) {
    const role = username ? `"${username}"` : 'the role';
    const grants = `GRANT USAGE ON SCHEMA tidings_outbox TO ${role}; GRANT SELECT, DELETE ON tidings_outbox.items TO ${role};`;
    return `${place} says: ${message}. As the outbox's owner, run: ${grants}`;
  }
  if (code.startsWith('28') || /SASL|authentication failed|pg_hba|role .* does not exist/.test(message)) {
    return `${place} refused the login: ${message}. Check the user and password in TIDINGS_SOURCES.`;
  }
  return `${place} cannot be read: ${message || code}. Check that it is running as the primary, and its URL in TIDINGS_SOURCES.`;
}
