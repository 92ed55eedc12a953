import { randomUUID } from 'node:crypto';
import { type IdentityProvider, secondsFromNow } from '../../access/identity-provider.js';
import { publish } from '../../core/operations.js';
import { type Api, eventually } from '../../support/index.js';
import { comment, COMMENTED, keyOf, loginOf, PASSWORD, ticket, tokenOf, within } from '../helpdesk.js';
import { newSubscription } from '../../delivery/push-service.js';

export interface Tenant {
  id: string;
  /** It is in all that the tenant stores. */
  secret: string;
  /** It is in what the installation stores about the tenant: its name, and the profiles of those who are only there. */
  known: string;
  /** The id of a member, of an object and of a shared subscription that only this tenant has. */
  only: string;
  level: number;
}

export const OURS: Tenant = { id: 'acme', secret: 'ourownsecret', known: 'ourownname', only: 'carl', level: 1 };
export const THEIRS: Tenant = { id: 'globex', secret: 'theirsecret', known: 'theirname', only: 'bob', level: 2 };

/** Both tenants have these. */
export const SHARED = { user: 'ann', objectId: '17', parent: 'epic', group: 'staff', name: 'comments' };
export const PROFILE = { name: 'Ann', email: 'ann@example.com', locale: 'en', timeZone: 'UTC', password: PASSWORD };
export const PROGRAMS = ['admin', 'service', 'publisher'];

export interface Caller {
  name: string;
  userId: string;
  /** It may name any tenant, and manage the installation's users. */
  manages?: true;
  /** It was made in no tenant, so it may learn of others. */
  isUnbound?: true;
  signIn(): Promise<Api>;
  api?: Api;
}

/** Makes one thing in a tenant, and gives its id. `owner` is the program whose session it is. */
type Maker = (tenant: Tenant, owner: string) => Promise<string>;

/** Two tenants with the same ids and different secrets, and the callers of one. */
export class World {
  webhookUrl = '';
  readonly programs: Record<string, Api> = {};

  /** The weakest come first, so that what the strongest remove is still there for them. */
  readonly callers: Caller[] = [
    { name: 'a JWT', userId: SHARED.user, signIn: () => Promise.resolve(this.jwt()) },
    { name: 'a minted token', userId: SHARED.user, signIn: () => tokenOf(this.admin(OURS), SHARED.user) },
    { name: "a member's key", userId: SHARED.user, signIn: () => keyOf(this.admin(OURS), SHARED.user) },
    { name: 'a login', userId: SHARED.user, isUnbound: true, signIn: () => this.login() },
    { name: 'a publisher', userId: 'publisher', isUnbound: true, signIn: () => this.program('publisher') },
    { name: "a customer's key", userId: 'service', signIn: () => keyOf(this.admin(OURS), 'service') },
    { name: 'a service', userId: 'service', isUnbound: true, manages: true, signIn: () => this.program('service') },
    { name: 'an admin', userId: 'admin', isUnbound: true, manages: true, signIn: () => this.program('admin') },
  ];

  /** By a word in the names of the operations that take such an id. */
  readonly makers: Record<string, Maker> = {
    key: async (tenant) => (await this.admin(tenant).post('/v1/users/ann/keys', { name: tenant.secret })).id,

    device: async (tenant) => {
      const { subscription } = newSubscription(`${this.webhookUrl}/${randomUUID()}`);
      const admin = this.admin(tenant);
      // A user may have only so many, and a list needs two.
      for (const { id } of (await admin.list('/v1/users/ann/devices')).slice(2))
        await admin.delete(`/v1/users/ann/devices/${id}`);
      return (await admin.post('/v1/users/ann/devices', { ...subscription, name: tenant.secret })).id;
    },

    'subscription|secret': async (tenant) => {
      const channels = [{ type: 'webhook', url: `${this.webhookUrl}/${tenant.secret}` }];
      const subscription = { ...COMMENTED, objectId: `${tenant.secret}-${randomUUID()}`, channels };
      return (await this.admin(tenant).post('/v1/users/ann/subscriptions', subscription)).id;
    },

    'session|appendOperations': async (tenant, owner) => {
      const api = within(tenant.id, this.programs[owner] ?? this.programs.admin!);
      const { id } = await api.post('/v1/sessions');
      await api.post(`/v1/sessions/${id}/operations`, { operations: [comment(SHARED.objectId, tenant.secret)] });
      return id;
    },

    deliveryId: async (tenant) => {
      const mail = `SELECT deliveries.id FROM deliveries JOIN users ON key = user_key
        WHERE event_id = $1 AND channel = 'email' AND users.id = 'ann'`;
      return (await this.query(mail, [await this.tell(tenant)]))[0].id;
    },

    deliver: async (tenant) => {
      const eventId = await this.tell(tenant);
      const fail = `UPDATE deliveries SET status = 'failed', last_error = $2
        WHERE event_id = $1 AND channel = 'webhook' AND finished_at IS NOT NULL RETURNING id`;
      return eventually(async () => (await this.query(fail, [eventId, tenant.secret]))[0].id);
    },

    rule: async (tenant) => {
      const rule = { type: 'Ticket', event: 'Closing', message: tenant.secret };
      return (await this.admin(tenant).post('/v1/rules', rule)).id;
    },

    rejected: async ({ id, secret }) => {
      const [item] = await this.query(
        `INSERT INTO rejected_items (tenant_key, tenant, source, kind, payload, raised_at, problem)
         SELECT key, id, 'app', 'operations', convert_to($2, 'UTF8'), now(), $3 FROM tenants WHERE id = $1 RETURNING id`,
        [
          id,
          JSON.stringify([comment(SHARED.objectId, secret)]),
          { type: 'about:blank', title: 'Refused', status: 422, code: 'invalid_input', detail: secret },
        ],
      );
      return item.id;
    },

    'event|inbox|read': (tenant) => this.tell(tenant),
  };

