import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import { type Caller, requirePermission } from '../auth/caller.js';
import type { Catalog } from '../definitions/catalog.js';
import { DefinitionsService } from '../definitions/definitions.service.js';
import { EventsService } from '../events/events.service.js';
import type { ObjectRef } from '../objects/object-ref.js';
import { ObjectsService } from '../objects/objects.service.js';
import { shareRuns } from '../platform/batcher.js';
import { Database } from '../platform/database/database.js';
import { findUsers } from '../users/find-users.js';

type LoadMany<Key, Value> = (caller: Caller, keys: readonly Key[]) => Promise<(Value | undefined)[]>;

/** Follows links from all the items of a page in one go. What the caller may not read comes back undefined. */
@Injectable()
export class Links {
  readonly object = batched((caller, refs: readonly ObjectRef[]) => this.objects.getMany(caller, refs));
  readonly user = batched((caller, ids: readonly string[]) => findUsers(this.database, caller, ids));
  readonly event = batched((caller, ids: readonly string[]) => {
    requirePermission(caller, 'inspect');
    return this.events.getMany(ids);
  });
  readonly catalog: () => Promise<Catalog> = shareRuns(() => this.definitions.current());

  constructor(
    private readonly objects: ObjectsService,
    private readonly database: Database,
    private readonly events: EventsService,
    private readonly definitions: DefinitionsService,
  ) {}
}

/** Each request has a Caller of its own. Nothing is cached: mutations and subscriptions would see stale answers. */
function batched<Key, Value>(loadMany: LoadMany<Key, Value>): (caller: Caller, key: Key) => Promise<Value | undefined> {
  const loaders = new WeakMap<Caller, DataLoader<Key, Value | undefined>>();
  return (caller, key) => {
    if (!loaders.has(caller))
      loaders.set(caller, new DataLoader(async (keys) => loadMany(caller, keys), { cache: false }));
    return loaders.get(caller)!.load(key);
  };
}
