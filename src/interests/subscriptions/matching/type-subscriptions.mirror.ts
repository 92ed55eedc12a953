import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk } from 'es-toolkit';
import type { Mirror } from '../../../platform/changes/change-log.js';
import { DefinitionsService } from '../../../catalog/definitions/definitions.service.js';
import type { RaisedEvent } from '../../../catalog/events/raised-event.js';
import type { TenantSql } from '../../../platform/database/sql.js';
import { COMPILED_COLUMNS, compile, type CompiledOwn, ownedBy, type OwnRow } from './compiled-subscription.js';
import { type Matched, SubscriptionIndex } from './subscription-index.js';
import { INSTALLATION } from '../../../platform/database/tenant-scope.js';

const ROWS_PER_READ = 10_000;
const SELECT = `SELECT ${COMPILED_COLUMNS}, user_key AS "userKey" FROM subscriptions WHERE tenant_key = $tenant AND object_id IS NULL`;

/** The subscriptions of a tenant's members on types, in memory. Those on objects are read for each save: see ObjectSubscriptions. */

export class TypeSubscriptions implements Mirror {
  readonly table = 'subscriptions';
  private readonly byId = new Map<number, CompiledOwn>();
  private readonly index = new SubscriptionIndex();

  constructor(private readonly definitions: DefinitionsService) {}

  match(event: RaisedEvent): Matched[] {
    return this.index.match(event);
  }

  async loadAll(sql: TenantSql): Promise<void> {
    // The installation has none, and on Citus it must not depend on a worker.
    if (sql.tenantKey === INSTALLATION.tenantKey) return;
    const gone = new Set(this.byId.keys());
    const readAfter = (id: number): Promise<OwnRow[]> =>
      sql.query(`${SELECT} AND id > $1 ORDER BY subscriptions.id LIMIT ${ROWS_PER_READ}`, [id]);
    let rows = await readAfter(0);
    while (rows.length > 0) {
      // The next read is sent first, so that the database works while these are stored.
      const storing = nextTurn(rows).then((read) => this.store(read, gone));
      [rows] = await Promise.all([readAfter(rows.at(-1)!.id), storing]);
    }
    for (const id of gone) this.remove(id);
  }

  async loadRows(sql: TenantSql, ids: number[]): Promise<void> {
    const gone = new Set(ids);
    for (const some of chunk(ids, ROWS_PER_READ)) {
      this.store(await sql.query(`${SELECT} AND id = ANY($1)`, [some]), gone);
    }
    for (const id of gone) this.remove(id);
  }

  private store(rows: OwnRow[], gone: Set<number>): void {
    for (const row of rows) {
      const subscription = ownedBy(compile(row), row.id, null, row.userKey);
      // The interest remembers the result, so the first save that matches it need not check it.
      subscription.interest.orphanedBy(this.definitions.catalog);
      gone.delete(row.id);
      this.remove(row.id);
      this.byId.set(row.id, subscription);
      this.index.add(subscription);
    }
  }

  private remove(id: number): void {
    const subscription = this.byId.get(id);
    if (!subscription) return;
    this.byId.delete(id);
    this.index.remove(subscription);
  }
}
