import { Module } from '@nestjs/common';
import { OutboxModule } from '../delivery/outbox.module.js';
import { Recipients } from './recipients.mirror.js';
import { UserAccess } from './user-access.js';
import { UsersController } from './users.controller.js';
import { UsersService } from './users.service.js';

@Module({
  imports: [OutboxModule],
  controllers: [UsersController],
  providers: [UsersService, UserAccess, Recipients],
  exports: [UsersService, UserAccess, Recipients],
})
export class UsersModule {}
