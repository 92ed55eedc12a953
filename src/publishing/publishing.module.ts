import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { OutboxModule } from '../delivery/outbox.module.js';
import { EventsModule } from '../events/events.module.js';
import { RulesModule } from '../rules/rules.module.js';
import { SubscriptionsModule } from '../subscriptions/subscriptions.module.js';
import { PublishController } from './publish.controller.js';
import { PublishService } from './publish.service.js';
import { SavePipeline } from './save/save-pipeline.js';
import { SaveStager } from './save/save-stager.js';
import { SessionsController } from './sessions/sessions.controller.js';
import { SessionsService } from './sessions/sessions.service.js';

@Module({
  imports: [DefinitionsModule, EventsModule, OutboxModule, RulesModule, SubscriptionsModule],
  controllers: [PublishController, SessionsController],
  providers: [PublishService, SessionsService, SavePipeline, SaveStager],
  exports: [PublishService, SessionsService, SavePipeline],
})
export class PublishingModule {}
