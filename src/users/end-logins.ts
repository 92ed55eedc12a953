import type { Sql } from '../platform/database/sql.js';

/** Whoever signed in with a password goes when it does. Keys are revoked one by one. */
export async function endLogins(sql: Sql, userKey: number, keptCredentialId = '0'): Promise<void> {
  await sql.execute(`DELETE FROM credentials WHERE user_key = $1 AND kind = 'login' AND id <> $2`, [
    userKey,
    keptCredentialId,
  ]);
}
