import type { InboxEntry } from '../../client/index.js';

export const ENTRY_HEADINGS = ['SAVED (UTC)', 'TYPE', 'EVENT', 'OBJECT', 'ACTOR', 'DATA'];

export function entryCells({ savedAt, type, event, objectId, attributes, actor, data }: InboxEntry): string[] {
  const object = typeof attributes.name === 'string' ? `${attributes.name} (${objectId})` : objectId;
  const values = Object.keys(data).length > 0 ? JSON.stringify(data) : '';
  return [savedAt.slice(0, 19).replace('T', ' '), type, event, object, actor, values];
}
