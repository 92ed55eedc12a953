import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { findNewest, loadListed } from '../../api/paging/newest-first.js';
import { fitting } from '../../api/paging/page-size.js';
import { type Page, Pager } from '../../api/paging/page.js';
import { toDate } from '../../api/schema/kinds.js';
import { Database } from '../../platform/database/database.js';
import { containing } from '../../platform/database/sql.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import { followsErasureOf } from '../../platform/erasure/erasures.js';
import { weightOf } from '../../platform/weight.js';
import type { AuditQuery } from './audit.input.js';
import type { AuditEntryView } from './audit.view.js';
import { IS_ABOUT_USER, SHOWN, WITHOUT_ERASED } from './erased-in-audit.js';

const isNamedUser = (id: string): string => `(${id} IN (SELECT id FROM members WHERE tenant_key = $tenant AND name ~ $7)
  OR $tenant = ${INSTALLATION.tenantKey} AND ${id} IN (SELECT id FROM users WHERE name ~ $7))`;

/** It searches an entry as it is shown, so that what is being erased is not found. */
const HAS_TEXT = `(concat_ws(' ', ${SHOWN.actor}, action, ${SHOWN.target}, ${SHOWN.details}) ~ $7
  OR ${isNamedUser(SHOWN.actor)} OR ${IS_ABOUT_USER} AND ${isNamedUser(SHOWN.target)})`;

const FIND = `
  SELECT id FROM audit_entries WHERE tenant_key = $tenant AND ($1::bigint IS NULL OR id < $1) AND ($2::text IS NULL OR actor = $2)
    AND ($3::text IS NULL OR action = $3) AND ($4::text IS NULL OR target = $4)
  AND ${followsErasureOf('$2', 'at', 'erased_at')} AND (${followsErasureOf('$4', 'at', 'erased_at')} OR NOT ${IS_ABOUT_USER})
  AND ($5::timestamptz IS NULL OR at >= $5) AND ($6::timestamptz IS NULL OR at < $6) AND ($7::text IS NULL OR ${HAS_TEXT})
  ORDER BY id DESC`;

const LOAD = `SELECT id, at, action, ${WITHOUT_ERASED} FROM audit_entries WHERE tenant_key = $tenant AND id = ANY($1)`;

@Injectable()
export class AuditService {
  constructor(private readonly database: Database) {}

  /** While tenants are off, the installation's entries and those of `default` are one trail. */
  async list(
    caller: Caller,
    { actor, action, target, search, since, until, ...query }: AuditQuery,
  ): Promise<Page<AuditEntryView>> {
    const pager = new Pager('audit', query);
    const asker = caller.hasTenants ? caller : { ...caller, tenantKey: undefined };
    const times = [since, until].map((time) => (time ? toDate(time) : null));
    const values = [pager.afterId, actor, action, target, ...times, search ? containing(search) : null];
    const listed = await findNewest(this.database, asker, [FIND, values], pager.take);
    const page = pager.limitedTo(
      await fitting(this.database, 'audit_entries', weightOf('details'), listed, pager.limit),
    );
    return loadListed(this.database, page, listed, (database, ids) => database.query<AuditEntryView>(LOAD, [ids]));
  }
}
