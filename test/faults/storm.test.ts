import { type Installation, processesOf, startInstallation } from './servers/installation.js';
import { violations } from './storm/checker.js';
import { FEED_USER, type History, OUTSIDER } from './storm/history.js';
import { readStored, type Stored } from './storm/stored.js';
import { errorsLogged, runStorm } from './storm/storm.js';
import { faultsOf } from './storm/faults.js';

let installation: Installation;
let history: History;

beforeAll(async () => {
  installation = await startInstallation({ pgBouncer: false });
  history = await runStorm('Direct', installation, faultsOf(installation));
});

const stored = (tampering?: string) => readStored(installation.database.url, installation.smtp.mails, tampering);

test('the guarantees hold through every fault', async () => {
  expect(violations(history, await stored())).toEqual([]);
  expect(errorsLogged(installation)).toEqual([]);
});

test('the connections that listen have been opened again', async () => {
  const listeners = await installation.database.query(`SELECT query FROM pg_stat_activity WHERE query ILIKE 'LISTEN%'`);
  expect(listeners.map(({ query }) => query)).toEqual(
    expect.arrayContaining([expect.stringContaining('tidings_queued'), expect.stringContaining('tidings_saved')]),
  );
});

describe('the checker catches a planted fault', () => {
  const kindsOf = (found: string[]) => found.map((violation) => violation.split(':')[0]);
  const saveThatWas = (outcome: string) => history.saves.find((save) => save.outcome === outcome)!.name;
  // A save through a source is told no event ids.
  const saveWithIds = () => history.saves.find(({ eventIds }) => eventIds.length > 0)!.name;
  const keyOf = (user: string) => `(SELECT key FROM users WHERE id = '${user}')`;

  test.each<[string, () => string]>([
    ['lost', () => `DELETE FROM events WHERE object_id = '${saveWithIds()}'`],
    ['half save', () => `DELETE FROM objects WHERE object_id = '${saveThatWas('acknowledged')}'`],
    [
      'refused but stored',
      () =>
        `INSERT INTO objects (tenant_key, type, object_id, attributes) VALUES (1,'Document', '${saveThatWas('refused')}', '{}')`,
    ],
    [
      'doubled',
      () => `CREATE TEMP TABLE copy AS SELECT * FROM events WHERE event = 'Attached' LIMIT 1;
        UPDATE copy SET id = 1e9; INSERT INTO events TABLE copy`,
    ],
    ['lost update', () => `UPDATE objects SET attributes = (attributes::jsonb - 'a')::json WHERE type = 'Folder'`],
    ['leaked', () => `UPDATE inbox_entries SET user_key = ${keyOf('outsider')} WHERE user_key = ${keyOf('watcher-1')}`],
    ['not told', () => `DELETE FROM inbox_entries WHERE user_key = ${keyOf('watcher-1')} AND reason IS NULL`],
    [
      'delivery not on record as sent',
      () => 'DELETE FROM deliveries WHERE event_id = (SELECT min(event_id) FROM deliveries)',
    ],
  ])('in the database: %s', async (kind, tampering) => {
    expect(kindsOf(violations(history, await stored(tampering())))).toContain(kind);
  });

  // On a busy machine no save may fall wholly within a real span, so these plant one that covers them all.
  test.each([
    ['not told', OUTSIDER, true],
    ['wrongly told', FEED_USER, false],
  ])('in what a user subscribed to: %s', async (kind, user, subscribed) => {
    const spans = [{ user, subscribed, from: 0, to: Infinity }];
    expect(new Set(kindsOf(violations({ ...history, spans }, await stored())))).toEqual(new Set([kind]));
  });

  test.each<[string, (told: History, result: Stored) => unknown]>([
    ['feed gap', ({ feeds }) => feeds.polled!.splice(10, 1)],
    ['feed surplus', ({ feeds }) => feeds.streamed!.push(feeds.streamed!.at(-1)!)],
    ['mail missing', (_, result) => (result.mails = result.mails.filter(({ save }) => save !== result.mails[0]!.save))],
    ['leaked', (_, { mails }) => (mails.find(({ to }) => to.startsWith('mailed'))!.to = 'outsider@example.com')],
    ['shared id', (_, { mails }) => mails.forEach((mail) => (mail.messageId = '<same@example.com>'))],
    ['repeat under another id', (_, { mails }) => mails.push({ ...mails[0]!, messageId: '<other@example.com>' })],
  ])('in what arrived: %s', async (kind, tamper) => {
    const [told, result] = [structuredClone(history), await stored()];
    tamper(told, result);
    expect(kindsOf(violations(told, result))).toEqual([kind]);
  });
});

// In this file so that the storms take turns: two at once starve the processes that they restart.
test('behind PgBouncer in transaction mode, where no notification arrives, the guarantees hold too', async () => {
  await Promise.all(processesOf(installation).map((server) => server.stop()));
  const pooled = await startInstallation({ pgBouncer: true });
  const told = await runStorm('Behind PgBouncer', pooled, faultsOf(pooled));
  expect(violations(told, await readStored(pooled.database.url, pooled.smtp.mails))).toEqual([]);
  expect(errorsLogged(pooled)).toEqual([]);
});
