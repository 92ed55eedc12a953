import { oneOf, text } from '../../api/schema/kinds.js';
import type { ChannelType } from '../channel.js';
import { webhookUrl } from '../webhook/webhook-url.js';
import { CHAT_ALLOWANCE, CHAT_FORMATS, type ChatSettings } from './chat-settings.js';
import { ChatChannel } from './chat.channel.js';
import { ChatModule } from './chat.module.js';

const chatFormat = oneOf('ChatFormat', CHAT_FORMATS);

export const chat: ChannelType<ChatSettings> = {
  name: 'chat',
  allowance: CHAT_ALLOWANCE,
  can: { hold: true, beDisabled: true },
  inputs: {
    format: [chatFormat, 'the service. `slack` also serves Mattermost.'],
    url: [webhookUrl, 'the incoming webhook. A masked URL keeps the stored one.'],
  },
  views: {
    format: [chatFormat, 'the service.'],
    url: [text(), 'the incoming webhook, masked after the host.'],
  },
  module: ChatModule,
  service: ChatChannel,
  present: ({ format, maskedUrl }) => ({ format, url: maskedUrl }),
  destinationOf: ({ maskedUrl }) => maskedUrl,
};
