import type { SourceAddress } from './source-formats.js';

export const RATE_LIMITED_ROLES = ['subscriber', 'publisher', 'service', 'admin'] as const;

export interface JwtSettings {
  jwksUrl: string;
  issuers: string[];
  audiences: string[];
  /** Claims that every token must have, with these values. */
  requiredClaims: ReadonlyMap<string, string>;
  idClaim: string;
  /** The address comes from the first of these claims that has one. */
  emailClaims: string[];
  /** Whether an address counts as verified when the token does not say. */
  trustEmail: boolean;
  groupsClaim: string | undefined;
  tenantClaim: string | undefined;
  allow: string[];
}

export interface DkimSettings {
  domainName: string;
  keySelector: string;
  privateKey: string;
}

export interface SmtpOAuthSettings {
  tokenUrl: string;
  clientId: string;
  clientSecret: string | undefined;
  /** Without a refresh token, the client's own credentials are the grant. */
  refreshToken: string | undefined;
  scope: string | undefined;
}

/** How long each thing is kept. Undefined means for ever. */
export interface RetentionSettings {
  eventsMs: number | undefined;
  inboxMs: number | undefined;
  deliveriesMs: number | undefined;
  auditMs: number | undefined;
  idempotencyMs: number;
  sessionsMs: number;
}

/** The checked settings of one process. docs/settings.md describes each. */
export class Settings {
  readonly host!: string;
  readonly port!: number;
  /** With no slash at its end. Use PublicUrl, which falls back to the address that is listened on. */
  readonly publicUrl!: string | undefined;
  readonly databaseUrl!: string | undefined;
  readonly databaseSchema!: string | undefined;
  /** How long a start waits for a database that is not there yet. */
  readonly databaseWaitMs!: number;
  /** `required`, or `optional` to accept a server that does not flush its writes. */
  readonly databaseFsync!: string;
  readonly databasePoolSize!: number;
  readonly dataDir!: string;
  readonly postgresBin!: string | undefined;
  readonly eventDefs!: string | undefined;
  readonly sources!: ReadonlyMap<string, SourceAddress>;

  /** Turns tenants on. Whether they are on is stored, so ask the database, and not this. */
  readonly turnsTenantsOn!: boolean;

  readonly adminKey!: string | undefined;
  readonly metricsToken!: string | undefined;
  readonly loginTtlMs!: number;
  /** Failed logins allowed for one user from one address in a quarter of an hour. */
  readonly loginAttempts!: number;
  readonly jwt!: JwtSettings | undefined;
  readonly corsOrigins!: string[];
  /** Every proxy, none, or those in these address ranges. */
  readonly trustProxy!: boolean | string[];
  /** Requests a minute for each user; a role that is left out has no limit. */
  readonly rateLimits!: Partial<Record<(typeof RATE_LIMITED_ROLES)[number], number>>;
  /** How many subscriptions a user may make for themselves, and how large their filters and channels may be in all. */
  readonly subscriptionLimits!: { count: number; bytes: number };
  readonly logLevel!: string;

  /** Null for `off`. */
  readonly smtpUrl!: string | null | undefined;
  readonly smtpOAuth!: SmtpOAuthSettings | undefined;
  readonly mailFrom!: string;
  /** Mails a second, for all workers together. */
  readonly mailRate!: number | undefined;
  readonly mailConnections!: number;
  /** The password with which mail providers report bounces and complaints. */
  readonly mailFeedbackToken!: string | undefined;
  readonly dkim!: DkimSettings | undefined;
  readonly templatesDir!: string | undefined;
  /** By type, a URL in which `{type}`, `{objectId}` and `{tenant}` stand for the object. */
  readonly objectLinks!: ReadonlyMap<string, string>;
  readonly deliveryLeaseMs!: number;
  readonly retryScheduleMs!: number[];
  readonly webhookRetryScheduleMs!: number[];
  /** Address ranges in CIDR notation. */
  readonly webhookAllow!: string[];
  readonly webhookTimeoutMs!: number;
  readonly webhookDisableAfterMs!: number;

  readonly retention!: RetentionSettings;
}
