/** The first segment of each of the dashboard's URLs. Any other path is the API's, and keeps its problem document. */
export const PAGE_PATHS = [
  'definitions',
  'subscriptions',
  'events',
  'objects',
  'publish',
  'deliveries',
  'users',
  'rules',
  'audit',
  'inbox',
  'my-subscriptions',
  'profile',
] as const;

export type PagePath = (typeof PAGE_PATHS)[number];

/** An empty page with a policy of its own, into which the dashboard puts captured mail. */
export const MAIL_FRAME_PATH = '/mail-frame';
export const MAIL_FRAME_SANDBOX = 'allow-same-origin allow-popups allow-popups-to-escape-sandbox';

/** Stands in the built page wherever the nonce of each answer goes. */
export const NONCE_PLACEHOLDER = 'NONCE_PLACEHOLDER';
