import { isDeepStrictEqual } from 'node:util';
import { Any } from 'typeorm';
import { areBuilt } from '../../platform/database/background-migrator.js';
import { KEY_STEPS } from '../../platform/database/background-steps.js';
import type { Transaction } from '../../platform/database/database.js';
import type { OfTenant } from '../../platform/database/tenant-scope.js';
import { requestReviewOfHeld } from '../../platform/queue/queue.js';
import { recordAudit } from '../audit/record-audit.js';
import { Tenant } from './tenant.entity.js';
import { TenantKey } from './tenant-key.entity.js';
import { areTenantsOn } from '../../platform/installation.entity.js';

/** A row of an application's table of tenants. `active: false` says that it was deleted. */
export interface TenantRowInput {
  id: string;
  name?: string | null;
  active: boolean;
}

const ADD = `
  INSERT INTO tenants (id) SELECT * FROM (SELECT unnest($1::text[]) EXCEPT SELECT id FROM tenants WHERE id = ANY($1)) wanted
  ORDER BY 1 ON CONFLICT DO NOTHING RETURNING key AS "tenantKey", id`;

/** Makes those of the tenants that have never existed. Returns false if none can be made yet. */
export async function addTenants(transaction: Transaction, actor: string, ids: string[]): Promise<boolean> {
  if (!(await areTenantsOn(transaction)) || !(await areBuilt(transaction, KEY_STEPS))) return false;
  for (const added of await transaction.query<OfTenant & { id: string }>(ADD, [ids])) {
    await transaction.for(added).table(TenantKey).insert({});
    await recordAudit(transaction.for(added), actor, [{ action: 'tenant.created', target: added.id }]);
  }
  return true;
}

/** Passes on only what has changed in each row itself, so that what was set in Tidings since then stands. */
export async function followTenantRows(transaction: Transaction, actor: string, rows: TenantRowInput[]): Promise<void> {
  const { manager } = transaction;
  const where = { id: Any(rows.map(({ id }) => id)) };
  const found = await manager.find(Tenant, { where, order: { key: 'ASC' }, lock: { mode: 'for_no_key_update' } });
  const byId = new Map(rows.map((row) => [row.id, row]));
  for (const { key, id, active, capturedRow: last, deletedAt } of found) {
    const { name, active: isThere } = byId.get(id!)!;
    const capturedRow = isThere
      ? { ...(name !== undefined && { name }), isDeleted: false }
      : { ...last, isDeleted: true, wasActive: last?.isDeleted ? last.wasActive : active };
    if (deletedAt || isDeepStrictEqual(capturedRow, last)) continue;
    const details = {
      ...(isThere && name !== undefined && name !== last?.name && { name }),
      ...((isThere ? last?.wasActive && !active : active) && { active: isThere }),
    };
    await manager.update(Tenant, key, { ...details, capturedRow });
    const own = transaction.for({ tenantKey: key });
    if (details.active) await requestReviewOfHeld(own, 'tenant_inactive');
    if (Object.keys(details).length > 0)
      await recordAudit(own, actor, [{ action: 'tenant.updated', target: id!, details }]);
  }
}
