/* Makes inputs from an operation's schema. What a field should hold follows from its name, or else from its type. */
import { PASSWORD } from '../helpdesk.js';
import { type Input, type Operation, type Shape } from './operations.js';
import { type Caller, OURS, PROFILE, SHARED, type Tenant, THEIRS, type World } from './world.js';
import { newSubscription } from '../../delivery/push-service.js';

/**
 * Whose ids an input has. `theirs` takes the names that both tenants use, and the other's generated ids and cursors.
 * `strange` takes the names that only the other has too.
 */
export const SIDES = ['strange', 'theirs', 'ours'] as const;
export type Side = (typeof SIDES)[number];

/** One way to fill in a schema: with what is required, and at most one optional field. */
export interface Variant {
  option?: string;
  /** The value of the required enumeration, such as an operation's `op`. */
  choice?: string;
}

/** An optional field that is refused unless these are given beside it. */
const COMPANIONS: Record<string, string[]> = {
  objectId: ['type'],
  recursive: ['type', 'objectId'],
  parentType: ['parent'],
  raise: ['every'],
  before: ['at'],
  timeZone: ['at'],
  op: ['objectId'],
  upTo: ['all'],
  read: ['all'],
  data: ['event'],
  now: ['eventId'],
  exactTo: ['to'],
  idempotencyKey: ['all'],
  password: ['currentPassword'],
};

/** These change a user of the installation, which is meant to hold in every tenant. */
const CHANGES_USER = /^(PUT|DELETE) \/v1\/users\/{user}$|^POST \/v1\/users$|^Mutation\.(put|delete)Users?$/;

const PLAIN: Record<string, unknown> = {
  ...PROFILE,
  currentPassword: PASSWORD,
  type: 'Ticket',
  parentType: 'Ticket',
  source: 'app',
  group: SHARED.group,
  groups: [SHARED.group],
  readers: [`group:${SHARED.group}`],
  domains: [],
  role: 'subscriber',
  roles: ['subscriber'],

  'If-Match': '*',
  ifMatch: '*',
  search: 'e',
  action: 'subscription.created',
  where: '[level is_in (1, 2)]',
  filters: [{ category: 'ON_PUBLISHER', condition: '[level > 0]' }],
  channels: [{ type: 'email' }],
  attributes: { level: OURS.level },
  data: { Text: 'Hello' },
  brand: { fromName: OURS.known },
  links: {},
  reasons: { subscribed: { channels: [] } },
  optOuts: [SHARED.name],
  required: false,
  expirationTime: 4_000_000_000_000,
  label: 'text',
  keys: newSubscription().subscription.keys,
  quietHours: { from: '03:00', to: '03:01' },
  formerQuietHours: { from: '03:00', to: '03:01' },
  secret: `whsec_${Buffer.alloc(32, 1).toString('base64')}`,
  since: '2020-01-01T00:00:00Z',
  until: '2100-01-01T00:00:00Z',
  queuedSince: '2020-01-01T00:00:00Z',
  queuedUntil: '2100-01-01T00:00:00Z',
  expiresAt: '2100-01-01T00:00:00Z',
  expiresIn: 900,
  doneWhen: '[level > 5]',
  actions: [{ name: 'open', label: 'Open', url: 'https://app.example.test/{objectId}' }],
  raise: 'Commented',
  when: '[level > 0]',
  every: '1d',
  before: '1d',
  at: 'due',
};

const isCursor = (name: string): boolean => ['cursor', 'after', 'upTo', 'Last-Event-ID'].includes(name);
export const isIdempotencyKey = (name: string): boolean => /^idempotency-?key$/i.test(name);

/** The fields of a shape and of the shapes in it, but for those that PLAIN gives whole. */
function fieldsIn({ items, properties = {}, required = [] }: Shape, prefix = ''): [string, Shape, boolean][] {
  if (items) return fieldsIn(items, prefix);
  return Object.entries(properties).flatMap(([name, shape]) => [
    [prefix + name, shape, required.includes(name)] as [string, Shape, boolean],
    ...(name in PLAIN ? [] : fieldsIn(shape, `${prefix}${name}.`)),
  ]);
}

