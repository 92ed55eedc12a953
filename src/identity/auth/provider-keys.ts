import type { JWTVerifyGetKey } from 'jose';
import { JWKSNoMatchingKey } from 'jose/errors';
import { createRemoteJWKSet } from 'jose/jwks/remote';
import type { Log } from '../../platform/log.js';
import { type Problem, unavailable } from '../../platform/problem.js';

const FRESH_MS = 10 * 60_000;
/** How long known keys go on working while the key set cannot be fetched. */
const USABLE_MS = 24 * 3600_000;
/** The shortest time between fetches, so that a flood of unknown key ids is not passed on to the provider. */
const COOLDOWN_MS = 1000;

/** The signing keys of the identity provider. Follows a rotation, and outlasts an outage. */
export class ProviderKeys {
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private lastFetch = Promise.resolve();
  private triedAt = -Infinity;
  private fetchedAt = -Infinity;
  private isAway = false;

  constructor(
    url: string,
    private readonly log: Log,
  ) {
    // This class decides when to fetch, because jose refuses every token once a fetch that is due has failed.
    this.keys = createRemoteJWKSet(new URL(url), { cacheMaxAge: Infinity, cooldownDuration: Infinity });
  }

  readonly find: JWTVerifyGetKey = async (header, token) => {
    if (this.isOlderThan(FRESH_MS)) {
      const fetched = this.fetch();
      // During an outage each fetch may hang until its timeout, so requests do not wait for it.
      if (!this.isAway || this.isOlderThan(USABLE_MS)) await fetched;
    }
    if (this.isOlderThan(USABLE_MS)) throw keysUnavailable();
    try {
      return await this.keys(header, token);
    } catch (error) {
      if (!(error instanceof JWKSNoMatchingKey)) throw error;
      await this.fetch();
      if (this.isAway) throw keysUnavailable();
      return this.keys(header, token);
    }
  };

  private isOlderThan(ms: number): boolean {
    return Date.now() - this.fetchedAt > ms;
  }

  private fetch(): Promise<void> {
    if (this.keys.reloading || Date.now() - this.triedAt < COOLDOWN_MS) return this.lastFetch;
    this.triedAt = Date.now();
    return (this.lastFetch = this.keys.reload().then(
      () => {
        this.fetchedAt = Date.now();
        this.isAway = false;
      },
      (err: unknown) => {
        if (!this.isAway) this.log.warn('Could not fetch the keys at TIDINGS_JWKS_URL', { err });
        this.isAway = true;
      },
    ));
  }
}

function keysUnavailable(): Problem {
  return unavailable('issuer_unavailable', 'The keys of the identity provider cannot be fetched. Try again shortly.');
}
