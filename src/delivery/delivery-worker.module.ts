import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { ObjectsModule } from '../objects/objects.module.js';
import { DigestLoader } from './digest/digest-loader.js';
import { MisspeltNames } from './email/misspelt-names.js';
import { OutboxModule } from './outbox.module.js';
import { Courier } from './queue/courier.js';
import { DeliveryWorker } from './queue/delivery-worker.js';
import { Leases } from './queue/leases.js';
import { MessageLoader } from './queue/message-loader.js';
import { Recorder } from './queue/recorder.js';
import { WakeUpJobs } from './queue/wake-up-jobs.js';

@Module({
  imports: [DefinitionsModule, ObjectsModule, OutboxModule],
  providers: [Courier, DeliveryWorker, DigestLoader, Leases, MessageLoader, MisspeltNames, Recorder, WakeUpJobs],
})
export class DeliveryWorkerModule {}
