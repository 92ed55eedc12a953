import { recordAudit } from '../audit/record-audit.js';
import type { Database } from '../platform/database/database.js';
import { generatePassword, hashPassword } from './passwords.js';
import { ADMIN_ID, User } from './user.entity.js';

/** Gives an installation with no users its admin, and returns the password. Of simultaneous starts, one does. */
export async function createFirstAdmin(database: Database): Promise<string | undefined> {
  if (await database.manager.exists(User)) return undefined;
  const password = generatePassword();
  const passwordHash = await hashPassword(password);
  return database.transaction(async (transaction) => {
    const created = await transaction.execute(
      `INSERT INTO users (id, password_hash, roles) VALUES ($1, $2, '{admin}') ON CONFLICT DO NOTHING`,
      [ADMIN_ID, passwordHash],
    );
    if (!created) return undefined;
    await recordAudit(transaction, null, [{ action: 'user.created', target: ADMIN_ID }]);
    return password;
  });
}