export function variantsOf({ input }: Operation): Variant[] {
  const fields = fieldsIn(input);
  const [chosen = '', { enum: choices = [] } = {}] = fields.find(([, shape, required]) => required && shape.enum) ?? [];

  const holder = chosen.replace(/\.?\w+$/, '');
  const options = [undefined, ...fields.flatMap(([path, , required]) => (required ? [] : path))];
  return options.flatMap((option) => {
    const meetsChoice = (option ?? holder).startsWith(holder);
    return chosen && meetsChoice ? choices.map((choice) => ({ option, choice })) : [{ option, choice: choices.at(-1) }];
  });
}

export class Inputs {
  private readonly made = new Map<string, Promise<string | undefined>>();

  constructor(private readonly world: World) {}

  /** Makes two of each thing, so that every list has a second page. */
  async prepare(tenant: Tenant, owners: string[]): Promise<void> {
    for (const key of this.made.keys()) if (key.startsWith(`${tenant.id} `)) this.made.delete(key);
    for (const [kind, make] of Object.entries(this.world.makers)) {
      await make(tenant, 'admin');
      for (const owner of kind.includes('session') ? owners : ['']) {
        const id = await make(tenant, owner);
        this.made.set(`${tenant.id} ${kind} ${owner}`, Promise.resolve(id));
      }
    }
  }

  async make(operation: Operation, variant: Variant, side: Side, caller: Caller): Promise<Input> {
    const { option = '', choice } = variant;
    const build = async (shape: Shape, name: string, path: string): Promise<unknown> => {
      if (choice && shape.enum?.includes(choice)) return choice;
      const known = await this.valueOf(operation, name, path, shape, side, caller);
      if (known !== UNKNOWN) return shape.items && !Array.isArray(known) ? [known] : known;
      if (shape.enum) return shape.enum.find((value) => value !== 'default');
      if (shape.items) return [await build(shape.items, name, path)];
      if (!shape.properties) return { integer: 1, boolean: true }[shape.type!] ?? 'text';
      const prefix = path && `${path}.`;
      const wanted = option.startsWith(prefix) ? [option.slice(prefix.length).split('.')[0]!] : [];
      const given = [...(shape.required ?? []), ...wanted];
      const all = [...given, ...given.flatMap((one) => COMPANIONS[one] ?? []), ...this.needsOf(shape, variant, wanted)];
      const built: Input = {};
      for (const field of new Set(all.filter((one) => shape.properties![one]))) {
        const value = await build(shape.properties[field]!, field, prefix + field);
        // A list with one page has no cursor.
        if (value !== undefined) built[field] = value;
      }
      return built;
    };
    return (await build(operation.input, '', '')) as Input;
  }

  /** What the schemas cannot say: what each kind of operation needs, and that explain and a preview need a subject. */
  private needsOf({ properties }: Shape, { choice }: Variant, [wanted]: string[]): string[] {
    if (properties!.op && choice === 'withdraw') return ['event', 'key'];
    if (properties!.op) return choice === 'raise' ? ['event'] : choice === 'delete' ? [] : ['attributes'];
    if (properties!.deliveryId) return wanted === 'deliveryId' ? [] : ['eventId', 'userId'];
    return properties!.operations && wanted === 'userId' ? ['eventId'] : [];
  }

