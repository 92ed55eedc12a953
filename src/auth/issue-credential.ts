import { randomBytes } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { sha256 } from '../platform/sha256.js';
import { Credential } from './credential.entity.js';

/** Lets secret scanners know one when they see it. */
const PREFIX = 'tdg';

export type NewCredential = Omit<Credential, 'id' | 'hash' | 'createdAt'>;

/** Stores a credential's hash and returns its secret, which cannot be had again. */
export async function issueCredential(
  manager: EntityManager,
  fields: NewCredential,
): Promise<{ credential: Credential; secret: string }> {
  const secret = `${PREFIX}_${fields.kind}_${randomBytes(32).toString('base64url')}`;
  const credential = manager.create(Credential, { ...fields, hash: sha256(secret) });
  await manager.insert(Credential, credential);
  return { credential, secret };
}
