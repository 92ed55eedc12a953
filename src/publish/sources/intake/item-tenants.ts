import { Injectable } from '@nestjs/common';
import { uniq } from 'es-toolkit';
import { Any } from 'typeorm';
import { Tenant } from '../../../identity/tenants/tenant.entity.js';
import { tenantIdText } from '../../../identity/tenants/tenant.input.js';
import { predates } from '../../../identity/users/departures.js';
import { Database } from '../../../platform/database/database.js';
import { DEFAULT_TENANT, INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import { addTenants } from '../../../identity/tenants/captured-tenants.js';
import { type CaptureKey, type Item, readLoad } from '../kinds/source.js';
import { isCaptured, readCapturedRow, refOf } from '../rows/captured-row.js';

/*
 * Which tenant an item belongs to. One that names none belongs to `default` while tenants are off. Once they are on, that
 * still holds for what a source had waiting then, and for the tables that it had captured, until a table is captured with
 * its tenant or one of its rows names another. The tables of one type leave `default` together: an event or a link that
 * stayed behind would be about another tenant's object.
 */

const READ_STATE = `
  SELECT tenants_since AS "tenantsSince", (SELECT created_at < tenants_since FROM sources WHERE name = $1) AS "isOlder",
    (SELECT id IS NOT NULL FROM tenants WHERE key = ${DEFAULT_TENANT.tenantKey}) AS "hasDefault",
    (SELECT json_object_agg(type || ' ' || capture, extract(epoch FROM needs_tenant_since) * 1000) FROM source_captures
     WHERE source = $1 AND needs_tenant_since IS NOT NULL) AS "needsTenant"
  FROM installation`;

const NEED_TENANT = `
  INSERT INTO source_captures AS known (source, type, capture, needs_tenant_since) VALUES ($1, $2, $3, $4)
  ON CONFLICT (source, type, capture) DO UPDATE SET needs_tenant_since = least(known.needs_tenant_since, $4)`;

interface State {
  tenantsSince: Date | null;
  /** The source was read before tenants were turned on. */
  isOlder: boolean;
  hasDefault: boolean;
  /** By type and capture, the time from which its rows must name their tenant. */
  needsTenant: Record<string, number> | null;
}

/** Where items go. `isDropped` is for those of a deleted tenant. */
export interface Home extends OfTenant {
  isDropped: boolean;
}

@Injectable()
export class ItemTenants {
  constructor(private readonly database: Database) {}

  /** Gives the name `default` to the items that belong there, and returns whether tenants are on. */
  async nameDefaults(source: string, items: Item[]): Promise<boolean> {
    const [state] = await this.database.query<State>(READ_STATE, [source]);
    const { tenantsSince, isOlder, hasDefault } = state!;
    const needsTenant = new Map(Object.entries(state!.needsTenant ?? {}));
    const since = ({ type, capture }: CaptureKey): number => needsTenant.get(`${type} ${capture}`) ?? Infinity;
    const requireTenant = async (table: CaptureKey, from: number): Promise<void> => {
      if (since(table) <= from) return;
      needsTenant.set(`${table.type} ${table.capture}`, from);
      await this.database.execute(NEED_TENANT, [source, table.type, table.capture, new Date(from)]);
    };
    for (const item of items) {
      const { kind, raisedAt } = item;
      const load = kind === 'load' ? readLoad(item) : undefined;
      for (const type of load?.namesTenants ? [load.type, ...(load.typesBelow ?? [])] : [])
        await requireTenant(mainTableOf({ type, capture: load!.capture }), raisedAt);
      const isOfInstallation = kind === 'tenant' || kind === 'fault' || load?.kind === 'tenant' || load?.namesTenants;
      if (isOfInstallation || load?.kind === 'user') item.tenant = null;
      if (isOfInstallation) continue;
      const table = tenantsSince && (load ?? (isCaptured(item) ? tableOf(item) : undefined));
      const isLater = !!tenantsSince && (!isOlder || raisedAt >= tenantsSince.getTime());
      const isForeign = item.tenant !== null && item.tenant !== DEFAULT_TENANT.id;
      if (table && isForeign) await requireTenant(mainTableOf(table), raisedAt);
      if (load && isLater && !load.isRepeat) await requireTenant(load, raisedAt);
      const stays = table
        ? (isOlder || !isLater) && raisedAt < Math.min(since(table), since(mainTableOf(table)))
        : !isLater;
      if (stays && hasDefault) item.tenant ??= DEFAULT_TENANT.id;
    }
    return tenantsSince !== null;
  }

  /** Makes the tenants that a batch brings, so that its other items can be placed. */
  async add(source: string, items: Item[]): Promise<void> {
    const rows = items.filter(({ kind }) => kind === 'tenant').map(readCapturedRow);
    const ids = rows.flatMap(({ id, active, error }) =>
      active && !error && typeof id === 'string' && isTenantId(id) ? id : [],
    );
    if (ids.length > 0)
      await this.database.transaction((transaction) => addTenants(transaction, `source:${source}`, ids));
  }

  /** Returns the function that places an item which names one of these. With no tenant known, it is the installation's. */
  async locate(names: (string | null)[]): Promise<(name: string | null, raisedAt: number) => Home> {
    const found = await this.database.manager.findBy(Tenant, { id: Any(uniq(names).filter(isTenantId)) });
    const byId = new Map(found.map((tenant) => [tenant.id, tenant]));
    return (name, raisedAt) => {
      const tenant = byId.get(name);
      const isDropped = !!tenant && (tenant.deletedAt !== null || predates(raisedAt, tenant.reusedAt));
      return { tenantKey: tenant && !isDropped ? tenant.key : INSTALLATION.tenantKey, isDropped };
    };
  }
}

/** For links and events, the table of their type's objects. */
const mainTableOf = (table: CaptureKey): CaptureKey => (table.type ? { type: table.type, capture: '' } : table);

export const isTenantId = (name: string | null): name is string => name !== null && !tenantIdText.check(name);

export function tableOf(item: Item): CaptureKey {
  const row = readCapturedRow(item);
  return { type: refOf(row).type, capture: row.capture ?? '' };
}
