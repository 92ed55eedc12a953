import base from '../../jest.config.js';

// Nothing here uses the shared database: each install brings its own.
const { globalSetup, globalTeardown, testPathIgnorePatterns, ...shared } = base;

export default { ...shared, rootDir: '../..', roots: ['<rootDir>/test/package'], testTimeout: 120_000 };
