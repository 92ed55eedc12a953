import { publish, tryPublish } from '../core/operations.js';
import { closeReaders, followEventStream, objectIds } from '../live/readers.js';
import { eventually, useTidings } from '../support/index.js';
import {
  comment,
  COMMENTED,
  commentsTo,
  HELPDESK,
  type NamingApi,
  newMember,
  newTenant,
  ticket,
  tokenOf,
} from './helpdesk.js';
import { closeGate, interfere, PASS_GATE } from '../support/gate.js';
import { workerUrls } from '../support/database.js';

const tidings = useTidings({ role: 'api', env: { ...HELPDESK, TIDINGS_TENANTS: 'on' } });
afterEach(closeReaders);

/** What an array literal, JSON or a statement's text could take for its own syntax. */
const AWKWARD = ['"', '\\', '\\"', "'", '{a,b}', 'NULL', '$1 $tenant $&', '\\\\n', '","', 'é😀'];

test("many tenants' simultaneous saves share transactions, and each lands in its own tenant", async () => {
  const tenants = await Promise.all(
    AWKWARD.map(async (sign, place) => {
      const api = await newTenant(tidings);
      const [group, user] = [`group ${sign}`, `${sign} ${place}`];
      await api.post('/v1/users', { items: [{ id: 'ann', email: 'ann@example.com', groups: [group] }, { id: user }] });
      await api.put(`/v1/shared-subscriptions/${encodeURIComponent(`for ${sign}`)}`, {
        ...COMMENTED,
        to: [`group:${group}`, `user:${user}`],
        follow: true,
        channels: [{ type: 'email' }],
      });
      await api.post('/v1/rules', { type: 'Ticket', event: 'Closing', message: `${api.tenant} ${sign}` });
      return { api, sign, group, user, textOf: (round: number) => `${api.tenant} ${sign}\n\r\t${round}` };
    }),
  );
  const ROUNDS = [0, 1, 2, 3];
  const saveAll = () =>
    Promise.all(
      ROUNDS.flatMap((round) =>
        tenants.map(async ({ api, sign, group, user, textOf }) => {
          const [objectId, parent] = [`${round} ${sign}`, { type: 'Ticket', objectId: `epic ${round}` }];
          const operations = [
            ticket(parent.objectId, { op: 'create', readers: [`group:${group}`, `user:${user}`] }),
            ticket(objectId, { op: 'create', attributes: { name: textOf(round) }, parent }),
            comment(objectId, textOf(round), { actor: user }),
          ];
          const [saved, vetoed, missing] = await Promise.all([
            api.post('/v1/publish', { operations }, { 'idempotency-key': `"key" \\${round}` }),
            tryPublish(
              api,
              ticket('refused', { attributes: {} }),
              ticket('refused', { op: 'raise', event: 'Closing' }),
            ),
            tryPublish(api, ticket('refused', { attributes: {} }), ticket('missing', { op: 'delete' })),
          ]);
          expect([vetoed.body.detail, missing.status]).toEqual([expect.stringContaining(`${api.tenant} ${sign}`), 404]);
          return saved;
        }),
      ),
    );

  const answers = await saveAll();
  expect(await saveAll()).toEqual(answers);

  // On Citus each tenant has its own transactions.
  const shared = 'SELECT FROM events GROUP BY xmin::text HAVING count(DISTINCT tenant_key) > 1';
  if (workerUrls.length === 0) expect(await tidings.database.query(shared)).not.toEqual([]);
  for (const { api, sign, user, textOf } of tenants) {
    const texts = ROUNDS.map(textOf);
    const objects = await api.list('/v1/objects');
    expect(objects.map(({ objectId, attributes }) => [objectId, attributes.name]).sort()).toEqual([
      ...ROUNDS.map((round) => [`${round} ${sign}`, textOf(round)]),
      ...ROUNDS.map((round) => [`epic ${round}`, undefined]),
    ]);
    expect(await api.list('/v1/events')).toHaveLength(3 * ROUNDS.length);
    for (const member of ['ann', encodeURIComponent(user)]) {
      expect((await commentsTo(api, member)).sort()).toEqual(texts);
      expect(await api.list(`/v1/users/${member}/watches`)).toHaveLength(ROUNDS.length);
    }
    const deliveries = await api.list('/v1/deliveries?userId=ann');
    expect(deliveries.map(({ about }) => about.objectId).sort()).toEqual(ROUNDS.map((round) => `${round} ${sign}`));
  }
});

describe('a slow save', () => {
  let gate: Awaited<ReturnType<typeof closeGate>>;
  let slow: NamingApi, quick: NamingApi, ann: string;

  beforeAll(() =>
    interfere(
      tidings.database,
      'BEFORE INSERT ON events',
      `IF NEW.object_id = 'slow' THEN ${PASS_GATE}; END IF; IF NEW.object_id = 'broken' THEN RAISE 'Broken.'; END IF`,
    ),
  );

  beforeEach(async () => {
    [slow, quick] = [await newTenant(tidings), await newTenant(tidings)];
    ann = await newMember([slow, quick]);
    gate = await closeGate(tidings.database);
  });
  afterEach(() => gate.open());

  const saveIn = (api: NamingApi, objectId: string) =>
    publish(api, ticket('17', { attributes: { name: objectId } }), comment(objectId, objectId));

  test("holds back neither another tenant's save of the same object, nor its feed", async () => {
    const stream = await followEventStream(await tokenOf(quick, ann));
    const waiting = saveIn(slow, 'slow');
    await gate.someoneWaits();
    await saveIn(quick, 'quick');
    expect(await commentsTo(quick, ann)).toEqual(['quick']);
    await eventually(() => expect(objectIds(stream)).toEqual(['quick']));
    await gate.open();
    await waiting;
    expect(await commentsTo(slow, ann)).toEqual(['slow']);
  });

  test("does not hold back other tenants' saves that arrive with it, however many of its own queue behind it", async () => {
    const waiting: Promise<unknown>[] = [];
    for (let round = 0; round < 4; round++) {
      waiting.push(saveIn(slow, 'slow'));
      await saveIn(quick, 'quick');
      await gate.someoneWaits();
    }
    expect(await commentsTo(quick, ann)).toHaveLength(4);
    await gate.open();
    await Promise.all(waiting);
    expect(await commentsTo(slow, ann)).toHaveLength(4);
  });

  test("that PostgreSQL refuses takes no other tenant's save with it", async () => {
    const saves = [0, 1, 2].flatMap(() => [tryPublish(slow, comment('broken')), tryPublish(quick, comment('quick'))]);
    expect((await Promise.all(saves)).map(({ status }) => status)).toEqual([500, 200, 500, 200, 500, 200]);
    expect([await commentsTo(slow, ann), await commentsTo(quick, ann)]).toEqual([[], ['', '', '']]);
  });
});
