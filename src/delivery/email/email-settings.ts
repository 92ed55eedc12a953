import type { StoredChannel } from '../channel.js';
import type { Notice } from './notice.js';

export interface EmailSettings extends StoredChannel {
  to?: string;
  locale?: string;
  template?: string;
  /** Only in a delivery, never in a subscription. */
  notice?: Notice;
}
