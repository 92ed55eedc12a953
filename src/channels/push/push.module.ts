import { Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { serveScript } from '../../api/http/serve-script.js';
import { DefinitionsModule } from '../../catalog/definitions/definitions.module.js';
import { WordingModule } from '../../catalog/wording/wording.module.js';
import { UsersModule } from '../../identity/users/users.module.js';
import { WebhookModule } from '../webhook/webhook.module.js';
import { DevicesService } from './devices.service.js';
import { PushChannel } from './push.channel.js';
import { PushController } from './push.controller.js';
import { PushResolver } from './push.resolver.js';
import { Vapid } from './vapid.js';

@Module({
  imports: [DefinitionsModule, UsersModule, WebhookModule, WordingModule],
  controllers: [PushController],
  providers: [DevicesService, PushChannel, PushResolver, Vapid],
  exports: [PushChannel],
})
export class PushModule implements OnModuleInit {
  constructor(private readonly http: HttpAdapterHost<FastifyAdapter>) {}

  onModuleInit(): void {
    void this.http.httpAdapter.getInstance<FastifyInstance>().register(serveScript, { file: 'push-worker.js' });
  }
}
