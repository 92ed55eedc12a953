import { Injectable } from '@nestjs/common';
import { ChangeLog, type Mirror } from '../../../platform/changes/change-log.js';
import { objectKey, type ObjectRef } from '../../../catalog/objects/object-ref.js';
import type { TenantSql } from '../../../platform/database/sql.js';
import { INSTALLATION, type OfTenant } from '../../../platform/database/tenant-scope.js';
import { parseAddressee } from './addressees.js';
import {
  compile,
  COMPILED_COLUMNS,
  type CompiledShared,
  coversObject,
  type SubscriptionRow,
} from './compiled-subscription.js';
import { compileFilters } from '../../../filters/compile-filters.js';

const selectFor = ({
  tenantKey,
}: OfTenant): string => `SELECT ${COMPILED_COLUMNS}, name, recipients AS to, follow, overrides_mute AS "overridesMute", required, label,
    done_when AS "doneWhen", actions
  FROM ${tenantKey === INSTALLATION.tenantKey ? 'installation' : 'shared'}_subscriptions WHERE tenant_key = $tenant AND ended_at IS NULL`;

type SharedRow = SubscriptionRow &
  Pick<CompiledShared, 'name' | 'follow' | 'overridesMute' | 'required' | 'label' | 'actions'> & {
    to: string[];
    doneWhen: string | null;
  };

function compileShared(row: SharedRow): CompiledShared {
  const { name, to, follow, overridesMute, required, label, doneWhen, actions } = row;
  return {
    ...compile(row),
    name,
    to: to.flatMap((text) => parseAddressee(text) ?? []),
    follow,
    overridesMute,
    required,
    label,
    doneWhen: doneWhen === null ? null : compileFilters([{ category: 'ON_PUBLISHER', condition: doneWhen }]),
    actions,
  };
}

/** The shared subscriptions that hold in a tenant: its own and the installation's. Of two with one name its own holds, unless the other is required. */
@Injectable()
export class SharedSubscriptions {
  private readonly mirrorOf: (owner: OfTenant) => SharedMirror;

  constructor(changeLog: ChangeLog) {
    this.mirrorOf = changeLog.registerEach(() => new SharedMirror());
  }

  /** Those that cover the first object of `line`, whatever their events and filters. */
  covering(tenant: OfTenant, lineage: readonly string[], line: ObjectRef[]): CompiledShared[] {
    return this.gather(tenant, (mirror) => mirror.covering(lineage, line));
  }

  all(tenant: OfTenant): CompiledShared[] {
    return this.gather(tenant, (mirror) => [...mirror.byName.values()]);
  }

  withDoneWhen(tenant: OfTenant): CompiledShared[] {
    return this.gather(tenant, ({ withDoneWhen }) => (withDoneWhen.size > 0 ? [...withDoneWhen] : []));
  }

  named(tenant: OfTenant, name: string): CompiledShared | undefined {
    const inherited = this.mirrorOf(INSTALLATION).byName.get(name);
    return inherited?.required ? inherited : (this.mirrorOf(tenant).byName.get(name) ?? inherited);
  }

  private gather(tenant: OfTenant, find: (mirror: SharedMirror) => CompiledShared[]): CompiledShared[] {
    const [inherited, own] = [find(this.mirrorOf(INSTALLATION)), find(this.mirrorOf(tenant))];
    if (inherited.length + own.length === 0) return own;
    return inherited.concat(own).filter((shared) => this.named(tenant, shared.name) === shared);
  }
}

class SharedMirror implements Mirror {
  readonly table = 'shared_subscriptions';
  readonly byName = new Map<string, CompiledShared>();
  readonly withDoneWhen = new Set<CompiledShared>();
  private readonly byId = new Map<number, CompiledShared>();
  /** By the name of a type, or by the key of an object. */
  private readonly byTarget = new Map<string, Set<CompiledShared>>();

  covering(lineage: readonly string[], line: ObjectRef[]): CompiledShared[] {
    const found: CompiledShared[] = [];
    if (this.byId.size === 0) return found;
    for (const target of lineage.concat(line.map(objectKey))) {
      for (const shared of this.byTarget.get(target) ?? []) if (coversObject(shared, lineage, line)) found.push(shared);
    }
    return found;
  }

  async loadAll(sql: TenantSql): Promise<void> {
    const rows = await sql.query<SharedRow>(selectFor(sql));
    this.replace([...this.byId.keys()], rows);
  }

  async loadRows(sql: TenantSql, ids: number[]): Promise<void> {
    this.replace(ids, await sql.query(`${selectFor(sql)} AND id = ANY($1)`, [ids]));
  }

  private replace(ids: number[], rows: SharedRow[]): void {
    for (const old of ids.flatMap((id) => this.byId.get(id) ?? [])) {
      this.byId.delete(old.id);
      this.withDoneWhen.delete(old);
      if (this.byName.get(old.name) === old) this.byName.delete(old.name);
      const others = this.byTarget.get(targetOf(old));
      if (others?.delete(old) && others.size === 0) this.byTarget.delete(targetOf(old));
    }
    for (const shared of rows.map(compileShared)) {
      this.byId.set(shared.id, shared);
      if (shared.doneWhen) this.withDoneWhen.add(shared);
      this.byName.set(shared.name, shared);
      this.byTarget.set(targetOf(shared), (this.byTarget.get(targetOf(shared)) ?? new Set()).add(shared));
    }
  }
}

function targetOf({ interest: { type }, objectId }: CompiledShared): string {
  return objectId === null ? type : objectKey({ type, objectId });
}
