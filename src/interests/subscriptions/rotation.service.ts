import { Injectable } from '@nestjs/common';
import { type Caller, requireAllowance } from '../../api/caller.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import type { StoredChannel } from '../../channels/message.js';
import { generateSecret } from '../../channels/webhook/webhook-secret.js';
import { isWebhook, WEBHOOK_ALLOWANCE, webhooksTo } from '../../channels/webhook/webhook-settings.js';
import { Database } from '../../platform/database/database.js';
import { invalidField } from '../../platform/problem.js';
import { lockMembers } from '../../identity/users/lock-users.js';
import { SubscriptionQueriesService } from './subscription-queries.service.js';
import { Subscription } from './subscription.entity.js';
import { DAY_SECONDS, type RotationInput } from './subscription.input.js';
import type { RotationView } from './subscription.view.js';
import { noteSubscriptions } from './subscription-store.js';

@Injectable()
export class RotationService {
  constructor(
    private readonly database: Database,
    private readonly queries: SubscriptionQueriesService,
  ) {}

  /** During the overlap a call carries both signatures, so the receiver can change over when it likes. */
  async rotate(caller: Caller, subscriptionId: string, input: RotationInput): Promise<RotationView> {
    requireAllowance(caller, WEBHOOK_ALLOWANCE, 'secret');
    const { secret = generateSecret(), overlapSeconds = DAY_SECONDS } = input;
    const overlapEndsAt = new Date(Date.now() + overlapSeconds * 1000);
    return this.database.for(caller).transaction(async (transaction) => {
      const { userKey } = await this.queries.find(caller, subscriptionId, transaction);
      await lockMembers(transaction, [userKey]);
      const { id, objectId, channels } = await this.queries.find(caller, subscriptionId, transaction);
      const url = input.url ?? onlyUrlOf(channels);
      const webhooks = webhooksTo(url, channels);
      if (webhooks.length === 0) throw invalidField('url', 'is not that of a webhook of this subscription');

      // A webhook that already has this secret is skipped, so that repeating the request does not end the overlap.
      const changing = webhooks.filter((one) => one.secret !== secret);
      for (const webhook of changing) {
        webhook.retiring = { secret: webhook.secret, expiresAt: overlapEndsAt.toISOString() };
        webhook.secret = secret;
      }
      await transaction.table(Subscription).update({ id }, { channels });
      noteSubscriptions(transaction, [{ id, objectId }]);
      if (changing.length > 0)
        await recordAudit(transaction, caller.userId, [{ action: 'webhook.rotated', target: id }]);
      const expiresAt = new Date(webhooks[0]?.retiring?.expiresAt ?? Date.now());
      return { url, secret: input.secret ? undefined : secret, overlapEndsAt: expiresAt };
    });
  }
}

function onlyUrlOf(channels: StoredChannel[]): string {
  const [only, another] = channels.filter(isWebhook);
  if (only && !another) return only.url;
  throw invalidField(
    'url',
    only ? 'is required, since the subscription has several webhooks' : 'there is no webhook in this subscription',
  );
}
