import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { Page, PageQuery, Pager } from '../../api/paging/page.js';
import { boolean, integer, text } from '../../api/schema/kinds.js';
import { Nullable, Property, View } from '../../api/schema/shape.js';
import { UserAccess } from '../../identity/users/user-access.js';
import { Database } from '../../platform/database/database.js';
import { ACROSS_TENANTS } from '../../platform/database/tenant-scope.js';
import type { Inbox } from '../../catalog/entries/inbox-entry.entity.js';
import { InboxIndex } from '../../catalog/entries/inbox-index.js';
import { orThrow } from '../../platform/database/each-tenant.js';

@View('UserTenant', 'A tenant that a user is a member of.')
export class UserTenantView {
  @Property(text(), 'The id of the tenant.')
  id!: string;

  @Nullable(text(), 'What to call it.')
  name!: string | null;

  @Property(boolean, 'False while its members cannot call.')
  active!: boolean;

  @Property(integer(), 'How many entries of their inbox there are unread. 0 while it is not active.')
  unread!: number;
}

const SELECT = `${ACROSS_TENANTS}
  SELECT tenant_key AS "tenantKey", user_key AS "userKey", id, name, active FROM memberships JOIN tenants ON key = tenant_key
  WHERE user_key = $1 AND ended_at IS NULL AND deleted_at IS NULL AND key = coalesce($2, key) AND id > $3 ORDER BY id LIMIT $4`;

/** What a workspace switcher needs. */
@Injectable()
export class UserTenantsService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly index: InboxIndex,
  ) {}

  /** A credential that was made in a tenant learns of no other. */
  async list(caller: Caller, idOrMe: string, query: PageQuery): Promise<Page<UserTenantView>> {
    const { key } = await this.access.resolveAccount(caller, idOrMe);
    const pager = new Pager('user-tenants', query);
    const only = caller.credential.isBound ? this.database.for(caller).tenantKey : null;
    const rows = await this.database.query<Inbox & UserTenantView>(SELECT, [key, only, pager.after ?? '', pager.take]);
    const counts = await this.index.count(rows);
    const views = rows.map(({ id, name, active }, place) => ({
      id,
      name,
      active,
      unread: active ? orThrow(counts[place]!).unread : 0,
    }));
    return pager.page(views, ({ id }) => id);
  }
}
