import type { Allowance } from '../../api/caller.js';

export const PUSH_ALLOWANCE: Allowance = { name: 'push', destination: 'a device for push' };
