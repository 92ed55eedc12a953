import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../../catalog/definitions/definitions.module.js';
import { EventsModule } from '../../catalog/events/events.module.js';
import { WordingModule } from '../../catalog/wording/wording.module.js';
import { NamesModule } from '../names/names.module.js';
import { EventSummaries } from './event-summaries.js';
import { EventSummaryResolver } from './event-summary.resolver.js';
import { EventsController } from './events.controller.js';

/** The log as people read it. It stands above the catalog, which keeps the log, because its words need names. */
@Module({
  imports: [DefinitionsModule, EventsModule, NamesModule, WordingModule],
  controllers: [EventsController],
  providers: [EventSummaries, EventSummaryResolver],
})
export class LogModule {}
