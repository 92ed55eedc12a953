import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { AuditModule } from '../audit/audit.module.js';
import { AuditResolver } from '../audit/audit.resolver.js';
import { AuthModule } from '../auth/auth.module.js';
import { AuthResolver } from '../auth/auth.resolver.js';
import { CredentialsResolver } from '../auth/credentials.resolver.js';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { DefinitionsResolver } from '../definitions/definitions.resolver.js';
import { DeliveriesResolver } from '../delivery/deliveries.resolver.js';
import { DeliveryModule } from '../delivery/delivery.module.js';
import { MailResolver } from '../delivery/email/mail.resolver.js';
import { RotationResolver } from '../delivery/webhook/rotation.resolver.js';
import { EventDetailResolver } from '../events/event-detail.resolver.js';
import { EventsModule } from '../events/events.module.js';
import { EventsResolver } from '../events/events.resolver.js';
import { ExplainModule } from '../explain/explain.module.js';
import { ExplainResolver } from '../explain/explain.resolver.js';
import { InboxModule } from '../inbox/inbox.module.js';
import { InboxResolver } from '../inbox/inbox.resolver.js';
import { LiveModule } from '../inbox/live/live.module.js';
import { LiveResolver } from '../inbox/live/live.resolver.js';
import { ObjectDetailResolver } from '../objects/object-detail.resolver.js';
import { ObjectsModule } from '../objects/objects.module.js';
import { ObjectsResolver } from '../objects/objects.resolver.js';
import { OverviewModule } from '../overview/overview.module.js';
import { OverviewResolver } from '../overview/overview.resolver.js';
import { PublishResolver } from '../publishing/publish.resolver.js';
import { PublishingModule } from '../publishing/publishing.module.js';
import { SessionsResolver } from '../publishing/sessions/sessions.resolver.js';
import { RulesModule } from '../rules/rules.module.js';
import { RulesResolver } from '../rules/rules.resolver.js';
import { SubscriptionsModule } from '../subscriptions/subscriptions.module.js';
import { SubscriptionsResolver } from '../subscriptions/subscriptions.resolver.js';
import { UserSubscriptionsResolver } from '../subscriptions/user-subscriptions.resolver.js';
import { UsersModule } from '../users/users.module.js';
import { UsersResolver } from '../users/users.resolver.js';
import { answerLongIntegersAsText } from './execution/long-integers.js';
import { GraphqlDriver } from './graphql.driver.js';
import { Links } from './links.js';

/** Each resolver lies in its feature's folder, beside the controller that does the same on REST. */
@Module({
  imports: [
    GraphQLModule.forRootAsync({
      driver: GraphqlDriver,
      imports: [AuthModule],
      useFactory: () => ({ autoSchemaFile: true, transformSchema: answerLongIntegersAsText }),
    }),
    AuditModule,
    AuthModule,
    DefinitionsModule,
    DeliveryModule,
    EventsModule,
    ExplainModule,
    InboxModule,
    LiveModule,
    ObjectsModule,
    OverviewModule,
    PublishingModule,
    RulesModule,
    SubscriptionsModule,
    UsersModule,
  ],
  providers: [
    Links,
    UsersResolver,
    AuthResolver,
    CredentialsResolver,
    DefinitionsResolver,
    UserSubscriptionsResolver,
    SubscriptionsResolver,
    PublishResolver,
    SessionsResolver,
    ObjectsResolver,
    ObjectDetailResolver,
    InboxResolver,
    LiveResolver,
    EventsResolver,
    EventDetailResolver,
    DeliveriesResolver,
    MailResolver,
    RotationResolver,
    RulesResolver,
    ExplainResolver,
    OverviewResolver,
    AuditResolver,
  ],
})
export class GraphqlModule {}
