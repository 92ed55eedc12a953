import { Controller, Get, Param, Query } from '@nestjs/common';
import type { Caller } from '../../api/caller.js';
import { CurrentCaller, Endpoint } from '../../api/endpoint.js';
import { pageOf } from '../../api/paging/page-of.js';
import { type Page, PageQuery } from '../../api/paging/page.js';
import { EventsService } from '../../catalog/events/events.service.js';
import { LoggedEventView } from '../../catalog/events/published-event.view.js';
import { UserRefView } from '../../identity/users/user.view.js';
import { EventSummaries } from './event-summaries.js';
import { LogQuery } from './log.input.js';

@Controller('v1/events')
export class EventsController {
  constructor(
    private readonly events: EventsService,
    private readonly summaries: EventSummaries,
  ) {}

  @Get()
  @Endpoint('inspect', 'Read the log, newest first', { type: pageOf(LoggedEventView) })
  async list(@CurrentCaller() caller: Caller, @Query() query: LogQuery): Promise<Page<LoggedEventView>> {
    const page = await this.events.list(caller, query);
    if (query.summaries) {
      await Promise.all(page.items.map(async (event) => (event.summary = await this.summaries.of(caller, event))));
    }
    return page;
  }

  @Get(':id')
  @Endpoint('inspect', 'Read a published event', { type: LoggedEventView })
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<LoggedEventView> {
    return this.events.get(caller, id);
  }

  @Get(':id/recipients')
  @Endpoint('inspect', 'List who was told of an event', { type: pageOf(UserRefView) })
  listRecipients(
    @CurrentCaller() caller: Caller,
    @Param('id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<UserRefView>> {
    return this.events.listRecipients(caller, id, query);
  }
}
