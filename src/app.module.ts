import { type DynamicModule, Module } from '@nestjs/common';
import { AuditModule } from './identity/audit/audit.module.js';
import { AuthModule } from './identity/auth/auth.module.js';
import { TenantsModule } from './identity/tenants/tenants.module.js';
import { ChangesModule } from './platform/changes/changes.module.js';
import { CloudEventsModule } from './publish/cloudevents/cloudevents.module.js';
import { DefinitionsModule } from './catalog/definitions/definitions.module.js';
import { DeliveryWorkerModule } from './notify/delivery/delivery-worker.module.js';
import { MailPreviewModule } from './notify/delivery/preview/mail-preview.module.js';
import { DeliveryModule } from './notify/delivery/delivery.module.js';
import { EventsModule } from './catalog/events/events.module.js';
import { ExplainModule } from './admin/explain/explain.module.js';
import { graphqlModule } from './api/graphql-server/graphql.module.js';
import { InboxModule } from './notify/inbox/inbox.module.js';
import { LogModule } from './notify/log/log.module.js';
import { IndexingModule } from './catalog/events/indexing.module.js';
import { MetricsModule } from './platform/metrics/metrics.module.js';
import { MonitoringModule } from './admin/monitoring/monitoring.module.js';
import { ObjectsModule } from './catalog/objects/objects.module.js';
import { OverviewModule } from './admin/overview/overview.module.js';
import { type Platform, PlatformModule } from './platform/platform.module.js';
import { PreferencesModule } from './interests/preferences/preferences.module.js';
import { PublishingModule } from './publish/publishing.module.js';
import { ErasureModule } from './admin/erasure/erasure.module.js';
import { RetentionModule } from './admin/retention/retention.module.js';
import { RulesModule } from './interests/rules/rules.module.js';
import { TimersModule, TimerWorkerModule } from './publish/timers/timers.module.js';
import { SourcesModule, SourceWorkerModule } from './publish/sources/sources.module.js';
import { SubscriptionsModule } from './interests/subscriptions/subscriptions.module.js';
import { UsersModule } from './identity/users/users.module.js';
import { WebModule } from './admin/web/web.module.js';
import { SharedSubscriptionsModule } from './interests/shared-subscriptions/shared-subscriptions.module.js';
import { WatchesModule } from './interests/watches/watches.module.js';

export type ServerRole = 'all' | 'api' | 'worker';

/** AuthModule is among these because its guard checks every route, a worker's too. */
const SHARED_MODULES = [ChangesModule, MetricsModule, AuthModule, MonitoringModule];

const API_MODULES = [
  TenantsModule,
  UsersModule,
  DefinitionsModule,
  SubscriptionsModule,
  PreferencesModule,
  SharedSubscriptionsModule,
  WatchesModule,
  PublishingModule,
  ObjectsModule,
  InboxModule,
  EventsModule,
  LogModule,
  DeliveryModule,
  MailPreviewModule,
  RulesModule,
  TimersModule,
  ExplainModule,
  AuditModule,
  CloudEventsModule,
  SourcesModule,
  OverviewModule,
  graphqlModule(AuthModule),
  WebModule,
];

const WORKER_MODULES = [DeliveryWorkerModule, IndexingModule, RetentionModule, ErasureModule, TimerWorkerModule];

@Module({})
export class AppModule {
  static with(platform: Platform, role: ServerRole): DynamicModule {
    return {
      module: AppModule,
      imports: [
        PlatformModule.with(platform),
        ...SHARED_MODULES,
        ...(role === 'worker' ? [] : API_MODULES),
        ...(role === 'api' ? [] : WORKER_MODULES),
        ...(role === 'api' || platform.settings.sources.size === 0 ? [] : [SourceWorkerModule]),
      ],
    };
  }
}
