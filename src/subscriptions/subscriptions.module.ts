import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { OutboxModule } from '../delivery/outbox.module.js';
import { UsersModule } from '../users/users.module.js';
import { Matcher } from './matching/matcher.js';
import { Watches } from './matching/watches.mirror.js';
import { SubscribeService } from './subscribe.service.js';
import { SubscriptionQueries } from './subscription-queries.service.js';
import { SubscriptionsController } from './subscriptions.controller.js';
import { UnsubscribeService } from './unsubscribe.service.js';
import { UserSubscriptionsController } from './user-subscriptions.controller.js';

const SERVICES = [SubscribeService, UnsubscribeService, SubscriptionQueries, Matcher, Watches];

@Module({
  imports: [DefinitionsModule, OutboxModule, UsersModule],
  controllers: [UserSubscriptionsController, SubscriptionsController],
  providers: SERVICES,
  exports: SERVICES,
})
export class SubscriptionsModule {}
