/*
 * Gives a database URL's TLS parameters the meaning that they have for psql. The driver reads them differently: it
 * takes `prefer` and `require` for `verify-full`, never falls back to plain text, and does not know `sslrootcert=system`.
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ConnectionOptions, createSecureContext, rootCertificates, type SecureVersion } from 'node:tls';
import pg from 'pg';
import { StartupError } from '../startup-error.js';
import type { SessionConfig } from './session.js';
import { loginDemandsOf, readDatabaseUrl } from './url-parameters.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
/** The driver's own `ssl` parameter, which release 0.1.0 accepted. Any other value of it means `verify-full`. */
const DRIVER_MODES: Record<string, string> = { 0: 'disable', false: 'disable', 'no-verify': 'no-verify' };
/** Where Debian and Alpine, Red Hat, and macOS keep the authorities that the system trusts. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

export interface TlsPlan {
  /** The ways to connect, in the order in which to try them. */
  attempts: SessionConfig[];
  /** Set if release 0.1.0 verified more of the server's certificate for this URL. */
  warning?: string;
}

export function planTls(url: string): TlsPlan {
  const databaseUrl = readDatabaseUrl(url);
  const { inUrl, parameter, target } = databaseUrl;
  const plain = { ...target, ssl: false, loginDemands: loginDemandsOf(databaseUrl) };

  const driverMode = inUrl.get('ssl') && (DRIVER_MODES[inUrl.get('ssl')!] ?? 'verify-full');
  const givenMode = inUrl.get('sslmode') || driverMode || process.env.PGSSLMODE;
  const trustsSystem = parameter('sslrootcert') === 'system';
  const isDirect = parameter('sslnegotiation') === 'direct';
  const mode = givenMode || (trustsSystem || isDirect ? 'verify-full' : 'prefer');
  if (![...MODES, 'no-verify'].includes(mode)) {
    throw new StartupError(`sslmode should be one of ${MODES.join(', ')}; it is ${JSON.stringify(mode)}.`);
  }
  if (trustsSystem && mode !== 'verify-full') {
    throw new StartupError(`sslrootcert=system needs sslmode=verify-full; it is ${mode}.`);
  }
  const isSocketFile = (): boolean => new pg.Client({ ...plain, ssl: true }).host.startsWith('/');
  if (mode === 'disable' || isSocketFile()) return { attempts: [plain] };

  const file = (name: string, usualName: string): string | undefined => readTlsFile(name, parameter(name), usualName);
  const ownAuthority = trustsSystem || mode === 'no-verify' ? undefined : file('sslrootcert', 'root.crt');
  // Anyone can get a certificate from a public authority, so with those the host name is always checked.
  const checksName = mode === 'verify-full' || (mode === 'verify-ca' && !ownAuthority);
  const cert = file('sslcert', 'postgresql.crt');
  const version = (name: string): SecureVersion | undefined => {
    const given = parameter(name)?.replace(/^tlsv/i, 'TLSv');
    if (!given || /^TLSv1(\.[123])?$/.test(given)) return given as SecureVersion | undefined;
    throw new StartupError(`${name} should be a version such as TLSv1.3; it is ${JSON.stringify(given)}.`);
  };
  const ssl: ConnectionOptions = {
    secureContext: createSecureContext({
      ca: trustsSystem ? systemAuthorities() : ownAuthority,
      crl: ownAuthority && file('sslcrl', 'root.crl'),
      cert,
      key: cert && file('sslkey', 'postgresql.key'),
      passphrase: parameter('sslpassword'),
      minVersion: version('ssl_min_protocol_version'),
      maxVersion: version('ssl_max_protocol_version'),
    }),
    rejectUnauthorized: checksName || ownAuthority !== undefined,
    ...(!checksName && { checkServerIdentity: () => undefined }),
  };
  const enableChannelBinding = parameter('channel_binding') === 'require';
  const secure = { ...plain, ssl, enableChannelBinding, ...(isDirect && { sslnegotiation: 'direct' as const }) };
  const attempts = { allow: [plain, secure], prefer: [secure, plain] }[mode] ?? [secure];

  const askedForTls = givenMode || ['sslrootcert', 'sslcert', 'sslkey'].some((name) => inUrl.get(name));
  if (checksName || !askedForTls || mode === 'no-verify' || inUrl.has('uselibpqcompat')) return { attempts };
  const warning =
    `With sslmode=${mode} the database server's identity is not fully verified, as in psql. Tidings 0.1.0 verified ` +
    'it. To keep that protection, use sslmode=verify-full, with sslrootcert if the authority is a private one.';
  return { attempts, warning };
}

/** A file that is named must be readable. Otherwise psql's usual file in ~/.postgresql is used, if it exists. */
function readTlsFile(name: string, path: string | undefined, usualName: string): string | undefined {
  const usual = join(process.env.HOME ?? '/nonexistent', '.postgresql', usualName);
  try {
    return path || existsSync(usual) ? readFileSync(path || usual, 'utf8') : undefined;
  } catch (error) {
    throw new StartupError(`Cannot read the database's ${name}: ${(error as Error).message}`);
  }
}

function systemAuthorities(): string[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const bundles = [...(SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES), NODE_EXTRA_CA_CERTS ?? ''];
  return [...rootCertificates, ...bundles.filter(existsSync).map((path) => readFileSync(path, 'utf8'))];
}
