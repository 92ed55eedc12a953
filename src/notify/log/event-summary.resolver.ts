import { Parent, Resolver } from '@nestjs/graphql';
import type { Caller } from '../../api/caller.js';
import { CurrentCaller } from '../../api/endpoint.js';
import { LinkField } from '../../api/graphql/fields.js';
import { LoggedEventView, SUMMARY } from '../../catalog/events/published-event.view.js';
import { EventSummaries } from './event-summaries.js';

@Resolver(() => LoggedEventView)
export class EventSummaryResolver {
  constructor(private readonly summaries: EventSummaries) {}

  @LinkField(SUMMARY, String)
  summary(@CurrentCaller() caller: Caller, @Parent() event: LoggedEventView): Promise<string | undefined> {
    return this.summaries.of(caller, event);
  }
}
