import { type DynamicModule, Module } from '@nestjs/common';
import { AuditModule } from './audit/audit.module.js';
import { AuthModule } from './auth/auth.module.js';
import { DefinitionsModule } from './definitions/definitions.module.js';
import { EventsModule } from './events/events.module.js';
import { ExplainModule } from './explain/explain.module.js';
import { InboxModule } from './inbox/inbox.module.js';
import { ObjectsModule } from './objects/objects.module.js';
import { HealthModule } from './platform/health/health.module.js';
import { type Platform, PlatformModule } from './platform/platform.module.js';
import { PublishingModule } from './publishing/publishing.module.js';
import { RulesModule } from './rules/rules.module.js';
import { SubscriptionsModule } from './subscriptions/subscriptions.module.js';
import { UsersModule } from './users/users.module.js';

export type ServerRole = 'all' | 'api' | 'worker';

const SHARED_MODULES = [
  // Its guard stands before every route.
  AuthModule,
  HealthModule,
];

const API_MODULES = [
  UsersModule,
  DefinitionsModule,
  SubscriptionsModule,
  PublishingModule,
  ObjectsModule,
  InboxModule,
  EventsModule,
  RulesModule,
  ExplainModule,
  AuditModule,
];

const WORKER_MODULES: [] = [];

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
      ],
    };
  }
}
