import { Injectable } from '@nestjs/common';
import { DefinitionsService } from '../definitions/definitions.service.js';
import { Database } from '../platform/database/database.js';
import type { Sql } from '../platform/database/sql.js';
import { Recipients } from '../users/recipients.mirror.js';
import { objectKey, type ObjectRef } from './object-ref.js';
import { loadLastPlaces, loadObjects, refColumns } from './object-store.js';
import type { ObjectTree } from './object-tree.js';
import { currentLine, currentReaderLists, type PlacedEvent } from './placement.js';
import { mayRead, modeAdmits, type Reader } from './readers.js';

type IdentifiedEvent = PlacedEvent & { id: string; event: string };

export interface Standing {
  /** The user may read the event's object, and its mode admits them. */
  mayRead: boolean;
  /** The event's object, and then its ancestors. */
  line: ObjectRef[];
}

/** Checks past events against today's access rights, so that a user who loses access is told nothing more. */
@Injectable()
export class EventAccess {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly recipients: Recipients,
  ) {}

  /** For each pair, how the user stands to the event today. Undefined if the event is no longer stored. */
  async standings(pairs: { userKey: number; eventId: string }[]): Promise<(Standing | undefined)[]> {
    if (pairs.length === 0) return [];
    const catalog = await this.definitions.current();
    const events = await selectPlacements(this.database, [...new Set(pairs.map(({ eventId }) => eventId))]);
    const tree = await this.treeOf(events);
    const rights = new Map(
      events.map((event) => {
        const definition = catalog.types.get(event.type)?.events.get(event.event);
        return [event.id, { definition, lists: currentReaderLists(tree, event), line: currentLine(tree, event) }];
      }),
    );
    return pairs.map(({ userKey, eventId }) => {
      const user = this.recipients.get(userKey);
      const event = rights.get(eventId);
      if (!event) return undefined;
      const { definition, lists, line } = event;
      return { line, mayRead: !!user && mayRead(user, lists) && (!definition || modeAdmits(definition, user)) };
    });
  }

  /** Loads the current state of the events' objects, and of the parents that they had when the events were saved. */
  async treeOf(events: PlacedEvent[]): Promise<ObjectTree> {
    const placed = events.flatMap((event) => (event.placement?.parent ? [event, event.placement.parent] : [event]));
    const tree = await loadLastPlaces(this.database, placed);
    const onceDeleted = placed.filter((ref) => tree.get(ref)?.deletedAt ?? tree.get(ref)?.predecessor);
    for (const row of onceDeleted.length > 0 ? await selectFormerReaders(this.database, onceDeleted) : []) {
      (tree.get(row)!.formerReaders ??= []).push(row);
    }
    return tree;
  }

  /** The ids of the events whose objects have been deleted since, and not created again. */
  async deletedSince(events: (ObjectRef & { id: string; savedAt: Date })[]): Promise<Set<string>> {
    const deletions = events.length > 0 ? await selectDeletions(this.database, events) : [];
    const deletedAt = new Map(deletions.map((row) => [objectKey(row), row.deletedAt]));
    return new Set(
      events.filter((event) => (deletedAt.get(objectKey(event)) ?? 0) >= event.savedAt).map(({ id }) => id),
    );
  }

  /** Returns a function that gives the present name of one of these objects, to a user who may read it. */
  async namesOf(refs: ObjectRef[]): Promise<(user: Reader, ref: ObjectRef) => string | null> {
    const named = refs.length > 0 ? await selectNames(this.database, refs) : [];
    const tree = await loadObjects(this.database, { placed: named });
    const names = new Map(named.map((row) => [objectKey(row), row.name]));
    return (user, ref) => {
      const readers = tree.readersOf(ref);
      const isReadable = tree.get(ref) && (!readers || mayRead(user, [readers]));
      return (isReadable && names.get(objectKey(ref))) || null;
    };
  }
}

function selectPlacements(sql: Sql, eventIds: string[]): Promise<IdentifiedEvent[]> {
  return sql.query(
    'SELECT id, type, object_id AS "objectId", event, placement, saved_at AS "savedAt" FROM events WHERE id = ANY($1)',
    [eventIds],
  );
}

function selectDeletions(sql: Sql, refs: ObjectRef[]): Promise<(ObjectRef & { deletedAt: Date })[]> {
  return sql.query(
    `SELECT type, object_id AS "objectId", deleted_at AS "deletedAt"
     FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN deleted_objects gone USING (type, object_id)
     WHERE NOT EXISTS (SELECT FROM objects WHERE (type, object_id) = (gone.type, gone.object_id))`,
    refColumns(refs),
  );
}

function selectFormerReaders(
  sql: Sql,
  refs: ObjectRef[],
): Promise<(ObjectRef & { readers: string[]; deletedAt: Date })[]> {
  return sql.query(
    `SELECT type, object_id AS "objectId", key::json AS readers, value::timestamptz AS "deletedAt"
     FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN deleted_objects USING (type, object_id),
       jsonb_each_text(former_readers)`,
    refColumns(refs),
  );
}

function selectNames(sql: Sql, refs: ObjectRef[]): Promise<(ObjectRef & { name: string })[]> {
  return sql.query(
    `SELECT type, object_id AS "objectId", left(attributes->>'name', 1000) AS name
     FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN objects USING (type, object_id)
     WHERE json_typeof(attributes->'name') IN ('string', 'number')`,
    refColumns(refs),
  );
}
