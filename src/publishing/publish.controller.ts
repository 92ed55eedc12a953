import { Body, Controller, Post } from '@nestjs/common';
import type { Caller } from '../auth/caller.js';
import { CurrentCaller, Endpoint } from '../auth/endpoint.js';
import { OperationsInput } from './operations/operation.input.js';
import { PublishService } from './publish.service.js';
import { IdempotencyKey } from './receipts/idempotency-key.js';
import { SaveView } from './save/save.view.js';

@Controller('v1/publish')
export class PublishController {
  constructor(private readonly publishing: PublishService) {}

  @Post()
  @Endpoint('publish', 'Save and publish operations in one call', { type: SaveView })
  publish(
    @CurrentCaller() caller: Caller,
    @Body() { operations }: OperationsInput,
    @IdempotencyKey() key?: string,
  ): Promise<SaveView> {
    return this.publishing.publish(caller, operations, key);
  }
}
