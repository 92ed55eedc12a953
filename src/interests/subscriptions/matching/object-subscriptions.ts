import { LRUCache } from 'lru-cache';
import { PREFERRED } from '../../../channels/preferred.js';
import { distinctRefs, objectKey, type ObjectRef, tenantRefColumns } from '../../../catalog/objects/object-ref.js';
import { selectAllWithin } from '../../../catalog/objects/select-within.js';
import { arrayLiteral, type TenantSql } from '../../../platform/database/sql.js';
import { LIMITS, tooManyMessages } from '../../../platform/limits.js';
import { HEAP_BYTES } from '../../../platform/weight.js';
import {
  CACHE_LIMITS,
  compile,
  type CompiledOwn,
  type CompiledSubscription,
  ownedBy,
} from './compiled-subscription.js';
import { ANY_EVENT } from './interest.js';

/** What a watch is: the subscription that the watch button and `follow` make on an object. */
export const WATCH = { event: ANY_EVENT, recursive: true, ignoreOwn: true, channels: [{ type: PREFERRED }] };

/*
 * All that a subscription asks for is read as one text, its signature. Most subscriptions have one of a few signatures,
 * so each is sent and compiled once. The separator is a control character, which neither a name nor JSON can hold.
 */
const SEPARATOR = '\x1f';
const SIGNATURE = `concat_ws('${SEPARATOR}', event, type, filters, channels, recursive, ignore_own, paused,
  extract(epoch FROM expires_at) * 1000)`;

function watchSignature(type: string): string {
  return [WATCH.event, type, '[]', JSON.stringify(WATCH.channels), 't', 't', 'f'].join(SEPARATOR);
}

/**
 * The lateral join makes PostgreSQL use the indexes, however few rows it believes there are. Sorting gives an object's
 * subscriptions the same order, whichever other objects are read with it.
 */
const SELECT = `
  SELECT signature, json_agg(place - 1) AS places, json_agg(id) AS ids, json_agg(user_key) AS "userKeys"
  FROM unnest($1::int[], $2::text[], $3::text[]) WITH ORDINALITY wanted (tenant, wanted_type, wanted_id, place), LATERAL (
    SELECT id, user_key, ${SIGNATURE} AS signature FROM subscriptions
    WHERE tenant_key = wanted.tenant AND type = wanted_type AND object_id = wanted_id
      AND (event = '${ANY_EVENT}' OR event = ANY($4::text[])) IS TRUE AND (recursive OR NOT $5::bool)
    UNION ALL
    SELECT NULL, user_key, NULL FROM mutes
    WHERE tenant_key = wanted.tenant AND type = wanted_type AND object_id = wanted_id AND (until <= now()) IS NOT TRUE
    OFFSET 0
  ) found GROUP BY signature ORDER BY signature`;

/** The capacity has no fixed ceiling, because no save can be split below one object, however many watch it. */
const selectSettings = selectAllWithin(
  SELECT,
  [],
  ['signature', 'places', 'ids', '"userKeys"'],
  Math.floor(HEAP_BYTES / 8),
);

/** The subscriptions that have one signature, or the mutes, which have none. The three lists run in parallel. */
interface Row {
  signature: string | null;
  /** Each one's object, by its place among those that were asked for. */
  places: number[];
  ids: number[];
  userKeys: number[];
}

/** What users have set on one object. */
export interface ObjectSettings {
  subscriptions: CompiledOwn[];
  /** The keys of the users who have muted it. */
  mutedBy?: Set<number>;
}

/** A watch that `follow` adds. Its id is negative until it is stored. */
export interface Followed extends ObjectRef {
  id: number;
  userKey: number;
  createdBy: string;
  /** A later operation deletes its object. */
  hasEnded?: boolean;
}

/**
 * The subscriptions and mutes on the objects that some saves touch. There can be as many of these as users times objects,
 * so they live in PostgreSQL alone.
 */
export class ObjectSubscriptions {
  /** The objects that were deleted, whose subscriptions and mutes end. */
  readonly ended = new Map<string, ObjectRef>();
  /** By the key of the object. */
  private readonly followed = new Map<string, Followed[]>();
  private readonly settings = new Map<string, ObjectSettings>();
  private lastId = 0;

