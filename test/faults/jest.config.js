import base from '../../jest.config.js';

// Each file starts a PostgreSQL of its own, which it may stop.
const { globalSetup, globalTeardown, ...shared } = base;

export default {
  ...shared,
  rootDir: '../..',
  roots: ['<rootDir>/test/faults'],
  testPathIgnorePatterns: [],
  testTimeout: 480_000,
};
