import { type ClientOptions, type Operation, Tidings } from '../../src/client/index.js';
import type { Tidings as Server } from '../support/index.js';

export const attached = (objectId: string) =>
  ({ type: 'Document', objectId, event: 'Attached', data: { Status: 'Succeeded' } }) as const;

export const raises = (...objectIds: string[]): Operation[] =>
  objectIds.map((objectId) => ({ op: 'raise', ...attached(objectId) }));

/** A new user who may publish, and whose inbox gets each `Attached` from now on. */
export async function newWatcher(server: Server) {
  const { token, userId } = await server.user(undefined, { roles: ['subscriber', 'publisher'] });
  const connect = (options: Partial<ClientOptions> = {}) => new Tidings({ url: server.url, token, ...options });
  const tidings = connect();
  await tidings.me.subscribe({ type: 'Document', event: 'Attached' });
  /** The object ids in the inbox, oldest first. */
  const received = async () => (await tidings.me.inbox().all()).map(({ objectId }) => objectId).reverse();
  return { tidings, connect, received, userId };
}
