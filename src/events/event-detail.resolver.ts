import { Parent, Resolver } from '@nestjs/graphql';
import type { Caller } from '../auth/caller.js';
import { CurrentCaller } from '../auth/endpoint.js';
import { DeliveriesService } from '../delivery/deliveries.service.js';
import { DeliveriesQuery } from '../delivery/delivery.input.js';
import { DeliveryView } from '../delivery/delivery.view.js';
import { SpreadArgs, TextArg } from '../graphql/arguments.js';
import { type Connection, connectionOf, toConnection } from '../graphql/connection.js';
import { DetailField, QueryField } from '../graphql/fields.js';
import { PageQuery } from '../platform/paging/page.js';
import { View } from '../platform/schema/shape.js';
import { UserRefView } from '../users/user.view.js';
import { EventsService } from './events.service.js';
import { LoggedEventView } from './published-event.view.js';

@View('EventDetail', 'A published event in the log, with who was told of it and how.')
class EventDetailView extends LoggedEventView {}

@Resolver(() => EventDetailView)
export class EventDetailResolver {
  constructor(
    private readonly events: EventsService,
    private readonly outgoing: DeliveriesService,
  ) {}

  @QueryField('inspect', 'One published event.', EventDetailView)
  event(@TextArg('id', 'The id of the event.') id: string): Promise<LoggedEventView> {
    return this.events.get(id);
  }

  @DetailField('Those who were told, and whom you may act for.', connectionOf(UserRefView))
  recipientUsers(
    @CurrentCaller() caller: Caller,
    @Parent() { id }: LoggedEventView,
    @SpreadArgs() query: PageQuery,
  ): Promise<Connection<UserRefView>> {
    return this.events.listRecipients(caller, id, query).then(toConnection);
  }

  @DetailField('The messages that carry it, newest first.', connectionOf(DeliveryView))
  deliveries(
    @Parent() { id }: LoggedEventView,
    @SpreadArgs('eventId') query: DeliveriesQuery,
  ): Promise<Connection<DeliveryView>> {
    return this.outgoing.list({ ...query, eventId: id }).then(toConnection);
  }
}
