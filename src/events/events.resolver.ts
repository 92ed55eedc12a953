import { Parent, Resolver } from '@nestjs/graphql';
import type { Caller } from '../auth/caller.js';
import { CurrentCaller } from '../auth/endpoint.js';
import { EventDefinitionView } from '../definitions/definition.view.js';
import { SpreadArgs } from '../graphql/arguments.js';
import { type Connection, connectionOf, toConnection } from '../graphql/connection.js';
import { LinkField, QueryField } from '../graphql/fields.js';
import { Links } from '../graphql/links.js';
import { ObjectView } from '../objects/object.view.js';
import { EventsQuery } from './event.input.js';
import { EventsService } from './events.service.js';
import { LoggedEventView, PublishedEventView } from './published-event.view.js';

@Resolver(() => PublishedEventView)
export class EventsResolver {
  constructor(
    private readonly service: EventsService,
    private readonly links: Links,
  ) {}

  @QueryField('inspect', 'The log, newest first.', connectionOf(LoggedEventView))
  events(@SpreadArgs() query: EventsQuery): Promise<Connection<LoggedEventView>> {
    return this.service.list(query).then(toConnection);
  }

  @LinkField('The object that raised it, as it is now, if Tidings stores it and you may read it.', ObjectView)
  publisher(
    @CurrentCaller() caller: Caller,
    @Parent() { type, objectId }: PublishedEventView,
  ): Promise<ObjectView | undefined> {
    return this.links.object(caller, { type, objectId });
  }

  @LinkField('What kind of event it is; null where the definitions have lost it.', EventDefinitionView)
  async definition(@Parent() { type, event }: PublishedEventView): Promise<EventDefinitionView | undefined> {
    return (await this.links.catalog()).types.get(type)?.events.get(event);
  }
}
