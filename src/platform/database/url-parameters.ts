/*
 * The driver ignores many of psql's parameters without a word. Those that choose the database or protect the login are
 * honoured here, or named in a warning. They do not stop the start, since release 0.1.0 ran with them.
 */
import { unescape } from 'node:querystring';
import type { ClientConfig } from 'pg';
import { StartupError } from '../startup-error.js';
import { BOUND_LOGIN, LOGIN_METHODS, type LoginDemand } from './login-demands.js';

/** The driver gets no others: they would undo a session's settings, or make PgBouncer refuse the connection. */
const PASSED_ON = ['host', 'port', 'user', 'password', 'options', 'application_name', 'fallback_application_name'];

export interface DatabaseUrl {
  inUrl: URLSearchParams;
  /** From the URL, or else from psql's environment variable for it. */
  parameter: (name: string) => string | undefined;
  /** Not the URL itself, because the driver leaves escapes such as `%23` in a database's name undecoded. */
  target: ClientConfig;
  warnings: string[];
}

export function readDatabaseUrl(url: string): DatabaseUrl {
  const [, base = '', query = ''] = /^([^?]*)\??(.*)$/.exec(url)!;
  const inUrl = new URLSearchParams(query);
  const parameter = (name: string): string | undefined =>
    inUrl.get(name) || process.env[`PG${name.toUpperCase().replaceAll('_', '')}`] || undefined;
  const target = targetOf(base, inUrl);

  if (target.host?.includes(',')) {
    throw new StartupError("A database's URL cannot name several hosts. Give one address, which leads to the primary.");
  }
  const ignored: [unknown, string][] = [
    [inUrl.get('dbname') && inUrl.get('dbname') !== target.database, "dbname. Name the database in the URL's path"],
    [inUrl.get('hostaddr') && !target.host, "hostaddr. Give the address as the URL's host"],
    [inUrl.get('service'), 'service. Put its host, user and database in the URL'],
    [inUrl.get('passfile'), 'passfile. Name the file in PGPASSFILE'],
    [
      inUrl.get('connect_timeout'),
      'connect_timeout. An attempt may take 5 s, and a start repeats it for TIDINGS_DATABASE_WAIT',
    ],
    [parameter('gssencmode') === 'require', 'gssencmode=require. Use sslmode=verify-full'],
    [parameter('sslcrldir'), 'sslcrldir. Name one file in sslcrl'],
    [parameter('requirepeer'), "requirepeer. Guard the socket's folder instead"],
  ];
  const warnings = ignored
    .filter(([applies]) => applies)
    .map(([, what]) => `In a database's URL, Tidings ignores ${what}.`);

  return { inUrl, parameter, target, warnings };
}

/** The driver takes whatever is empty here from psql's environment variables. */
function targetOf(base: string, inUrl: URLSearchParams): ClientConfig {
  // To psql a `#` is an ordinary character, and a URL with a user needs no host.
  const { username, password, hostname, port, pathname } = new URL(
    base.replaceAll('#', '%23').replace('@/', '@localhost/'),
  );
  return {
    host: base.includes('@/') ? '' : unescape(hostname).replace(/^\[(.+)\]$/, '$1'),
    port: Number(port),
    user: unescape(username),
    password: unescape(password),
    database: unescape(pathname.slice(1)),
    ...Object.fromEntries([...inUrl].filter(([name, value]) => PASSED_ON.includes(name) && value)),
  };
}

export function loginDemandsOf({ parameter }: DatabaseUrl): LoginDemand[] {
  const demands: LoginDemand[] = [];
  const binding = parameter('channel_binding') ?? 'prefer';
  if (!['disable', 'prefer', 'require'].includes(binding)) {
    throw new StartupError(`channel_binding should be disable, prefer or require; it is ${JSON.stringify(binding)}.`);
  }
  if (binding === 'require') demands.push({ parameter: 'channel_binding=require', methods: [BOUND_LOGIN] });

  const required = parameter('require_auth');
  if (required) {
    const listed = required.split(',');
    const allows = (method: string): boolean =>
      required.startsWith('!') ? !listed.includes(`!${method}`) : listed.includes(method);
    const methods = LOGIN_METHODS.filter((method) => allows(method === BOUND_LOGIN ? 'scram-sha-256' : method));
    demands.push({ parameter: `require_auth=${required}`, methods });
  }
  return demands;
}
