import type { ClientBase } from 'pg';
import { sha256 } from '../sha256.js';

/** A statement that runs so often that parsing and planning it each time would cost more than running it. */
export interface Prepared {
  name: string;
  text: string;
}

export function prepared(text: string): Prepared {
  return { name: `tidings_${sha256(text).slice(0, 16)}`, text };
}

/**
 * A pooler makes up the process id that it reports at login. Left to choose, PostgreSQL would plan a statement again
 * for each length of its arrays.
 */
const KEEP_PLANS_IF_DIRECT = `SELECT set_config('plan_cache_mode', 'force_generic_plan', false) WHERE pg_backend_pid() = $1`;

/** Finds out whether a pool's connections can keep prepared statements, which those through a pooler cannot. */
export class PoolerCheck {
  isDirect = true;

  readonly examine = async (client: ClientBase): Promise<void> => {
    const { rowCount } = await client.query(KEEP_PLANS_IF_DIRECT, [(client as { processID?: number }).processID]);
    this.isDirect &&= rowCount === 1;
  };
}
