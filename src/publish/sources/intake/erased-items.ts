import { unescape } from 'node:querystring';
import { Any } from 'typeorm';
import type { TenantStore } from '../../../platform/database/database.js';
import { ObjectErasure, UserErasure } from '../../../platform/erasure/erasure.entity.js';
import { ERASED } from '../../../platform/erasure/erasures.js';
import { isJsonObject, type Json, type JsonObject, parseJson } from '../../../platform/json.js';
import { isCaptured, readCapturedRow, refOf } from '../rows/captured-row.js';
import { RejectedItem } from './rejected-item.entity.js';

type Erasure = Pick<UserErasure, 'erasedAt'> & Partial<UserErasure & ObjectErasure>;

/**
 * Applies the pending erasures to one tenant's set-aside items, and returns whether that changed any. A call or a message
 * is one save, so it goes whole. A captured row still tells how its object stands, so it only loses an erased actor.
 */
export async function eraseAmong(store: TenantStore, items: RejectedItem[]): Promise<boolean> {
  const all: Erasure[] = [...(await store.table(ObjectErasure).find({})), ...(await store.manager.find(UserErasure))];
  const [dropped, unnamed]: [string[], string[]] = [[], []];
  for (const item of all.length > 0 ? items : []) {
    const erasures = all.filter(({ erasedAt }) => item.rejectedAt <= erasedAt);
    const isActors = erasures.some(({ userId }) => userId === item.actor);
    if (erasures.some(testFor(item)) || (isActors && (!isCaptured(item) || item.kind === 'event')))
      dropped.push(item.id);
    else if (isActors) unnamed.push(item.id);
  }
  if (dropped.length > 0) await store.table(RejectedItem).delete({ id: Any(dropped) });
  if (unnamed.length > 0) await store.table(RejectedItem).update({ id: Any(unnamed) }, { actor: ERASED });
  return dropped.length + unnamed.length > 0;
}

/** Gives a test of whether the item's content is about what an erasure covers. The item may be faulty in any way. */
function testFor(item: RejectedItem): (erasure: Erasure) => boolean {
  if (isCaptured(item)) {
    const ref = refOf(readCapturedRow({ ...item, raisedAt: 0 }));
    return ({ userId, type, objectId }) =>
      item.kind === 'member' ? ref.objectId === userId : ref.type === type && ref.objectId === objectId;
  }
  const text = item.payload.toString();
  const steps = stepsIn(text);
  const header = (name: string): string => unescape(String(item.headers?.[`ce-${name}`] ?? ''));
  const binary = { specversion: '', type: header('type'), subject: header('subject') || header('source') };
  return ({ userId, type, objectId }) => {
    if (type !== undefined && isAbout(binary, type, objectId!)) return true;
    if (!steps) return text.includes(JSON.stringify(userId ?? objectId)) && text.includes(type ?? '"actor"');
    return steps.some((step) => (type === undefined ? isId(step.actor, userId!) : isAbout(step, type, objectId!)));
  };
}

/** The operations or CloudEvents. Undefined for text that is no JSON. */
function stepsIn(text: string): JsonObject[] | undefined {
  try {
    const content = parseJson(text);
    return [(isJsonObject(content) && content.operations) || content].flat().filter(isJsonObject);
  } catch {
    return undefined;
  }
}

/** A CloudEvent's type is the object's type and the event's name, perhaps after a prefix. */
function isAbout(step: JsonObject, type: string, objectId: string): boolean {
  if (!('specversion' in step)) return step.type === type && isId(step.objectId, objectId);
  return (
    typeof step.type === 'string' &&
    `.${step.type}`.includes(`.${type}.`) &&
    isId(step.subject ?? step.source, objectId)
  );
}

/** An id may have been sent as a number. */
function isId(value: Json | undefined, id: string): boolean {
  return value !== undefined && typeof value !== 'object' && String(value) === id;
}
