import { openClient } from '../sources/application.js';
import { Api, eventually, type TestDatabase } from '../support/index.js';

/** The same caller, naming a tenant in every request. */
export function naming(tenant: string, { url, token }: Api): Api {
  return new (class extends Api {
    override request(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
      return super.request(method, path, body, { 'Tidings-Tenant': tenant, ...headers });
    }
  })(url, token);
}

/** Locks some rows, so that a job stops when it comes to them. Readers and saves do not wait for this. */
export async function holdRows({ url, query, queryNodes }: TestDatabase, rows: string, values: unknown[] = []) {
  const [{ tenant_key }] = await query(`SELECT tenant_key FROM ${rows}`, values);
  const client = await openClient(url);
  await client.query('BEGIN');
  await client.query(`SELECT FROM ${rows} AND tenant_key = ${tenant_key} FOR UPDATE`, values);
  const waiting = `SELECT FROM pg_stat_activity waiter JOIN pg_stat_activity holder ON holder.pid = ANY (pg_blocking_pids(waiter.pid))
    WHERE waiter.datname = current_database() AND holder.state = 'idle in transaction' AND holder.query ~ 'FOR UPDATE'`;
  return {
    reached: () => eventually(async () => (await queryNodes(waiting)).length > 0),
    release: () => client.query('ROLLBACK'),
  };
}

export async function countOf({ query }: TestDatabase, rows: string, values: unknown[] = []): Promise<number> {
  return (await query(`SELECT count(*)::int FROM ${rows}`, values))[0].count;
}
