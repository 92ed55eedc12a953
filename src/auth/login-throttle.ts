import { Injectable } from '@nestjs/common';
import ipaddr from 'ipaddr.js';
import { Database } from '../platform/database/database.js';
import { rateLimited } from '../platform/problem.js';
import { Settings } from '../platform/settings/settings.js';
import { sha256 } from '../platform/sha256.js';

const WINDOW = '15 minutes';
/** One address may hold an office, and a stranger should not lock a user out cheaply, so each alone is allowed more. */
const WIDER_ALLOWANCE = 10;

export interface LoginOrigin {
  userId: string;
  address: string;
}

/** Limits failed logins for a user from an address, for the user, and for the address. */
@Injectable()
export class LoginThrottle {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async check(origin: LoginOrigin): Promise<void> {
    const limit = this.settings.loginAttempts;
    const [blocked] = await this.database.query<{ seconds: number }>(
      `SELECT extract(epoch FROM expires_at - now())::float8 AS seconds
       FROM login_attempts JOIN unnest($1::text[], $2::int[]) limits (bucket, allowed) USING (bucket)
       WHERE count >= allowed AND expires_at > now() ORDER BY 1 DESC`,
      [bucketsOf(origin), [limit, limit * WIDER_ALLOWANCE, limit * WIDER_ALLOWANCE]],
    );
    if (blocked) throw rateLimited(`Too many failed logins; the limit is ${limit} in ${WINDOW}.`, blocked.seconds);
  }

  async countFailure(origin: LoginOrigin): Promise<void> {
    await this.database.execute(
      `INSERT INTO login_attempts AS old SELECT bucket, 1, now() + $2 FROM unnest($1::text[]) bucket ORDER BY bucket
       ON CONFLICT (bucket) DO UPDATE SET
         count = CASE WHEN old.expires_at > now() THEN old.count + 1 ELSE 1 END,
         expires_at = CASE WHEN old.expires_at > now() THEN old.expires_at ELSE excluded.expires_at END`,
      [bucketsOf(origin), WINDOW],
    );
  }

  async forgive(origin: LoginOrigin): Promise<void> {
    await this.database.execute('DELETE FROM login_attempts WHERE bucket = $1', [bucketsOf(origin)[0]]);
  }
}

/** Hashed, since people type passwords into the name field. */
function bucketsOf({ userId, address }: LoginOrigin): string[] {
  const network = networkOf(address);
  return [`${network} ${userId}`, `user ${userId}`, network].map(sha256);
}

/** One IPv6 host has a whole /64 to choose from. */
function networkOf(address: string): string {
  if (!ipaddr.isValid(address)) return address;
  const parsed = ipaddr.process(address);
  return parsed.toByteArray().slice(0, 8).join('.');
}
