/** The rules of watching, written as plainly as possible and sharing no code with the server. */
export interface Ref {
  type: string;
  objectId: string;
}

export interface Person {
  id: string;
  groups: string[];
  domains: string[];
  autoWatch: boolean;
  optOuts: string[];
}

export interface Wish {
  type: string;
  objectId?: string;
  event: string;
  recursive?: boolean;
  ignoreOwn?: boolean;
  paused?: boolean;
  /** Stands for the filter `[level >= minLevel]`. */
  minLevel?: number;
}

export type Shared = Wish & { name: string; to: string[]; follow: boolean; overridesMute: boolean };

export interface Thing extends Ref {
  parent?: Ref;
  readers?: string[];
  attributes: { level: number; assignee: string };
  /** Shared by all states of one object. Once that is deleted, it holds the readers that the object had. */
  life: { kept?: { readers?: string[] } };
}

export interface Happening {
  on: Thing;
  /** The object and its ancestors at the operation, with those that it has just left. */
  line: Thing[];
  event: string;
  actor: string;
  mentioned: string[];
}

const PERSONAL_FIRST = ['argument', 'attribute', 'actor', 'user', 'group'];

export const same = (a: Partial<Ref>, b: Partial<Ref>) => a.type === b.type && a.objectId === b.objectId;

export class ReferenceMatcher {
  things: Thing[] = [];
  own: (Wish & { user: string })[] = [];
  shared: Shared[] = [];
  mutes: (Ref & { user: string })[] = [];

  constructor(readonly people: Person[]) {}

  /** Call it once the whole save is applied. Returns `user reason` for each user who is told, and applies `follow`. */
  publish(happening: Happening): string[] {
    const { on, event, line } = happening;
    return this.people.flatMap(({ id, groups, domains, autoWatch, optOuts }) => {
      const names = [`user:${id}`, ...groups.map((group) => `group:${group}`)];
      if (!this.mayRead(id, on)) return [];
      if (event === 'Audited' && !domains.includes('TRACKER')) return [];
      if (happening.actor === id) names.push('actor');
      if (on.attributes.assignee === id) names.push('attribute:assignee');
      if (happening.mentioned.includes(id)) names.push('argument:Mentioned');

      const mutedAt = line.findIndex((thing) => this.mutes.some((mute) => mute.user === id && same(mute, thing)));
      const isBelowMute = (wish: Wish) => line.slice(0, mutedAt).some((thing) => same(thing, wish));
      const meets = (wish: Wish) => this.meets(wish, happening) && !(wish.ignoreOwn && happening.actor === id);
      const own = this.own.filter((wish) => wish.user === id && meets(wish) && (mutedAt < 0 || isBelowMute(wish)));
      const shared = this.shared.filter(
        (wish) =>
          meets(wish) &&
          wish.to.some((to) => names.includes(to)) &&
          !optOuts.includes(wish.name) &&
          (mutedAt < 0 || wish.overridesMute),
      );

      const watches = this.own.some((wish) => wish.user === id && wish.event === '*' && same(wish, on));
      const takesPartIn = this.shared.filter(
        (wish) =>
          happening.actor === id &&
          wish.to.includes('actor') &&
          this.meets(wish, happening) &&
          !optOuts.includes(wish.name),
      );
      if ([...shared, ...takesPartIn].some(({ follow }) => follow) && autoWatch && mutedAt < 0 && !watches) {
        this.own.push({ user: id, type: on.type, objectId: on.objectId, event: '*', recursive: true, ignoreOwn: true });
      }
      const [reason] = PERSONAL_FIRST.flatMap((kind) =>
        shared.filter(({ to }) => to.some((one) => one.startsWith(kind) && names.includes(one))),
      );
      return reason || own.length > 0 ? `${id} ${reason?.name ?? 'subscribed'}` : [];
    });
  }

  delete(thing: Thing): void {
    thing.life.kept = { readers: this.readersOf(thing) };
    this.things = this.things.filter((one) => !same(one, thing));
  }

  endWishesOn(ref: Ref): void {
    const remains = (one: Partial<Ref>) => !same(one, ref);
    this.own = this.own.filter(remains);
    this.shared = this.shared.filter(remains);
    this.mutes = this.mutes.filter(remains);
  }

  private meets(wish: Wish, { on, event, line }: Happening): boolean {
    if (wish.paused || (wish.event !== '*' && wish.event !== event)) return false;
    if (on.attributes.level < (wish.minLevel ?? 0)) return false;
    if (!wish.objectId) return wish.type === on.type || (wish.type === 'Ticket' && on.type === 'Bug');
    return (wish.recursive ? line : [on]).some((thing) => same(thing, wish));
  }

  lineOf(ref?: Ref): Thing[] {
    const thing = ref && this.things.find((other) => same(other, ref));
    return thing ? [thing, ...this.lineOf(thing.parent)] : [];
  }

  private readersOf(ref: Ref): string[] | undefined {
    return this.lineOf(ref).find((thing) => thing.readers)?.readers;
  }

  /** Whether the user may read now what happened to this object. */
  mayRead(user: string, on: Thing): boolean {
    const { readers } = on.life.kept ?? { readers: this.readersOf(on) };
    const { groups } = this.people.find(({ id }) => id === user)!;
    return (
      !readers || [`user:${user}`, ...groups.map((group) => `group:${group}`)].some((name) => readers.includes(name))
    );
  }
}
