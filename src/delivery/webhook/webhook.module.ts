import { Module } from '@nestjs/common';
import { WebhookClient } from './webhook-client.js';
import { WebhookHealth } from './webhook-health.js';
import { WebhookChannel } from './webhook.channel.js';

@Module({ providers: [WebhookChannel, WebhookClient, WebhookHealth], exports: [WebhookChannel] })
export class WebhookModule {}
