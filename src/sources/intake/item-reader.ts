import { Injectable } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { checkValue, readInput } from '../../api/schema/input.pipe.js';
import { identifier } from '../../api/schema/kinds.js';
import { CloudEventsService } from '../../cloudevents/cloudevents.service.js';
import { BATCH, readMessage, STRUCTURED } from '../../cloudevents/read-events.js';
import { parseJsonBody } from '../../http/json-body.js';
import { bodyTooLarge } from '../../http/problem.filter.js';
import { objectKey, type ObjectRef } from '../../objects/object-ref.js';
import { isJsonObject, type Json } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { Problem } from '../../platform/problem.js';
import { sha256 } from '../../platform/sha256.js';
import { OperationsInput } from '../../publishing/operations/operation.input.js';
import { acceptOperations, type Operation } from '../../publishing/operations/operation.js';
import { acceptIdentified } from '../../publishing/publish.service.js';
import type { Save } from '../../publishing/save/save-batch.js';
import { BulkUserInput } from '../../users/user.input.js';
import type { Item } from '../kinds/source.js';

/** An item, and what it asks for: a save, a change to a user, or nothing that can be done, as `problem` says. */
export interface Entry {
  item: Item;
  /** For an item that was set aside and is being tried again. */
  rejectedId?: string;
  rowKey?: string;
  save?: Save;
  user?: BulkUserInput;
  problem?: Problem;
}

/** A source has a service's rights, and is the actor where none is named. No user has the key 0. */
export function callerFor(source: string): Caller {
  const credential = { kind: 'key', expiresAt: null, fromService: true } as const;
  return { userKey: 0, userId: `source:${source}`, roles: ['service', 'publisher'], groups: [], credential };
}

/** The id of a bad row can be too long for an index. */
export function rowKeyOf(ref: ObjectRef): string {
  const key = objectKey(ref);
  return key.length > 2 * LIMITS.idLength ? sha256(key) : key;
}

/** Checks items as the API checks requests. */
@Injectable()
export class ItemReader {
  constructor(private readonly cloudEvents: CloudEventsService) {}

  read(caller: Caller, item: Item, rejectedId?: string): Entry {
    const entry: Entry = { item, rejectedId };
    try {
      // A captured row is parsed whatever its size, to find its key.
      const isCaptured = item.kind === 'row' || item.kind === 'user';
      if (!isCaptured && item.payload.length > LIMITS.bodyBytes) throw bodyTooLarge();
      const content = parseJsonBody(item.payload);
      if (isCaptured) entry.rowKey = capturedKey(content);
      if (item.actor !== null) checkValue('tidings.actor', identifier, item.actor);

      if (item.kind === 'user') entry.user = readInput(BulkUserInput, content);
      else
        entry.save = {
          operations: this.operationsOf({ ...caller, userId: item.actor ?? caller.userId }, item, content),
        };
      for (const operation of entry.save?.operations ?? []) operation.raisedAt = item.raisedAt;
    } catch (error) {
      entry.problem =
        error instanceof Problem ? error : new Problem(400, 'malformed_request', (error as Error).message);
    }
    return entry;
  }

  private operationsOf(caller: Caller, { kind, headers }: Item, content: Json | undefined): Operation[] {
    const accept = (body: unknown): Operation[] =>
      acceptOperations(caller, readInput(OperationsInput, body).operations);
    if (kind === 'row') return accept({ operations: [content] });
    if (kind === 'operations') return accept({ operations: content });

    // A message need not say what it holds, as a request must.
    const isBinary = headers?.['ce-specversion'] !== undefined;
    const isStructured = isJsonObject(content) && 'specversion' in content;
    if (!isBinary && !isStructured && !Array.isArray(content)) return accept(content ?? {});
    const implied = isBinary ? 'application/json' : isStructured ? STRUCTURED : BATCH;
    const message = readMessage(
      isBinary ? { 'content-type': implied, ...headers } : { 'content-type': implied },
      content,
    );
    return acceptIdentified(caller, this.cloudEvents.operationsOf(message));
  }
}

/** A user's key is that of an object with no type. */
function capturedKey(content: Json | undefined): string | undefined {
  if (!isJsonObject(content)) return undefined;
  const { error, type = '', id, objectId = id } = content;
  if (typeof error === 'string') throw new Problem(422, 'capture_failed', error);
  return typeof type === 'string' && typeof objectId === 'string' ? rowKeyOf({ type, objectId }) : undefined;
}
