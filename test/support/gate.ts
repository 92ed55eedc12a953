import pg from 'pg';
import type { TestDatabase } from './database.js';
import { eventually } from './eventually.js';

/** For a trigger's body. It waits while the gate is closed. */
export const PASS_GATE = 'PERFORM pg_advisory_xact_lock(1)';

export async function closeGate(database: TestDatabase) {
  const clients = database.nodeUrls.map((url) => new pg.Client(url));
  for (const client of clients) await client.connect().then(() => client.query('SELECT pg_advisory_lock(1)'));
  const waiters = `SELECT FROM pg_locks JOIN pg_database ON oid = database
    WHERE datname = current_database() AND locktype = 'advisory' AND objsubid = 1 AND objid = 1 AND NOT granted`;
  return {
    someoneWaits: () => eventually(async () => (await database.queryNodes(waiters)).length > 0),
    open: () => Promise.all(clients.splice(0).map((client) => client.end())),
  };
}

/** Runs `body` in PostgreSQL for each row that `when` names, such as "BEFORE INSERT ON events". Gives a function that ends this. */
export async function interfere({ query }: TestDatabase, when: string, body: string): Promise<() => Promise<unknown>> {
  await query(`CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$`);
  await query(`CREATE TRIGGER interfere ${when} FOR EACH ROW EXECUTE FUNCTION interfere()`);
  return () => query('DROP FUNCTION interfere CASCADE');
}
