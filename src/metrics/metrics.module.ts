import { Global, Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.js';
import { DatabaseGauges } from './database-gauges.js';
import { MetricsController } from './metrics.controller.js';
import { Metrics } from './metrics.js';
import { MetricsService } from './metrics.service.js';

@Global()
@Module({
  imports: [AuthModule],
  controllers: [MetricsController],
  providers: [Metrics, MetricsService, DatabaseGauges],
  exports: [Metrics],
})
export class MetricsModule {}
