import { scheduling, shared, withDatabase } from '../../jest.config.js';
import { findLack } from './citus.js';

const lack = findLack();
if (lack) {
  console.error(lack);
  process.exit(1);
}

export default {
  rootDir: shared.rootDir,
  ...scheduling,
  testTimeout: 480_000,
  projects: [
    {
      ...shared,
      ...withDatabase,
      displayName: 'server',
      globalSetup: '<rootDir>/test/cluster/global-setup.js',
      roots: ['<rootDir>/test'],
      testPathIgnorePatterns: ['<rootDir>/test/(browser|cluster|faults|package)/'],
    },
    { ...shared, displayName: 'cluster', roots: ['<rootDir>/test/cluster'] },
  ],
};
