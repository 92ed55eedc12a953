import { loginDemandsOf, readDatabaseUrl } from './url-parameters.js';

test.each([
  ['postgres://ann@one,two/shop', 'several hosts'],
  ['postgres://ann@/shop?host=one,two', 'several hosts'],
  ['postgres://db/shop?channel_binding=required', 'channel_binding'],
])('%s is refused for its %s', (url, name) => {
  expect(() => loginDemandsOf(readDatabaseUrl(url))).toThrow(name);
});

test.each([
  ['postgres://ann@db/postgres?dbname=shop', 'dbname'],
  ['postgres://ann@db?dbname=shop', 'dbname'],
  ['postgres://ann@/shop?hostaddr=127.0.0.2', 'hostaddr'],
  ['postgres://?service=shop', 'service'],
  ['postgres://db/shop?gssencmode=require', 'gssencmode'],
  ['postgres://db/shop?sslcrldir=/lists', 'sslcrldir'],
  ['postgres://db/shop?passfile=/run/secrets/pgpass', 'passfile'],
  ['postgres://db/shop?connect_timeout=30', 'connect_timeout'],
])('%s warns that its %s is ignored', (url, name) => {
  expect(readDatabaseUrl(url).warnings).toEqual([expect.stringContaining(name)]);
});

test.each([
  ['postgres://ann:a,b@db/shop?dbname=shop&hostaddr=127.0.0.2&gssencmode=disable', { host: 'db', password: 'a,b' }],
  ['postgres://ann@/shop?host=/run/postgresql', { host: '/run/postgresql', user: 'ann' }],
  ['postgres://%2Frun%2Fpostgresql/shop', { host: '/run/postgresql' }],
  [
    'postgres://ann@[::1]:5433/shop?options=-c%20role%3Downer&pgbouncer=true',
    { host: '::1', port: 5433, options: '-c role=owner' },
  ],
  [
    'postgres://a%40b:50%off%2F@db/c%23%2F%C3%A9?dbname=c%23%2F%C3%A9',
    { user: 'a@b', password: '50%off/', database: 'c#/é' },
  ],
  ['postgres://db/c#', { database: 'c#' }],
])('%s leads to %j', (url, target) => {
  expect(readDatabaseUrl(url)).toMatchObject({ target, warnings: [] });
});

test.each([
  ['scram-sha-256', ['scram-sha-256', 'scram-sha-256-plus']],
  ['none,md5', ['none', 'md5']],
  ['!password,!none', ['md5', 'scram-sha-256', 'scram-sha-256-plus']],
  ['gss', []],
])('require_auth=%s allows %j', (value, methods) => {
  expect(loginDemandsOf(readDatabaseUrl(`postgres://db/shop?require_auth=${value}`))).toMatchObject([{ methods }]);
});
