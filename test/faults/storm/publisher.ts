import { publishSql } from '../../sources/application.js';
import type { Answer } from '../../support/index.js';
import type { Running } from '../servers/installation.js';
import type { Caller } from './caller.js';
import { type SaveRecord, SHARED_FOLDER, type SOURCES } from './history.js';
import type { Random } from './random.js';

const CONFLICT = 409;
const ROLLBACK_ONE_IN = 5;
const MANNERS = ['publish', 'publish', 'publish', 'session', 'session', 'repeated', 'impatient', 'doomed'] as const;

export interface PlannedSave extends Pick<SaveRecord, 'name' | 'mailedTo'> {
  operations: object[];
}

/** Each save makes three events. All publishers update one folder, so they contend for it. */
export function planSave(publisher: string, number: number, mailedTo: string | undefined): PlannedSave {
  const name = `save-${publisher}-${number}`;
  const document = { type: 'Document', objectId: name };
  const operations = [
    { op: 'create', ...document, attributes: { name } },
    { op: 'update', type: 'Folder', objectId: SHARED_FOLDER, attributes: { last: name, [publisher]: name } },
    { op: 'raise', ...document, event: 'Attached', data: { Status: mailedTo ?? 'nobody' } },
  ];
  return { name, mailedTo, operations };
}

export async function saveOnce(
  caller: Caller,
  random: Random,
  { operations, ...save }: PlannedSave,
): Promise<SaveRecord> {
  const sentAt = performance.now();
  const answer = await send(caller, random.pick(MANNERS), save.name, operations);
  const outcome = !answer ? 'unknown' : answer.status === CONFLICT ? 'refused' : 'acknowledged';
  const eventIds = answer?.body.events?.map(({ id }) => id) ?? [];
  return { ...save, sentAt, answeredAt: performance.now(), outcome, eventIds };
}

/** Hands the save to a source, which publishes it at some later time. The outbox's transaction is sometimes rolled back. */
export async function saveThrough(
  source: (typeof SOURCES)[number],
  { database, stream }: Running,
  random: Random,
  { operations, ...save }: PlannedSave,
): Promise<SaveRecord> {
  const sentAt = performance.now();
  const rollsBack = source === 'app' && random.below(ROLLBACK_ONE_IN) === 0;
  const sent =
    source === 'app'
      ? database.query(`BEGIN; ${publishSql(...operations)}; ${rollsBack ? 'ROLLBACK' : 'COMMIT'}`)
      : stream.publish('events', JSON.stringify({ operations }));
  const wentThrough = await sent.then(Boolean, () => false);
  const outcome = rollsBack ? 'refused' : wentThrough ? 'acknowledged' : 'unknown';
  return { ...save, sentAt, answeredAt: Infinity, outcome, eventIds: [] };
}

async function send(
  caller: Caller,
  manner: (typeof MANNERS)[number],
  key: string,
  operations: object[],
): Promise<Answer | undefined> {
  const publish = { method: 'POST', path: '/v1/publish', body: { operations }, key };
  switch (manner) {
    case 'publish':
      return caller.insist(publish);
    case 'doomed': {
      const body = { operations: [...operations, { op: 'create', type: 'Folder', objectId: SHARED_FOLDER }] };
      return caller.insist({ ...publish, body, mayAnswer: CONFLICT });
    }
    case 'impatient':
      return caller.attempt(publish);
    case 'repeated':
      return (await Promise.all([caller.insist(publish), caller.insist(publish)]))[1];
    case 'session': {
      const session = `/v1/sessions/${(await caller.insist({ method: 'POST', path: '/v1/sessions' })).body.id}`;
      await caller.insist({ ...publish, path: `${session}/operations`, key: `${key}-append` });
      return caller.insist({ method: 'POST', path: `${session}/save`, key });
    }
  }
}
