import { Injectable } from '@nestjs/common';
import { keyBy, uniq } from 'es-toolkit';
import { DefinitionsService } from '../definitions/definitions.service.js';
import { prepared } from '../../platform/database/prepared.js';
import { arrayLiteral, type TenantSql } from '../../platform/database/sql.js';
import { hasErasedObject } from '../../platform/erasure/erasures.js';
import { judgeEvent, mayReadObject, type Reader, rightsIn, whyDenied } from './access.js';
import { loadObjects } from './load-objects.js';
import { distinctRefs, objectKey, type ObjectRef, refColumns } from './object-ref.js';
import { NOW, type ObjectTree } from './object-tree.js';
import { currentLine, listsIn, mapLists, type PlacedEvent, type Placement } from './placement.js';
import { loadLists, type StoredList } from './reader-lists.js';
import { inHalves, selectWithin } from './select-within.js';

/** An event as the log has it. */
export type LoggedPlace = ObjectRef & { id: string; placement: Placement<StoredList> | null };

/** A user and an event that they were told of. */
export interface Told {
  userKey: number;
  eventId: string;
}

export interface Standing {
  mayRead: boolean;
  /** A source has closed the object until its row is mended, so who may read it is not known yet. */
  hasProblem: boolean;
  isWithdrawn: boolean;
  /** The event's object, and then its ancestors. */
  line: ObjectRef[];
}

const selectEvents = selectWithin(
  ['bigint[]'],
  `SELECT found.* FROM unnest($1) wanted, LATERAL (SELECT * FROM events WHERE tenant_key = $tenant AND id = wanted OFFSET 0) found
   WHERE NOT ${hasErasedObject('found')}`,
  ['id', 'type', 'object_id AS "objectId"', 'event', 'withdrawn_at IS NOT NULL AS "isWithdrawn"'],
  ['placement'],
);

/** Judges past events by today's access. */
@Injectable()
export class EventAccess {
  constructor(private readonly definitions: DefinitionsService) {}

  /** For each pair, how the user stands to the event today. Undefined if the event is erased, or no longer stored. */
  standings(sql: TenantSql, pairs: Told[]): Promise<(Standing | undefined)[]> {
    return this.judge(pairs, sql, currentLine);
  }

  /** For each pair, whether the user may read the event today. It keeps no lines, which are long in a deep tree. */
  async mayRead(sql: TenantSql, pairs: Told[]): Promise<boolean[]> {
    return (await this.judge(pairs, sql, () => [])).map((standing) => standing?.mayRead ?? false);
  }

  private async judge(pairs: Told[], sql: TenantSql, lineOf: typeof currentLine): Promise<(Standing | undefined)[]> {
    if (pairs.length === 0) return [];
    const [{ types }, users] = await Promise.all([this.definitions.current(), selectReaders(sql, pairs)]);
    return inHalves(pairs, async (some) => {
      const ids = arrayLiteral(uniq(some.map(({ eventId }) => eventId)));
      const { events, tree } = await loadPlaces(
        sql,
        await selectEvents<LoggedPlace & { event: string; isWithdrawn: boolean }>(sql, [ids]),
      );
      const judged = new Map(
        events.map((event) => {
          const { placement, problem } = judgeEvent(tree, event);
          const rights = rightsIn(placement, types.get(event.type)?.events.get(event.event));
          const facts = {
            hasProblem: problem !== undefined,
            isWithdrawn: event.isWithdrawn,
            line: lineOf(tree, event),
          };
          return [event.id, { rights, facts }];
        }),
      );
      return some.map(({ userKey, eventId }) => {
        const [user, event] = [users[userKey], judged.get(eventId)];
        return event && { mayRead: !!user && !whyDenied(user, event.rights), ...event.facts };
      });
    });
  }

  /** Those of the entries that their users may read today. */
  async readable<Entry extends Told>(sql: TenantSql, entries: Entry[]): Promise<Entry[]> {
    const allowed = await this.mayRead(sql, entries);
    return entries.filter((_, index) => allowed[index]);
  }

