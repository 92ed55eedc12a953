/** Precedes a tenant's id, and then the path of a page: `/t/acme/events`. */
export const TENANT_PREFIX = 't';

/** The first segment of each of the dashboard's URLs. An unknown path outside these gets a 404. */
export const PAGE_PATHS = [
  'definitions',
  'subscriptions',
  'shared-subscriptions',
  'timers',
  'events',
  'objects',
  'publish',
  'deliveries',
  'users',
  'tenants',
  'rules',
  'sources',
  'audit',
  'inbox',
  'my-subscriptions',
  'preferences',
  'profile',
] as const;

export type PagePath = (typeof PAGE_PATHS)[number];

/** An empty page with a policy of its own, into which the dashboard puts captured mail. */
export const MAIL_FRAME_PATH = '/mail-frame';
export const MAIL_FRAME_SANDBOX = 'allow-same-origin allow-popups allow-popups-to-escape-sandbox';

/** The server replaces this text in the built page with a new nonce for each answer. */
export const NONCE_PLACEHOLDER = 'NONCE_PLACEHOLDER';
