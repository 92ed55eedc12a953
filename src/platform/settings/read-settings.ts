import * as network from './network-formats.js';
import { resolve } from 'node:path';
import { existingFolder, existingPath, folder, rsaKeyFile } from './file-formats.js';
import { duration, listOf, mapOf, matching, oneOf, orWord, positiveNumber, wholeNumber } from './format.js';
import type { SettingReader } from './setting-reader.js';
import {
  type DkimSettings,
  type JwtSettings,
  RATE_LIMITED_ROLES,
  type RetentionSettings,
  type Settings,
  type SmtpOAuthSettings,
} from './settings.js';
import { sourceList } from './source-formats.js';

const DEFAULT_RATE_LIMITS = { subscriber: 1200 };

const line = matching(/^.+$/, 'one line of text');
const logLevel = oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent');
const objectLinks = mapOf(matching(/^[^\s,]+$/, 'a type'), network.webUrl);
const credential = (length: number) => ({
  ...matching(new RegExp(`^[!-~]{${length},}$`), `at least ${length} ASCII characters, with no spaces`),
  secret: true,
});

/** Every setting's name, format and default. */
export function readSettings(read: SettingReader): Settings {
  return {
    host: read.withDefault('HOST', network.host, '127.0.0.1'),
    port: read.withDefault('PORT', wholeNumber(0, 65_535), '3000'),
    publicUrl: read.optional('PUBLIC_URL', network.baseUrl),
    databaseUrl: read.optional('DATABASE_URL', network.postgresUrl),
    databaseSchema: read.optional('TIDINGS_DATABASE_SCHEMA', network.schemaName),
    databaseWaitMs: read.withDefault('TIDINGS_DATABASE_WAIT', orWord('off', duration('1d')), '60s') ?? 0,
    databaseFsync: read.withDefault('TIDINGS_DATABASE_FSYNC', oneOf('required', 'optional'), 'required'),
    databasePoolSize: read.withDefault('TIDINGS_DATABASE_POOL_SIZE', wholeNumber(2, 200), '10'),
    dataDir: read.optional('TIDINGS_DATA_DIR', folder) ?? resolve('.tidings'),
    postgresBin: read.optional('TIDINGS_POSTGRES_BIN', existingFolder),
    eventDefs: read.optional('TIDINGS_EVENT_DEFS', existingPath),
    sources: read.optional('TIDINGS_SOURCES', sourceList) ?? new Map(),

    turnsTenantsOn: read.withDefault('TIDINGS_TENANTS', oneOf('on', 'off'), 'off') === 'on',

    adminKey: read.optional('TIDINGS_ADMIN_KEY', credential(32)),
    metricsToken: read.optional('TIDINGS_METRICS_TOKEN', credential(16)),
    loginTtlMs: read.withDefault('TIDINGS_LOGIN_TTL', duration(), '12h'),
    loginAttempts: read.withDefault('TIDINGS_LOGIN_ATTEMPTS', wholeNumber(1, 1_000_000), '10'),
    jwt: readJwt(read),
    corsOrigins: read.optional('TIDINGS_CORS_ORIGINS', listOf(network.origin)) ?? [],
    trustProxy: read.withDefault('TIDINGS_TRUST_PROXY', network.proxies, 'false'),
    rateLimits: readRateLimits(read),
    subscriptionLimits: {
      count: read.withDefault('TIDINGS_MAX_SUBSCRIPTIONS', wholeNumber(1, 1e9), '10000'),
      bytes: read.withDefault('TIDINGS_MAX_SUBSCRIPTION_BYTES', wholeNumber(1, 1e12), '1000000'),
    },
    logLevel: read.withDefault('TIDINGS_LOG_LEVEL', logLevel, 'info'),

    smtpUrl: read.optional('SMTP_URL', orWord('off', network.smtpUrl)),
    smtpOAuth: readSmtpOAuth(read),
    mailFrom: read.withDefault('MAIL_FROM', network.mailbox, 'Tidings <tidings@localhost>'),
    mailRate: read.optional('TIDINGS_MAIL_RATE', positiveNumber),
    mailConnections: read.withDefault('TIDINGS_MAIL_CONNECTIONS', wholeNumber(1, 100), '5'),
    mailFeedbackToken: read.optional('TIDINGS_MAIL_FEEDBACK_TOKEN', { ...line, secret: true }),
    dkim: read.group<DkimSettings>({
      domainName: ['TIDINGS_DKIM_DOMAIN', network.hostName],
      keySelector: ['TIDINGS_DKIM_SELECTOR', matching(/^[\w.-]+$/, 'the selector of the DNS record, such as mail')],
      privateKey: ['TIDINGS_DKIM_KEY_FILE', rsaKeyFile],
    }),
    templatesDir: read.optional('TIDINGS_TEMPLATES_DIR', existingFolder),
    objectLinks: read.optional('TIDINGS_OBJECT_LINKS', objectLinks) ?? new Map(),
    deliveryLeaseMs: read.withDefault('TIDINGS_DELIVERY_LEASE', duration('1h'), '7s'),
    ...readRetrySchedules(read),
    webhookAllow: read.optional('TIDINGS_WEBHOOK_ALLOW', listOf(network.addressRange)) ?? [],
    webhookTimeoutMs: read.withDefault('TIDINGS_WEBHOOK_TIMEOUT', duration('5m'), '15s'),
    webhookDisableAfterMs: read.withDefault('TIDINGS_WEBHOOK_DISABLE_AFTER', duration(), '5d'),

    retention: readRetention(read),
  };
}