  constructor(private readonly provider: IdentityProvider) {}

  admin({ id }: Tenant): Api {
    return within(id, this.provider.tidings.admin);
  }

  query(sql: string, values?: unknown[]): Promise<any[]> {
    return this.provider.tidings.database.query(sql, values);
  }

  async install(webhookUrl: string): Promise<void> {
    const { tidings } = this.provider;
    this.webhookUrl = webhookUrl;
    for (const role of PROGRAMS)
      this.programs[role] = role === 'admin' ? tidings.admin : await tidings.user(role, { roles: [role] });
    await tidings.admin.put('/v1/users/ann', PROFILE);
  }

  /** Makes the tenant, or brings back what calls have removed from it. */
  async fill(tenant: Tenant): Promise<void> {
    const { id, secret, known, only, level } = tenant;
    const admin = this.admin(tenant);
    const links = { Ticket: `https://example.com/${known}/{objectId}` };
    await this.programs.admin!.put(`/v1/tenants/${id}`, {
      name: known,
      brand: { fromName: known },
      links,
      reuse: true,
    });
    const groups = [SHARED.group, secret];
    const locals = [only, known].map((id) => ({ id, name: known, email: `${id}.${known}@example.com`, groups }));
    await admin.post('/v1/users', { items: [{ id: SHARED.user, groups }, ...locals] });

    for (const name of [SHARED.name, only, secret]) {
      // The most personal one is the reason that an inbox shows, if it reaches that inbox.
      const to = [name === secret ? `user:${SHARED.user}` : `group:${SHARED.group}`];
      await admin.put(`/v1/shared-subscriptions/${name}`, { ...COMMENTED, to, label: secret, channels: [] });
      await admin.put(`/v1/timers/${name}`, {
        type: 'Ticket',
        after: '9d',
        existing: true,
        raise: 'Commented',
        data: { Text: secret },
      });
    }
    const channels = [{ type: 'email' }, { type: 'webhook', url: `${this.webhookUrl}/${secret}` }];
    const items = [
      { userId: SHARED.user, ...COMMENTED, channels },
      { userId: SHARED.user, type: 'Ticket', objectId: SHARED.parent, event: '*', recursive: true },
      ...locals.map(({ id }) => ({ userId: id, type: 'Ticket', objectId: SHARED.objectId, event: '*' })),
    ];
    await admin.post('/v1/subscriptions', { items });
    for (const user of [SHARED.user, known]) {
      await admin.patch(`/v1/users/${user}/preferences`, { optOuts: [secret], mailOptOuts: [secret] });
      for (const objectId of [only, `${secret}-muted`])
        await admin.put(`/v1/users/${user}/watches/Ticket/${objectId}`, { state: 'muted' });
    }
    const readers = [`group:${SHARED.group}`, `user:${secret}`];
    await publish(admin, ticket(SHARED.parent, { attributes: { name: secret, level }, readers }));
    await this.putObjects(tenant, [SHARED.objectId, only, secret, 'gone']);
    await publish(
      admin,
      ticket('gone', { op: 'delete' }),
      // An event names its actor, whose name only their own tenant may show.
      ...[OURS, THEIRS].map(({ only }) => comment(SHARED.objectId, secret, { actor: only })),
    );
  }

  async putObjects(tenant: Tenant, objectIds: string[]): Promise<void> {
    const fields = {
      attributes: { name: tenant.secret, level: tenant.level },
      parent: { type: 'Ticket', objectId: SHARED.parent },
    };
    await publish(this.admin(tenant), ...objectIds.map((objectId) => ticket(objectId, fields)));
  }

  /** Their rule would refuse our comments, and none of their own. */
  async addVeto(): Promise<void> {
    const filters = [{ category: 'ON_PUBLISHER', condition: `[level == ${OURS.level}]` }];
    await this.admin(THEIRS).post('/v1/rules', { ...COMMENTED, filters, message: THEIRS.secret });
  }

  /** Gives the id of a new event in the inbox of the user whom both tenants have. */
  async tell(tenant: Tenant, text = tenant.secret): Promise<string> {
    return (await publish(this.admin(tenant), comment(SHARED.objectId, text)))[0].id;
  }

  async setAside({ known }: Tenant): Promise<string> {
    const address = `${known}.${known}@example.com`;
    await this.query(`UPDATE addresses SET set_aside_at = now(), set_aside_reason = '550' WHERE address = $1`, [
      address,
    ]);
    return address;
  }

  /** Waits until the workers have nothing left to do. */
  async settle(): Promise<void> {
    const work = `SELECT id FROM access_changes UNION ALL
      SELECT id FROM deliveries WHERE status = 'pending' AND (due_at <= now() OR worker_id IS NOT NULL OR review_at <= now())`;
    await eventually(async () => (await this.query(work)).length === 0);
  }

  private jwt(): Api {
    return this.provider.holderOf({ sub: SHARED.user, org: OURS.id, iat: secondsFromNow(0) + 1 });
  }

  private async login(): Promise<Api> {
    return within(OURS.id, await loginOf(this.programs.admin!, SHARED.user));
  }

  private program(role: string): Promise<Api> {
    return Promise.resolve(within(OURS.id, this.programs[role]!));
  }
}
