import { randomUUID } from 'node:crypto';
import type { Tidings, UserApi } from '../support/index.js';

export interface Watcher extends UserApi {
  /** Operations whose events reach this user alone. */
  news(objectIds: string[], attributes?: object): { operations: object[] };
}

export async function createWatcher(tidings: Tidings, fields: object = {}): Promise<Watcher> {
  const user = await tidings.user(randomUUID(), fields);
  await user.post('/v1/users/me/subscriptions', { type: 'Document', event: 'Attaching' });
  const readers = [`user:${user.userId}`];
  const news = (objectIds: string[], attributes = {}) => ({
    operations: objectIds.map((objectId) => ({
      op: 'raise',
      type: 'Document',
      objectId,
      event: 'Attaching',
      attributes,
      readers,
    })),
  });
  return Object.assign(user, { news });
}

export function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
}
