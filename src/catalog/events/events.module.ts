import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { ObjectsModule } from '../objects/objects.module.js';
import { EventDetailResolver, EventsResolver } from './events.resolver.js';
import { EventsService } from './events.service.js';
import { Horizon } from './horizon.js';

@Module({
  imports: [DefinitionsModule, ObjectsModule],
  providers: [EventsService, Horizon, EventsResolver, EventDetailResolver],
  exports: [EventsService, Horizon],
})
export class EventsModule {}
