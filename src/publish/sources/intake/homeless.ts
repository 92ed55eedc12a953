import { uniqBy } from 'es-toolkit';
import { ObjectRef, refColumns } from '../../../catalog/objects/object-ref.js';
import { tenantIdText } from '../../../identity/tenants/tenant.input.js';
import { Sql } from '../../../platform/database/sql.js';
import { ACROSS_TENANTS, type OfTenant } from '../../../platform/database/tenant-scope.js';
import { invalidField, Problem } from '../../../platform/problem.js';
import type { Operation } from '../../operations/operation.js';
import { WHEN_TENANT_EXISTS } from './conditions.js';
import { isCaptured, readCapturedRow } from '../rows/captured-row.js';
import type { Entry, Refusal, Settlement } from './entry.js';
import { isTenantId } from './item-tenants.js';

/** Sets aside the entries that name no tenant, or an unknown one. All name the same. */
export function settleHomeless(entries: Entry[]): Settlement {
  // Neither an amendment nor a row that gains its tenant may take the place of an event that is yet to be published.
  for (const entry of entries) {
    const gainsTenant = entry.item.kind === 'event' && entry.tenant === '' && readCapturedRow(entry.item).moves;
    if (gainsTenant || entry.operations?.[0]?.onlyAmends) entry.rowKey = undefined;
  }
  const latest = uniqBy(entries.toReversed(), (entry) => entry.rowKey ?? entry).filter(
    ({ touch, isGone, tenant }) => !touch && !(isGone && tenant === ''),
  );
  return { refused: new Map(latest.map((entry) => [entry, refusalOf(entry)])), met: new Set(), notices: new Map() };
}

function refusalOf({ item, tenant, problem, row, operations }: Entry): Refusal {
  if (isTenantId(tenant)) {
    const detail = `There is no tenant "${tenant}". The item waits until there is.`;
    return {
      problem: new Problem(404, 'not_found', detail),
      awaits: WHEN_TENANT_EXISTS,
      owes: row?.silent ? undefined : (row?.op ?? (operations?.[0]?.onlyAmends ? undefined : operations?.[0]?.op)),
    };
  }
  if (tenant === '' && isCaptured(item))
    return { problem: problem ?? new Problem(400, 'tenant_required', "The row's column of the tenant is empty.") };
  if (tenant !== null) return { problem: invalidField('tenant', tenantIdText.check(tenant)![0]!.message) };
  const detail = isCaptured(item)
    ? 'Tenants are on, and the row names none. Capture its table again with the argument "tenant".'
    : 'Tenants are on, and the item names none. Give it a "tenant", or in an outbox SET LOCAL tidings.tenant.';
  return { problem: problem ?? new Problem(400, 'tenant_required', detail) };
}

const HOLDERS = `${ACROSS_TENANTS}
  SELECT tenant_key AS "tenantKey", type, object_id AS "objectId"
  FROM source_progress JOIN objects USING (tenant_key) JOIN unnest($2::text[], $3::text[]) wanted (type, object_id) USING (type, object_id)
  WHERE source = $1 AND type NOT IN (SELECT type FROM source_captures WHERE source = $1 AND capture = '' AND names_tenants)`;

/** The objects of rows that changed without naming their tenant. Their old readers must not stay in force. */
export async function findStranded(sql: Sql, source: string, entries: Entry[]): Promise<(ObjectRef & OfTenant)[]> {
  const isLoaded = (row: Operation): boolean => row.op === 'put' && row.silent === true;
  const rows = entries.flatMap(({ row, tenant }) => (row && !isTenantId(tenant) && !isLoaded(row) ? row : []));
  return rows.length > 0 ? sql.query(HOLDERS, [source, ...refColumns(rows)]) : [];
}
