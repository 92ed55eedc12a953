import { showSecret } from '../ui/show-secret.tsx';
import type { Subscription } from './subscription-draft.ts';

export function showNewSecrets({ channels }: Subscription): void {
  for (const { url, secret } of channels) if (secret) showSecret(`The signing secret of ${url}`, secret);
}
