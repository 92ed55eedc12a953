import assert from 'node:assert/strict';
import { bulkLoad } from '../harness/bulk-load.js';
import { Connection } from '../harness/connection.js';
import type { Database, Laboratory } from '../harness/laboratory.js';
import { LARGE } from '../harness/options.js';
import { alternate, compare, figure, milliseconds, percentile, report, type Result } from '../harness/rounds.js';
import { FIRST_KEY, RECIPIENTS, type Sample, sample, scattered } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';

const env = { TIDINGS_TENANTS: 'on' };
const CONNECTIONS = 32;
/** The key of the tenant `t0`. */
const FIRST_TENANT = 10;

/** Each slot is an object with five users, who are in one tenant: two have filters on its type, and three watch it. */
interface Population {
  tenants: number;
  slots: number;
  users: number;
}

export async function seed(database: Database, { tenants, slots, users }: Population): Promise<void> {
  const tenantOf = (user: string): string => `${FIRST_TENANT} + (${user}) / ${RECIPIENTS} % ${tenants}`;
  await database.query(`
    INSERT INTO tenants (key, id) SELECT ${FIRST_TENANT} + n, 't' || n FROM generate_series(0, ${tenants - 1}) n;
    INSERT INTO tenant_keys SELECT key FROM tenants ON CONFLICT DO NOTHING;
    INSERT INTO users (key, id, roles) SELECT ${FIRST_KEY} + n, 'u' || n, '{subscriber}' FROM generate_series(0, ${users - 1}) n;
    INSERT INTO memberships (tenant_key, user_key, groups)
      SELECT ${tenantOf('n')}, ${FIRST_KEY} + n, '{staff}' FROM generate_series(0, ${users - 1}) n;
    INSERT INTO shared_subscriptions (tenant_key, name, type, event, recipients, filters, channels, created_by)
      SELECT key, 'new', 'Ticket', 'CreateObject', '{group:staff}', '[]', '[]', 'admin' FROM tenants WHERE key >= ${FIRST_TENANT};
    INSERT INTO subscriptions (tenant_key, user_key, type, object_id, event, filters, channels, created_by)
      SELECT ${tenantOf('n')}, ${FIRST_KEY} + n, 'Ticket', CASE WHEN condition IS NULL THEN 'o' || slot END, 'Changed',
        CASE WHEN condition IS NULL THEN '[]' ELSE json_build_array(json_build_object('category', 'ON_PUBLISHER', 'condition', condition)) END,
        '[]', 'admin'
      FROM generate_series(0, ${slots * RECIPIENTS - 1}) n, LATERAL (SELECT n / ${RECIPIENTS} AS slot) placed,
        LATERAL (SELECT (ARRAY['[project == P' || slot || ']', '[name is_like N' || slot || '-*]'])[n % ${RECIPIENTS} + 1] AS condition) made`);
}

function sampleAt({ tenants }: Population, slot: number): Sample {
  const users = Array.from({ length: RECIPIENTS }, (_, nth) => slot * RECIPIENTS + nth);
  return { ...sample('Ticket', slot, users), tenant: `t${slot % tenants}` };
}

async function installation(lab: Laboratory, population: Population) {
  return serve(lab, await lab.database((seeded) => seed(seeded, population)), population);
}

/** Saves once on every object, so that all tenants' declarations are loaded. */
export async function serve(lab: Laboratory, database: Database, population: Population) {
  const server = await lab.server(database, { env });
  const publisher = await Publisher.to(server, database, CONNECTIONS);
  const lanes = Array.from({ length: CONNECTIONS }, async (_, lane) => {
    for (let slot = lane; slot < population.slots; slot += CONNECTIONS)
      await publisher.write([sampleAt(population, slot)], lane);
  });
  await Promise.all(lanes);
  const next = scattered(population.slots);
  return { server, publisher, rate: () => publisher.rate(() => sampleAt(population, next()), 1) };
}

