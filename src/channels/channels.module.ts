import { Module } from '@nestjs/common';
import { registerAllowances } from '../identity/auth/allowances.js';
import { CHANNEL_TYPES } from './channel-types.js';
import type { Channel } from './channel.js';
import { ChannelsService } from './channels.service.js';

registerAllowances(CHANNEL_TYPES.flatMap(({ allowance }) => allowance ?? []));

const modules = CHANNEL_TYPES.map(({ module }) => module);

@Module({
  imports: modules,
  providers: [
    {
      provide: ChannelsService,
      inject: CHANNEL_TYPES.map(({ service }) => service),
      useFactory: (...services: Channel[]) =>
        new ChannelsService(CHANNEL_TYPES.map((type, index) => ({ type, service: services[index]! }))),
    },
  ],
  exports: [ChannelsService, ...modules],
})
export class ChannelsModule {}
