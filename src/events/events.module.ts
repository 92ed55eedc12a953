import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { EventsController } from './events.controller.js';
import { EventsService } from './events.service.js';
import { Horizon } from './horizon.js';
import { SaveSignal } from './save-signal.js';

@Module({
  imports: [DefinitionsModule],
  controllers: [EventsController],
  providers: [EventsService, Horizon, SaveSignal],
  exports: [EventsService, Horizon, SaveSignal],
})
export class EventsModule {}
