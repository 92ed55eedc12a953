import { Parent, Resolver } from '@nestjs/graphql';
import { type Caller, requirePermission } from '../auth/caller.js';
import { CurrentCaller } from '../auth/endpoint.js';
import { SpreadArgs } from '../graphql/arguments.js';
import { type Connection, connectionOf, toConnection } from '../graphql/connection.js';
import { DetailField, QueryField, withRoles } from '../graphql/fields.js';
import { View } from '../platform/schema/shape.js';
import { SubscriptionQueries } from '../subscriptions/subscription-queries.service.js';
import { TargetQuery } from '../subscriptions/subscription.input.js';
import { UserRefView } from '../users/user.view.js';
import { ObjectRef } from './object-ref.js';
import { ObjectsQuery } from './object.input.js';
import { ObjectView } from './object.view.js';
import { ObjectsService } from './objects.service.js';

@View('ObjectDetail', 'A stored object, with what lies under it and who watches it.')
class ObjectDetailView extends ObjectView {}

@Resolver(() => ObjectDetailView)
export class ObjectDetailResolver {
  constructor(
    private readonly objects: ObjectsService,
    private readonly subscriptions: SubscriptionQueries,
  ) {}

  @QueryField('signedIn', 'One stored object.', ObjectDetailView)
  object(@CurrentCaller() caller: Caller, @SpreadArgs() ref: ObjectRef): Promise<ObjectView> {
    return this.objects.get(caller, ref);
  }

  @DetailField('The objects directly under it that you may read.', connectionOf(ObjectView))
  children(
    @CurrentCaller() caller: Caller,
    @Parent() { type, objectId }: ObjectView,
    @SpreadArgs('parent', 'parentType', 'root') query: ObjectsQuery,
  ): Promise<Connection<ObjectView>> {
    return this.objects.list(caller, { ...query, parent: objectId, parentType: type }).then(toConnection);
  }

  @DetailField(withRoles('Who subscribes to this very object.', 'readSubscribers'), connectionOf(UserRefView))
  subscribers(
    @CurrentCaller() caller: Caller,
    @Parent() { type, objectId }: ObjectView,
    @SpreadArgs('type', 'objectId') query: TargetQuery,
  ): Promise<Connection<UserRefView>> {
    requirePermission(caller, 'readSubscribers');
    return this.subscriptions.listSubscribers({ ...query, type, objectId }).then(toConnection);
  }
}
