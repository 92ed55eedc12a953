import { Entity } from 'typeorm';
import { TenantRow } from '../../platform/database/tenant-scope.js';

/** One row for each row of `tenants`. On Citus it lies with the tenant's other rows, which lets `inEachTenant` run there. */
@Entity('tenant_keys')
export class TenantKey extends TenantRow {}
