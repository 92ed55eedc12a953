import { randomBytes } from 'node:crypto';
import { hash, verify } from '@node-rs/argon2';

let decoy: Promise<string> | undefined;

/** Argon2id, with the library's defaults. Normalised, since keyboards differ in how they spell an accent. */
export function hashPassword(password: string): Promise<string> {
  return hash(password.normalize('NFC'));
}

/** Takes as long with no hash as with one, so that the time does not tell whether a user exists. */
export async function verifyPassword(passwordHash: string | null | undefined, password: string): Promise<boolean> {
  decoy ??= hashPassword(generatePassword());
  return verify(passwordHash ?? (await decoy), password.normalize('NFC'));
}

export function generatePassword(): string {
  return randomBytes(12).toString('hex');
}
