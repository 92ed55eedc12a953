import pg from 'pg';
import { eventually, type TestDatabase } from '../support/index.js';

/** Makes whatever uses the table wait, until `release`. */
export async function holdTable(database: TestDatabase, table: string) {
  const client = new pg.Client(database.url).on('error', () => undefined);
  await client.connect();
  await client.query(`BEGIN; LOCK TABLE ${table}`);
  const waiters = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`;
  return {
    someoneWaits: () => eventually(async () => (await database.query(waiters)).length > 0),
    release: () => client.end(),
  };
}
