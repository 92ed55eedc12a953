import type { Answer } from '../../support/index.js';
import type { Caller } from './caller.js';
import { type SaveRecord, SHARED_FOLDER } from './history.js';
import type { Random } from './random.js';

const CONFLICT = 409;
const MANNERS = ['publish', 'publish', 'publish', 'session', 'session', 'repeated', 'impatient', 'doomed'] as const;

/** Each save makes three events. All publishers update one folder, so they contend for it. */
export async function saveOnce(caller: Caller, random: Random, publisher: string, number: number): Promise<SaveRecord> {
  const name = `save-${publisher}-${number}`;
  const manner = random.pick(MANNERS);
  const isMailed = random.below(8) === 0;
  const document = { type: 'Document', objectId: name };
  const operations = [
    { op: 'create', ...document, attributes: { name } },
    { op: 'update', type: 'Folder', objectId: SHARED_FOLDER, attributes: { last: name, [publisher]: name } },
    { op: 'raise', ...document, event: 'Attached', data: { Status: isMailed ? 'Succeeded' : 'Failed' } },
    ...(manner === 'doomed' ? [{ op: 'create', type: 'Folder', objectId: SHARED_FOLDER }] : []),
  ];

  const sentAt = performance.now();
  const answer = await send(caller, manner, name, operations);
  const outcome = !answer ? 'unknown' : answer.status === CONFLICT ? 'refused' : 'acknowledged';
  const eventIds = answer?.body.events?.map(({ id }) => id) ?? [];
  return { name, isMailed, sentAt, answeredAt: performance.now(), outcome, eventIds };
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
    case 'doomed':
      return caller.insist({ ...publish, mayAnswer: CONFLICT });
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
