import { In } from 'typeorm';
import type { Caller } from '../auth/caller.js';
import type { Database } from '../platform/database/database.js';
import { mayActFor } from './user-access.js';
import { User } from './user.entity.js';
import { presentUser, type UserView } from './user.view.js';

/** In the order given; undefined for one who does not exist or whom the caller may not act for. */
export async function findUsers(
  { manager }: Database,
  caller: Caller,
  ids: readonly string[],
): Promise<(UserView | undefined)[]> {
  const users = await manager.findBy(User, { id: In([...new Set(ids)]) });
  const found = new Map(users.filter((user) => mayActFor(caller, user)).map((user) => [user.id, presentUser(user)]));
  return ids.map((id) => found.get(id));
}
