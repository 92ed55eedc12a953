/*
 * Random transactions on a normalised schema with tenants, compared with what plain joins over its tables give. FAULT_SEED
 * sets the seed, and PROPERTY_RUNS the number of runs.
 */
import { isEqual } from 'es-toolkit';
import { Random, SEED } from '../../faults/storm/random.js';
import { openClient } from '../application.js';
import { useApplication } from '../use-application.js';
import {
  type Comment,
  type Member,
  randomTransaction,
  READ_LINKS,
  READ_STATE,
  SCHEMA,
  type State,
  USERS,
} from './join-tables.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const ROUNDS = 25;

/** One object, from its creation on. A deleted one keeps its readers. */
type Life = State['objects'][number];

interface Told {
  label: string;
  about: Life;
  users: Set<string>;
}

class Model {
  readonly told = new Set<Told>();
  private state: State = { objects: [], members: [], comments: [] };
  private readonly lives = new Map<string, Life>();
  private readonly byComment = new Map<string, Told>();

  commit(next: State): void {
    const before = this.state;
    this.state = next;
    for (const [key, life] of this.lives) {
      if (next.objects.some((one) => one.key === key)) continue;
      this.lives.delete(key);
      this.tell(`DeleteObject ${key}`, life);
    }
    for (const object of next.objects) {
      const life = this.lives.get(object.key);
      const isChanged = !isEqual(life?.attributes, object.attributes);
      this.lives.set(object.key, Object.assign(life ?? {}, object));
      if (isChanged)
        this.tell(
          `${life ? 'Modify' : 'Create'}Object ${object.key} ${object.attributes.helpers?.join() ?? ''}`,
          this.lives.get(object.key)!,
        );
    }

    const nameOf = ({ key, id }: Comment) => `${key} ${id}`;
    for (const [name, told] of this.byComment) {
      if (next.comments.some((one) => nameOf(one) === name)) continue;
      this.byComment.delete(name);
      this.told.delete(told);
    }
    for (const comment of next.comments) {
      const [old, known] = [before.comments.find(({ id }) => id === comment.id), this.byComment.get(nameOf(comment))];
      if (old && (!known || old.body === comment.body)) continue;
      this.told.delete(known!);
      this.byComment.set(
        nameOf(comment),
        this.tell(`Commented ${comment.key} ${comment.body}`, this.lives.get(comment.key)!, known?.users),
      );
    }
  }

  get members(): Member[] {
    return this.state.members;
  }

  mayRead({ tenant, id, groups }: Member, { key, readers }: Life): boolean {
    return (
      key.startsWith(tenant) &&
      [`user:${id}`, ...groups.map((group) => `group:${group}`)].some((one) => readers.includes(one))
    );
  }

  private tell(label: string, about: Life, already: Iterable<string> = []): Told {
    const readers = this.members.filter((member) => member.active && this.mayRead(member, about));
    const told = { label: label.trim(), about, users: new Set([...already, ...readers.map(({ id }) => id)]) };
    this.told.add(told);
    return told;
  }
}

const labelOf = ({ event, tenant, type, objectId, attributes, data }: any): string =>
  `${event} ${tenant} ${type} ${objectId} ${event === 'DeleteObject' ? '' : (data.Text ?? attributes.helpers?.join() ?? '')}`.trim();

/** Hidden entries too, which the API does not give. */
const ENTRIES = `
  SELECT users.id AS user, tenants.id AS tenant, event, type, object_id AS "objectId", attributes, data
  FROM inbox_entries entry JOIN users ON users.key = user_key JOIN tenants ON tenants.key = tenant_key
    JOIN events ON (events.tenant_key, events.id) = (entry.tenant_key, event_id)`;

describe.each(Array.from({ length: RUNS }, (_, run) => run))(`seed ${SEED}, run %i`, (run) => {
  const { app, tidings, commit, rejected, warnings } = useApplication(SCHEMA, { env: { TIDINGS_TENANTS: 'on' } });

  test('everyone is told once of what the tables give them, and can read nothing else', async () => {
    const [random, model, client] = [new Random(`joins ${run}`), new Model(), await openClient(app.url)];
    await commit();
    await tidings.admin.put('/v1/shared-subscriptions/all', {
      type: 'VPMObject',
      event: '*',
      to: USERS.map((id) => `user:${id}`),
      channels: [],
    });

    for (let round = 0; round < ROUNDS; round++) {
      const log: string[] = [];
      for (let count = 1 + random.below(8); count > 0; count--) {
        const sql = randomTransaction(random);
        // Only the tables' own constraints may refuse a write.
        await client.query(sql).then(
          () => log.push(sql),
          (error) => expect(error).toMatchObject({ code: expect.stringMatching(/^23/) }),
        );
        model.commit((await client.query(READ_STATE)).rows[0]);
      }
      await commit();
      try {
        const all = [...model.told].flatMap(({ label, users }) => [...users].map((user) => `${user}: ${label}`));
        expect(
          (await tidings.database.query(ENTRIES)).map((entry) => `${entry.user}: ${labelOf(entry)}`).sort(),
        ).toEqual(all.sort());
        for (const member of model.members) {
          const { tenant, id } = member;
          const { items } = await tidings.admin.get(`/v1/users/${id}/inbox?limit=1000`, undefined, {
            'tidings-tenant': tenant,
          });
          const readable = [...model.told].filter(({ users, about }) => users.has(id) && model.mayRead(member, about));
          expect({ [id]: items.map((entry) => labelOf({ ...entry, tenant })).sort() }).toEqual({
            [id]: readable.map(({ label }) => label).sort(),
          });
        }
        const members = await tidings.database.query(
          `SELECT tenants.id || ' ' || members.id AS name FROM members JOIN tenants ON tenants.key = tenant_key WHERE tenant_key > 1`,
        );
        expect(members.map(({ name }) => name).sort()).toEqual(
          model.members.map(({ tenant, id }) => `${tenant} ${id}`).sort(),
        );
        expect([await rejected(), await warnings()]).toEqual([[], []]);
        // A link that is left over would show only once its object comes back.
        const links = await tidings.database.query(`SELECT format('%s %s %s', id, object_id, grants[1]) AS link
          FROM captured_parts JOIN tenants ON key = tenant_key WHERE type <> '' ORDER BY 1`);
        expect(links).toEqual(await app.query(READ_LINKS));
      } catch (error) {
        throw new Error(`${(error as Error).message}\n\nThe last transactions:\n\n${log.join('\n\n')}`, {
          cause: error,
        });
      }
    }
    expect([...model.told].filter(({ users }) => users.size > 0).length).toBeGreaterThan(ROUNDS);
    expect(tidings.output()).not.toContain('"level":"error"');
  });
});
