import { Module } from '@nestjs/common';
import { UsersModule } from '../users/users.module.js';
import { DeliveriesController } from './deliveries.controller.js';
import { DeliveriesService } from './deliveries.service.js';
import { LinkPagesController } from './email/link-pages.controller.js';
import { LinkPagesService } from './email/link-pages.service.js';
import { MailController } from './email/mail.controller.js';
import { MailService } from './email/mail.service.js';
import { OutboxModule } from './outbox.module.js';
import { RotationController } from './webhook/rotation.controller.js';
import { RotationService } from './webhook/rotation.service.js';

@Module({
  imports: [OutboxModule, UsersModule],
  controllers: [DeliveriesController, LinkPagesController, MailController, RotationController],
  providers: [DeliveriesService, LinkPagesService, MailService, RotationService],
  exports: [DeliveriesService, MailService, RotationService],
})
export class DeliveryModule {}
