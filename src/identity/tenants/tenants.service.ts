import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { isUndefined, omitBy } from 'es-toolkit';
import { IsNull, MoreThan } from 'typeorm';
import { type Caller, refuseIfConfined } from '../../api/caller.js';
import { requireMatch } from '../../api/if-match.js';
import { readPage } from '../../api/paging/page-size.js';
import { Page, Pager } from '../../api/paging/page.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { areBuilt } from '../../platform/database/background-migrator.js';
import { KEY_STEPS } from '../../platform/database/background-steps.js';
import { Database, Transaction } from '../../platform/database/database.js';
import { optional } from '../../platform/database/find-options.js';
import { containing } from '../../platform/database/sql.js';
import { parseJson, stringifyJson } from '../../platform/json.js';
import { forbidden, Problem, refuseIfAny, unavailable } from '../../platform/problem.js';
import { requestReviewOfHeld } from '../../platform/queue/queue.js';
import { recordAudit } from '../audit/record-audit.js';
import { noSuchTenant } from './find-tenant.js';
import { Tenant } from './tenant.entity.js';
import { checkLinks, tenantIdText, TenantInput, TenantsQuery } from './tenant.input.js';
import { presentTenant, TenantView } from './tenant.view.js';
import { TenantKey } from './tenant-key.entity.js';

@Injectable()
export class TenantsService {
  constructor(private readonly database: Database) {}

  async get(caller: Caller, id: string): Promise<TenantView> {
    requireOwn(caller, id);
    const tenant = await this.database.manager.findOneBy(Tenant, { id, deletedAt: IsNull() });
    if (!tenant) throw noSuchTenant(id);
    return presentTenant(tenant);
  }

  /** A credential that was made in a tenant lists only that one. */
  async list(caller: Caller, { search, ...query }: TenantsQuery): Promise<Page<TenantView>> {
    const pager = new Pager('tenants', query);
    const key = caller.credential.isBound ? caller.tenantKey : undefined;
    const select = this.database.manager
      .createQueryBuilder(Tenant, 'tenant')
      .where(optional<Tenant>({ key, id: MoreThan(pager.after ?? ''), deletedAt: IsNull() }));
    if (search) select.andWhere(`concat_ws(' ', id, name) ~ :pattern`, { pattern: containing(search) });
    return (await readPage(pager, select.orderBy('tenant.id'), ({ id }) => id!)).map(presentTenant);
  }

  async put(
    caller: Caller,
    id: string,
    { reuse, ...input }: TenantInput,
    ifMatch?: string,
  ): Promise<{ tenant: TenantView; created: boolean }> {
    requireOwn(caller, id);
    refuseIfConfined(caller, 'change the tenant');
    checkValue('tenant', tenantIdText, id);
    refuseIfAny(checkLinks(input.links ?? {}));
    const given = omitBy({ ...input, brand: orEmpty(input.brand), links: orEmpty(input.links) }, isUndefined);

    return this.database.transaction(async (transaction) => {
      const { manager } = transaction;
      const found = await lockTenant(transaction, id);
      const before = found?.deletedAt ? null : found;
      requireMatch(ifMatch, before, 'tenant');
      const key = before?.key ?? (await create(transaction, caller, id, found, reuse));
      const changes = omitBy(given, (value, name) =>
        isDeepStrictEqual(parseJson(stringifyJson(value)), before?.[name]),
      );
      const isChanged = Object.keys(changes).length > 0;
      if (isChanged) await manager.update(Tenant, key, changes as Partial<Tenant>);
      // A returning row must not undo what is decided here.
      if (input.active !== undefined && before?.capturedRow?.wasActive)
        await manager.update(Tenant, key, { capturedRow: { ...before.capturedRow, wasActive: false } });
      if (before && changes.active) await requestReviewOfHeld(transaction.for({ tenantKey: key }), 'tenant_inactive');
      const change = { action: `tenant.${before ? 'updated' : 'created'}`, target: id, details: changes };
      if (isChanged || !before) await recordAudit(transaction.for({ tenantKey: key }), caller.userId, [change]);
      return { tenant: presentTenant(await manager.findOneByOrFail(Tenant, { key })), created: !before };
    });
  }

  /** Hides the tenant at once. A job removes its rows. Asking again changes nothing. */
  async delete(caller: Caller, id: string): Promise<void> {
    requireOwn(caller, id);
    if (caller.credential.isBound) throw forbidden('A credential that was made in a tenant may not delete it.');
    requireTenantsOn(caller);
    await this.database.transaction(async (transaction) => {
      const tenant = await lockTenant(transaction, id);
      if (!tenant) throw noSuchTenant(id);
      if (tenant.deletedAt) return;
      await transaction.manager.update(Tenant, tenant.key, {
        name: null,
        brand: {},
        links: {},
        capturedRow: null,
        deletedAt: () => 'now()',
      });
      await recordAudit(transaction, caller.userId, [{ action: 'tenant.deleted', target: id }]);
    });
  }
}

/** A credential that was made in a tenant gets the same answer for every other, be there one or not. */
export function requireOwn({ credential, tenantId }: Caller, id: string): void {
  if (credential.isBound && id !== tenantId) throw forbidden('This credential was made in another tenant.');
}

export function requireTenantsOn({ hasTenants }: Caller): void {
  if (!hasTenants) throw new Problem(409, 'tenants_off', 'Tenants are off. Start Tidings with TIDINGS_TENANTS=on.');
}

const orEmpty = <Value>(value: Value | null): Value | object => (value === null ? {} : value);

async function lockTenant(transaction: Transaction, id: string): Promise<Tenant | null> {
  await lockNames(transaction, LOCK_CLASS.newTenant, [id]);
  return transaction.manager.findOneBy(Tenant, { id });
}

/** Returns the new tenant's key. */
async function create(
  transaction: Transaction,
  caller: Caller,
  id: string,
  deleted: Tenant | null,
  reuse = false,
): Promise<number> {
  const { manager } = transaction;
  requireTenantsOn(caller);
  if (deleted && !reuse) {
    throw new Problem(
      409,
      'tenant_deleted',
      `The tenant "${id}" was deleted. Give "reuse": true to make a new one with its id.`,
    );
  }
  if (!(await areBuilt(transaction, KEY_STEPS))) {
    throw unavailable(
      'upgrading',
      'The upgrade is still putting the tenant into the keys of the tables. The log says how far it is.',
    );
  }
  if (deleted) await manager.update(Tenant, deleted.key, { id: null });
  const { identifiers } = await manager.insert(Tenant, { id, reusedAt: deleted ? () => 'now()' : null });
  const { key } = identifiers[0] as Pick<Tenant, 'key'>;
  await manager.insert(TenantKey, { tenantKey: key });
  return key;
}