function readJwt(read: SettingReader): JwtSettings | undefined {
  // The whole text counts too, because one issuer or audience may itself hold a comma.
  const anyOf = { ...line, parse: (text: string) => [text, ...(listOf(line).parse(text) ?? [])] };
  const provider = read.group<Pick<JwtSettings, 'jwksUrl' | 'issuers' | 'audiences'>>({
    jwksUrl: ['TIDINGS_JWKS_URL', network.webUrl],
    issuers: ['TIDINGS_JWT_ISSUER', anyOf],
    audiences: ['TIDINGS_JWT_AUDIENCE', anyOf],
  });
  const claim = matching(/^[^\s,]+$/, 'the name of a claim');
  const claims = {
    requiredClaims: read.optional('TIDINGS_JWT_REQUIRE', mapOf(claim, line)) ?? new Map<string, string>(),
    idClaim: read.withDefault('TIDINGS_JWT_ID_CLAIM', claim, 'sub'),
    emailClaims: read.withDefault('TIDINGS_JWT_EMAIL_CLAIM', listOf(claim), 'email'),
    trustEmail: read.withDefault('TIDINGS_JWT_TRUST_EMAIL', oneOf('true', 'false'), 'false') === 'true',
    groupsClaim: read.optional('TIDINGS_JWT_GROUPS_CLAIM', claim),
    tenantClaim: read.optional('TIDINGS_JWT_TENANT_CLAIM', claim),
    allow: read.optional('TIDINGS_JWT_ALLOW', listOf(line))?.map((name) => name.toLowerCase()) ?? [],
  };
  return provider && { ...provider, ...claims };
}

function readSmtpOAuth(read: SettingReader): SmtpOAuthSettings | undefined {
  const client = read.group<Pick<SmtpOAuthSettings, 'tokenUrl' | 'clientId'>>({
    tokenUrl: ['TIDINGS_SMTP_OAUTH_TOKEN_URL', network.webUrl],
    clientId: ['TIDINGS_SMTP_OAUTH_CLIENT_ID', line],
  });
  const clientSecret = read.optional('TIDINGS_SMTP_OAUTH_CLIENT_SECRET', { ...line, secret: true });
  const refreshToken = read.optional('TIDINGS_SMTP_OAUTH_REFRESH_TOKEN', { ...line, secret: true });
  const scope = read.optional('TIDINGS_SMTP_OAUTH_SCOPE', line);
  if (client && !clientSecret && !refreshToken) {
    read.problems.push('An OAuth login needs TIDINGS_SMTP_OAUTH_CLIENT_SECRET or TIDINGS_SMTP_OAUTH_REFRESH_TOKEN.');
  } else if (!client && (clientSecret ?? refreshToken ?? scope)) {
    read.problems.push('An OAuth login needs TIDINGS_SMTP_OAUTH_TOKEN_URL and TIDINGS_SMTP_OAUTH_CLIENT_ID.');
  }
  return client && { ...client, clientSecret, refreshToken, scope };
}

function readRateLimits(read: SettingReader): Settings['rateLimits'] {
  const given = read.optional(
    'TIDINGS_RATE_LIMITS',
    mapOf(oneOf(...RATE_LIMITED_ROLES), orWord('off', wholeNumber(1, 1e9))),
  );
  const limits = { ...DEFAULT_RATE_LIMITS, ...Object.fromEntries(given ?? []) };
  return Object.fromEntries(Object.entries(limits).filter(([, limit]) => limit !== null));
}

/** One setting for every channel. Left out, webhooks are retried for three days, as Standard Webhooks advises. */
function readRetrySchedules(read: SettingReader): Pick<Settings, 'retryScheduleMs' | 'webhookRetryScheduleMs'> {
  const waits = listOf(duration('365d'));
  const given = read.optional('TIDINGS_RETRY_SCHEDULE', waits);
  return {
    retryScheduleMs: given ?? waits.parse('5s,1m,10m,1h,3h,8h,12h')!,
    webhookRetryScheduleMs: given ?? waits.parse('5s,1m,5m,30m,2h,5h,10h,14h,20h,24h')!,
  };
}

function readRetention(read: SettingReader): RetentionSettings {
  const kept = (name: string, defaultText: string): number | undefined =>
    read.withDefault(name, orWord('forever', duration()), defaultText) ?? undefined;
  return {
    eventsMs: kept('TIDINGS_KEEP_EVENTS', 'forever'),
    inboxMs: kept('TIDINGS_KEEP_INBOX', 'forever'),
    deliveriesMs: kept('TIDINGS_KEEP_DELIVERIES', '90d'),
    auditMs: kept('TIDINGS_KEEP_AUDIT', 'forever'),
    idempotencyMs: read.withDefault('TIDINGS_KEEP_IDEMPOTENCY_KEYS', duration(), '24h'),
    sessionsMs: read.withDefault('TIDINGS_KEEP_SESSIONS', duration(), '24h'),
  };
}