async function spreadSaves(lab: Laboratory): Promise<Result> {
  const size = { slots: 5000, users: 5000 * RECIPIENTS };
  const [many, one] = [
    await installation(lab, { ...size, tenants: 1000 }),
    await installation(lab, { ...size, tenants: 1 }),
  ];
  const rates = await alternate({ many: many.rate, one: one.rate });
  await Promise.all([many.publisher.verify(), one.publisher.verify()]);
  await lab.clear();
  return compare(
    'One event a request, spread over 1,000 tenants',
    'events/s',
    rates.many,
    ['in one tenant', rates.one],
    '≥ 0.9×',
  );
}

async function memory(lab: Laboratory): Promise<Result> {
  const population = { tenants: 10_000, slots: 10_000, users: LARGE ? 1_000_000 : 50_000 };
  const { server, publisher, rate } = await installation(lab, population);
  let most = 0;
  await alternate({ rate: () => rate().finally(() => (most = Math.max(most, server.residentMegabytes()))) });
  await publisher.verify();
  await lab.clear();
  return report(`10,000 tenants with ${figure(population.users)} users: most memory resident`, 'MB', most, '≤ 500 MB');
}

const SMALL_INBOX = 500;

/** The same users are members of both tenants, and the small one's entries are the oldest. */
async function smallInbox(lab: Laboratory, beside: number): Promise<() => Promise<number>> {
  const [small, large, users] = [FIRST_TENANT, FIRST_TENANT + 1, 10];
  const database = await lab.database((seeded) =>
    bulkLoad(seeded, ['events', 'inbox_entries'], () =>
      seeded.query(`
        INSERT INTO tenants (key, id) VALUES (${small}, 'small'), (${large}, 'large');
        INSERT INTO tenant_keys VALUES (${small}), (${large});
        INSERT INTO users (key, id, roles) SELECT ${FIRST_KEY} + n, 'u' || n, '{subscriber}' FROM generate_series(0, ${users - 1}) n;
        INSERT INTO memberships (tenant_key, user_key)
          SELECT tenants.key, users.key FROM tenants, users WHERE tenants.key >= ${small} AND users.key >= ${FIRST_KEY};
        INSERT INTO events (tenant_key, raised_at, saved_at, type, object_id, event, actor, data, attributes, recipients)
          SELECT CASE WHEN n <= ${SMALL_INBOX} THEN ${small} ELSE ${large} END, now(), now(), 'Document', 'o' || n % 100, 'Changed',
            'u1', '{}', json_build_object('name', 'N' || n), ARRAY(SELECT generate_series(${FIRST_KEY}, ${FIRST_KEY + users - 1}))
          FROM generate_series(1, ${SMALL_INBOX + beside / users}) n;
        INSERT INTO inbox_entries (tenant_key, event_id, user_key) SELECT tenant_key, id, unnest(recipients) FROM events`),
    ),
  );
  const server = await lab.server(database, { env });
  const connection = new Connection(server.url, await server.keyOf('service', { roles: ['service'] }));
  const read = async (): Promise<void> => {
    const { items } = await connection.send<{ items: object[] }>('GET', '/v1/users/u0/inbox?limit=50', '', 'small');
    const { total } = await connection.send<{ total: number }>('GET', '/v1/users/u0/inbox/count', '', 'small');
    assert.deepEqual([items.length, total], [50, SMALL_INBOX]);
  };
  return async () => {
    const times: number[] = [];
    while (times.length < 30) times.push(await milliseconds(read));
    return percentile(times, 0.5);
  };
}

export async function tenants(lab: Laboratory): Promise<Result[]> {
  const results = [await spreadSaves(lab), await memory(lab)];
  const entries = LARGE ? 10_000_000 : 500_000;
  const { beside, alone } = await alternate({
    beside: await smallInbox(lab, entries),
    alone: await smallInbox(lab, 0),
  });
  const load = `A small tenant's inbox page and count, beside a tenant with ${figure(entries)} entries`;
  return [...results, compare(load, 'ms', beside, ['alone', alone], '≤ 1.5×')];
}
