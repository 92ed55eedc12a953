import { type Caller, isLasting } from '../../api/caller.js';
import type { Role } from '../../api/roles.js';
import { boolean, instant, listOf, text } from '../../api/schema/kinds.js';
import { Nullable, Optional, Property, View } from '../../api/schema/shape.js';
import { roleName } from '../users/user.input.js';
import { allowanceNames, allowedTo } from './allowances.js';

@View('Token', 'A credential that expires.')
export class TokenView {
  @Property(text(), 'Send it as `Authorization: Bearer <token>`. It is shown this once.')
  token!: string;

  @Property(instant, 'When it stops working.')
  expiresAt!: Date;
}

@View('Ticket', 'Opens a live stream in place of the credential that asked for it, and does nothing else.')
export class TicketView {
  @Property(text(), 'Safe to put in a URL.')
  ticket!: string;

  @Property(instant, 'The stream must be opened by then.')
  expiresAt!: Date;
}

@View('Key', 'An API key, without its secret.')
export class KeyView {
  @Property(text(), 'The id by which it is revoked.')
  id!: string;

  @Property(text(), 'What it is for.')
  name!: string;

  @Property(listOf(roleName), 'The most that it may do. It never has a role that its user has lost.')
  roles!: Role[];

  @Property(instant, 'When it was made.')
  createdAt!: Date;

  @Optional(text(), 'The tenant that it was made in, and the only one in which it works.')
  tenant?: string;
}

@View('NewKey', 'An API key that was just made.')
export class NewKeyView extends KeyView {
  @Property(text(), 'Send it as `Authorization: Bearer <key>`. It is shown this once.')
  key!: string;
}

@View('Identity', 'Whom a credential stands for.')
export class IdentityView {
  @Property(text(), 'The id of the user.')
  userId!: string;

  @Property(listOf(roleName), 'What the credential may do now, with the roles that others include.')
  roles!: Role[];

  @Property(allowanceNames, 'The kinds of destination that it may add or change.')
  allow!: string[];

  @Nullable(instant, 'When the credential stops working.')
  expiresAt!: Date | null;

  @Optional(boolean, 'True where tenants are on.')
  hasTenants?: boolean;

  @Optional(text(), 'Where tenants are on: the one that the call is about, if any.')
  tenant?: string;

  @Optional(boolean, 'Where tenants are on: it was made in its tenant, and works in no other.')
  isBound?: boolean;

  @Optional(boolean, "Where tenants are on: it may be a customer's, so it touches nothing of the installation.")
  isConfined?: boolean;

  @Optional(boolean, 'Where tenants are on: false for a minted token or a JWT, which cannot manage keys or passwords.')
  isLasting?: boolean;
}

export function presentIdentity(caller: Caller): IdentityView {
  const { userId, roles, credential, hasTenants, tenantId } = caller;
  const { isBound = false, isConfined = false } = credential;
  return {
    userId,
    roles: [...roles],
    allow: allowedTo(caller),
    expiresAt: credential.expiresAt,
    ...(hasTenants && { hasTenants, tenant: tenantId, isBound, isConfined, isLasting: isLasting(caller) }),
  };
}