  private async valueOf(
    operation: Operation,
    name: string,
    path: string,
    shape: Shape,
    side: Side,
    caller: Caller,
  ): Promise<unknown> {
    const tenant = side === 'ours' ? OURS : THEIRS;
    const either = (shared: string): string => (side === 'strange' ? THEIRS.only : shared);
    const isAbout = (pattern: RegExp): boolean => pattern.test(operation.name);

    if (['user', 'userId', 'actor', 'target'].includes(name) || path.endsWith('items.id')) {
      if (!caller.manages || !isAbout(CHANGES_USER)) return either(SHARED.user);
      return isAbout(/delete/i) ? OURS.known : SHARED.user;
    }
    // For those who manage, to give the other's id is to name it.
    if (name === 'tenant') return side === 'ours' || caller.manages ? OURS.id : THEIRS.id;
    if (name === 'objectId') return either(path.endsWith('parent.objectId') ? SHARED.parent : SHARED.objectId);
    if (name === 'parent' && !shape.properties) return either(SHARED.parent);
    if (name === 'reason' && !shape.enum) return SHARED.name;
    if (name === 'event') return isAbout(/rule/i) ? 'Closing' : 'Commented';
    if (name === 'to') return shape.items ? [`user:${either(SHARED.user)}`, 'group:staff'] : 'example';
    if (name === 'name' && isAbout(/shared|timer/i)) return either(SHARED.name);
    if (name === 'name' && isAbout(/sources|\.type$/)) return isAbout(/sources/) ? 'app' : 'Ticket';
    if (name === 'url' || name === 'endpoint') return `${this.world.webhookUrl}/${OURS.secret}`;
    if (name === 'channel' && isAbout(/replay/)) return 'webhook';
    if (name === 'address') return this.world.setAside(OURS);
    if (name === 'ticket') return (await caller.api!.request('POST', '/v1/auth/tickets')).body.ticket;
    if (name === 'body' && isAbout(/cloudevents/)) {
      const event = { specversion: '1.0', id: 'shared', source: '/', type: 'Ticket.Commented', data: PLAIN.data };
      return { ...event, subject: SHARED.objectId, tenant: side === 'ours' || caller.isUnbound ? OURS.id : THEIRS.id };
    }
    if (name === 'after' && isAbout(/PUT|putTimer/)) return '1d';
    if (isIdempotencyKey(name)) return operation.name.replaceAll(' ', '');
    if (isCursor(name)) return this.cursorOf(operation, tenant, caller);
    if (['id', 'ids', 'eventId', 'deliveryId'].includes(name)) return this.idOf(operation, name, tenant, caller);
    return name in PLAIN ? PLAIN[name] : UNKNOWN;
  }

  private async idOf(operation: Operation, name: string, tenant: Tenant, { userId }: Caller): Promise<unknown> {
    const subject = name.endsWith('Id') ? name : operation.name.split('.', 2).join();
    const kind = Object.keys(this.world.makers).find((words) => new RegExp(words, 'i').test(subject));
    if (!kind) throw new Error(`${operation.name} takes the id of something that World has no maker for.`);
    // A write may use its thing up.
    if (tenant === OURS && operation.kind === 'write') return this.world.makers[kind]!(tenant, userId);
    const { made } = this;
    return made.get(`${tenant.id} ${kind} ${userId}`) ?? made.get(`${tenant.id} ${kind} `) ?? 'none';
  }

  /** The cursor after the first item that the tenant's admin gets from the same list, or else from the feed. */
  private cursorOf(operation: Operation, tenant: Tenant, caller: Caller): Promise<string | undefined> {
    const key = `${tenant.id} ${operation.name}`;
    const admin = this.world.admin(tenant);
    const find = async (): Promise<string | undefined> => {
      const option = ['limit', 'first'].find((name) => operation.input.properties![name]);
      if (!option) return (await admin.get('/v1/users/ann/feed?limit=1')).nextCursor;
      const input = await this.make(operation, { option }, tenant === OURS ? 'ours' : 'theirs', caller);
      return /"(?:next|end)Cursor":"(.+?)"/.exec((await operation.call(admin, input)).text)?.[1];
    };
    if (!this.made.has(key)) this.made.set(key, find());
    return this.made.get(key)!;
  }
}

const UNKNOWN = Symbol('unknown');

/** Whether a field takes an id or a cursor that the server has given out. */
export function isGivenOut(option: string): boolean {
  const name = option.split('.').at(-1)!;
  return isCursor(name) || ['id', 'ids', 'eventId'].includes(name);
}

/** The sides for which it is worth sending an option, beyond what every caller sends. */
export function sidesFor(option: string): readonly Side[] {
  return /(^|\.)(objectId|parent|userId|actor|target)$/.test(option) ? SIDES : ['ours'];
}