  /** Reads what is set on each tenant's objects, for these events. Of ancestors, only recursive subscriptions are needed. */
  static async load(
    tenants: { sql: TenantSql; objects: ObjectRef[]; into: ObjectSubscriptions }[],
    events: string[],
    { areAncestors = false } = {},
  ): Promise<void> {
    const wanted = tenants.map(({ sql, objects, into }) => ({ sql, objects: distinctRefs(objects), into }));
    const refs = tenantRefColumns(wanted);
    const [, , objectIds] = refs;
    if (objectIds.length === 0) return;
    const rows = await selectSettings<Row>(tenants, [...[...refs, events].map(arrayLiteral), areAncestors]);
    const found = objectIds.map((): ObjectSettings => ({ subscriptions: [] }));
    for (const { signature, places, ids, userKeys } of rows) {
      const like = signature === null ? undefined : compileSignature(signature);
      places.forEach((place, at) => {
        const settings = found[place]!;
        if (like) settings.subscriptions.push(ownedBy(like, ids[at]!, objectIds[place]!, userKeys[at]!));
        else (settings.mutedBy ??= new Set()).add(userKeys[at]!);
      });
    }
    let place = 0;
    for (const { objects, into } of wanted)
      for (const object of objects) into.settings.set(objectKey(object), found[place++]!);
  }

  on(object: ObjectRef): ObjectSettings | undefined {
    return this.settings.get(objectKey(object));
  }

  isMuted(object: ObjectRef, user: { key: number }): boolean {
    return this.on(object)?.mutedBy?.has(user.key) ?? false;
  }

  hasEnded(object: ObjectRef): boolean {
    return this.ended.has(objectKey(object));
  }

  /** Ends all that is set on a deleted object. */
  end({ type, objectId }: ObjectRef): void {
    const key = objectKey({ type, objectId });
    this.ended.set(key, { type, objectId });
    this.settings.set(key, { subscriptions: [] });
    for (const watch of this.followed.get(key) ?? []) watch.hasEnded = true;
  }

  /** Adds a watch for each of these users who has no subscription to every event of the object, and returns how many. */
  follow({ type, objectId }: ObjectRef, userKeys: number[], createdBy: string): number {
    const { subscriptions = [], mutedBy } = this.on({ type, objectId }) ?? {};
    const watching = new Set(subscriptions.flatMap((one) => (one.interest.event === ANY_EVENT ? one.userKey : [])));
    const newcomers = userKeys.filter((userKey) => !watching.has(userKey));
    if (newcomers.length > LIMITS.messagesPerSave) throw tooManyMessages();
    const added = newcomers.map((userKey) => ({ id: --this.lastId, userKey, type, objectId, createdBy }));
    if (added.length === 0) return 0;
    const key = objectKey({ type, objectId });
    const watch = compileSignature(watchSignature(type));
    const compiled = added.map(({ id, userKey }) => ownedBy(watch, id, objectId, userKey));
    this.settings.set(key, { subscriptions: subscriptions.concat(compiled), mutedBy });
    this.followed.set(key, (this.followed.get(key) ?? []).concat(added));
    return added.length;
  }

  get hasChanged(): boolean {
    return this.followed.size + this.ended.size > 0;
  }

  allFollowed(): Followed[] {
    return [...this.followed.values()].flat();
  }
}

const bySignature = new LRUCache<string, CompiledSubscription>(CACHE_LIMITS);

function compileSignature(signature: string): CompiledSubscription {
  let compiled = bySignature.get(signature);
  if (!compiled) {
    const [event = '', type = '', filters = '', channels = '', recursive, ignoreOwn, paused, expiresAt] =
      signature.split(SEPARATOR);
    compiled = compile({
      id: 0,
      type,
      objectId: null,
      event,
      filters,
      channels,
      recursive: recursive === 't',
      ignoreOwn: ignoreOwn === 't',
      paused: paused === 't',
      expiresAt: expiresAt === undefined ? null : Number(expiresAt),
    });
    bySignature.set(signature, compiled);
  }
  return compiled;
}
