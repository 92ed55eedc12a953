import { Any } from 'typeorm';
import type { ChannelType } from '../channel.js';
import { Device } from './device.entity.js';
import { PUSH_ALLOWANCE } from './push-allowance.js';
import { PushChannel } from './push.channel.js';
import { PushModule } from './push.module.js';

export const push: ChannelType = {
  name: 'push',
  allowance: PUSH_ALLOWANCE,
  can: { hold: true, skipRead: true, keepQuietHours: true, beShared: true },
  inputs: {},
  views: {},
  module: PushModule,
  service: PushChannel,
  present: () => ({}),
  // Each user is a destination of their own, so that one whose endpoints hang holds up nobody else.
  destinationOf: (_, user) => `devices/${user.key}`,
  async findReachable(store, userKeys) {
    const devices = await store.table(Device).find({ userKey: Any(userKeys) }, { select: { id: true, userKey: true } });
    return devices.map(({ userKey }) => userKey);
  },
};