  /** The ids of the events whose objects have been deleted since, and not created again. */
  async deletedSince(sql: TenantSql, events: (ObjectRef & { id: string; savedAt: Date })[]): Promise<Set<string>> {
    const deletions = events.length > 0 ? await selectDeletions(sql, events) : [];
    const deletedAt = new Map(deletions.map((row) => [objectKey(row), row.deletedAt]));
    return new Set(
      events.filter((event) => (deletedAt.get(objectKey(event)) ?? 0) >= event.savedAt).map(({ id }) => id),
    );
  }

  /** Returns a function that gives the present name of a wanted object, if the user who wants it may read it. */
  async namesOf(
    sql: TenantSql,
    wanted: { user: Reader; ref: ObjectRef }[],
  ): Promise<(user: Reader, ref: ObjectRef) => string | null> {
    const keyOf = (user: Reader, ref: ObjectRef): string => `${user.id}\0${objectKey(ref)}`;
    const found = await inHalves(wanted, async (some) => {
      const named = await selectNames(sql, distinctRefs(some.map(({ ref }) => ref)));
      const tree = await loadObjects(sql, { placed: named });
      const byObject = new Map(named.map((row) => [objectKey(row), row.name]));
      return some
        .filter(({ user, ref }) => mayReadObject(user, tree, ref))
        .map(({ user, ref }) => [keyOf(user, ref), byObject.get(objectKey(ref))] as const);
    });
    const names = new Map(found);
    return (user, ref) => names.get(keyOf(user, ref)) || null;
  }
}

/** Gives logged events their reader lists, and loads the present state of their objects and of the parents that they had. */
export async function loadPlaces<Event extends LoggedPlace>(
  sql: TenantSql,
  logged: Event[],
): Promise<{ events: (Omit<Event, 'placement'> & PlacedEvent)[]; tree: ObjectTree }> {
  const readersOf = await loadLists(
    sql,
    logged.flatMap(({ placement }) => listsIn(placement)),
  );
  const past = logged.flatMap((event) =>
    [event, event.placement?.parent, event.placement?.formerParent].flatMap((ref) =>
      ref ? { type: ref.type, objectId: ref.objectId, eventId: event.id } : [],
    ),
  );
  return {
    events: logged.map((event) => ({ ...event, placement: event.placement && mapLists(event.placement, readersOf) })),
    tree: await loadObjects(sql, { past }),
  };
}

const SELECT_READERS = prepared(
  'SELECT key, id, groups, domains FROM members WHERE tenant_key = $tenant AND key = ANY($1)',
);

async function selectReaders(sql: TenantSql, pairs: Told[]): Promise<Record<number, Reader & { domains: string[] }>> {
  const users = await sql.query<Reader & { key: number; domains: string[] }>(SELECT_READERS, [
    uniq(pairs.map(({ userKey }) => userKey)),
  ]);
  return keyBy(users, ({ key }) => key);
}

function selectDeletions(sql: TenantSql, refs: ObjectRef[]): Promise<(ObjectRef & { deletedAt: Date })[]> {
  return sql.query(
    `SELECT type, object_id AS "objectId", deleted_at AS "deletedAt"
     FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN deleted_objects gone USING (type, object_id)
     WHERE tenant_key = $tenant AND last_event_id = ${NOW}
       AND NOT EXISTS (SELECT FROM objects WHERE tenant_key = $tenant AND (type, object_id) = (gone.type, gone.object_id))`,
    refColumns(refs),
  );
}

function selectNames(sql: TenantSql, refs: ObjectRef[]): Promise<(ObjectRef & { name: string })[]> {
  return sql.query(
    `SELECT type, object_id AS "objectId", left(attributes->>'name', 1000) AS name
     FROM unnest($1::text[], $2::text[]) wanted (type, object_id) JOIN objects USING (type, object_id)
     WHERE tenant_key = $tenant AND json_typeof(attributes->'name') IN ('string', 'number')`,
    refColumns(refs),
  );
}
