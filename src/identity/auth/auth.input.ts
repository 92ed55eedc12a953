import { type Role, ROLES } from '../../api/roles.js';
import { integer, listOf, text } from '../../api/schema/kinds.js';
import { Input, Optional, Property } from '../../api/schema/shape.js';
import { roleName } from '../users/user.input.js';
import { allowanceNames } from './allowances.js';

export const DEFAULT_TOKEN_SECONDS = 900;
const MAX_TOKEN_SECONDS = 86_400;

@Input('LoginInput', 'A user and their password.')
export class LoginInput {
  @Property(text(), 'The id of the user.')
  userId!: string;

  @Property(text({ max: 1024, format: 'password' }), 'Their password.')
  password!: string;

  @Optional(roleName, "Narrows the token to one of the user's roles.")
  role?: Role;
}

@Input('KeyInput', 'A new API key.')
export class KeyInput {
  @Property(text(), 'What the key is for.')
  name!: string;

  @Optional(listOf(roleName, { min: 1, max: ROLES.length }), "Narrows the key to some of the user's roles.")
  roles?: Role[];
}

@Input('TokenInput', 'A short-lived token with the role subscriber.')
export class TokenInput {
  @Optional(integer(1, MAX_TOKEN_SECONDS), `Its life in seconds; ${DEFAULT_TOKEN_SECONDS} by default.`)
  expiresIn?: number;

  @Optional(allowanceNames, 'The kinds of destination that it may add or change. By default none.')
  allow?: string[];
}
