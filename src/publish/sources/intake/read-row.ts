import { pickBy } from 'es-toolkit';
import type { Caller } from '../../../api/caller.js';
import { checkValue, readInput } from '../../../api/schema/input.pipe.js';
import { identifier, text } from '../../../api/schema/kinds.js';
import { describeObject, objectKey, type ObjectRef } from '../../../catalog/objects/object-ref.js';
import { readerList } from '../../../catalog/objects/reader-lists.js';
import { tenantIdText } from '../../../identity/tenants/tenant.input.js';
import { BulkUserInput } from '../../../identity/users/user.input.js';
import type { Json, JsonObject } from '../../../platform/json.js';
import { Problem } from '../../../platform/problem.js';
import { OperationsInput } from '../../operations/operation.input.js';
import { acceptOperations, type Operation } from '../../operations/operation.js';
import { type CapturedRow, isPart, readCapturedRow, refOf, rowRefOf } from '../rows/captured-row.js';
import type { Entry } from './entry.js';

const UNREADABLE = '\uFFFD';
const groupName = text();

export function accept(caller: Caller, body: unknown): Operation[] {
  return acceptOperations(caller, readInput(OperationsInput, body).operations);
}

/** Works out what a captured row asks for. It fills in as much of the entry as is known before it fails. */
export function readRow(caller: Caller, entry: Entry): void {
  const { item } = entry;
  const whole = readCapturedRow(item);
  const { error, notice, silent, cameBy, capture, address: _, moves: __, ...content } = whole;
  const ref = refOf(content);
  const rowRef = rowRefOf(item, whole);
  const isGone = content.op === 'delete' || content.active === false;
  const hasId = !identifier.check(ref.objectId) && ref.objectId === (content.objectId ?? content.id);
  // Different ids could otherwise become one.
  const fault =
    error ??
    (!isGone && JSON.stringify([ref, content.parent]).includes(UNREADABLE)
      ? "An id holds a byte that is no character in the database's encoding."
      : undefined);
  Object.assign(entry, { rowKey: objectKey(rowRef), isGone, notice });
  if (isPart(item)) return hasId ? readPart(entry, ref, rowRef, whole, fault) : undefined;

  if (item.kind === 'row' && hasId) {
    const op = isGone ? 'delete' : 'put';
    entry.row = { ...ref, op, silent, actor: caller.userId, raisedAt: item.raisedAt, closed: 'problem' };
  }
  if (fault) throw new Problem(422, 'capture_failed', fault);
  if (item.kind === 'user')
    entry.user = { ...readInput(BulkUserInput, content), capture, isSameRow: cameBy === 'UPDATE' };
  // A row with no valid id was never stored.
  else if (isGone && !hasId) entry.operations = [];
  else if (item.kind === 'tenant') {
    if (!isGone) checkValue('id', tenantIdText, content.id);
    entry.tenantRow = { id: ref.objectId, name: content.name as string | undefined, active: !isGone };
  } else if (item.kind === 'event') entry.operations = operationsOfEvent(caller, content, cameBy !== undefined);
  else [entry.row] = entry.operations = accept(caller, { operations: [{ ...content, silent }] });
}

/** A part is never set aside, since its old self would stay in force. It gives what can be read of it. */
function readPart(
  entry: Entry,
  owner: ObjectRef,
  { objectId: rowKey }: ObjectRef,
  row: CapturedRow,
  error?: string,
): void {
  const { capture = '', silent = false } = row;
  const given = (error ? [] : (row.readers ?? [])) as string[];
  const grants = given.filter((one) => !(owner.type ? readerList.check([one]) : groupName.check(one)));
  const items = Object.entries((error ? {} : (row.attributes ?? {})) as JsonObject).flatMap(([list, values]) =>
    [values].flat().flatMap((value): [string, Json][] => (value === null ? [] : [[list, value]])),
  );
  entry.part = {
    ...owner,
    capture,
    rowKey,
    grants,
    items,
    joins: row.joins === true,
    isGone: entry.isGone! || !!error,
    silent,
  };
  const notice =
    error ?? (grants.length < given.length ? 'A reader or a group is too long, and is left out.' : row.notice);
  if (!entry.isGone)
    entry.notice =
      notice && `A row that belongs to ${describeObject({ ...owner, type: owner.type || 'User' })}: ${notice}`;
}

function operationsOfEvent(
  caller: Caller,
  { op, type, objectId, event, key, attributes }: JsonObject,
  isNew: boolean,
): Operation[] {
  const named = { type, objectId, event, key };
  if (op === 'delete') return key ? accept(caller, { operations: [{ op: 'withdraw', ...named }] }) : [];
  const data = pickBy(attributes as JsonObject, (value) => value !== null);
  const [raise] = accept(caller, { operations: [{ op: 'raise', ...named, data }] });
  return [isNew ? raise! : { ...raise!, onlyAmends: true }];
}
