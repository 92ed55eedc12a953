/** What the suites have in common. The browser, fault and package suites have their own configuration under test/. */
export const shared = {
  rootDir: import.meta.dirname,
  testMatch: ['**/*.test.ts'],
  transform: {
    '\\.[jt]s$': [
      '@swc/jest',
      {
        jsc: {
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
          target: 'es2022',
        },
        module: { type: 'commonjs' },
      },
    ],
  },
  // This package is published only as an ES module.
  transformIgnorePatterns: ['/node_modules/(?!@badgateway/)'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  // Reading a global is slow inside jest's sandbox, and the property tests read these millions of times.
  sandboxInjectedGlobals: ['Array', 'Map', 'Math', 'Number', 'Object', 'Set', 'String', 'Symbol'],
  testEnvironment: '<rootDir>/test/support/environment.js',
};

/** Starts one PostgreSQL for the whole run, and migrates one database for the tests to copy. */
export const withDatabase = {
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
};

/** A third worker keeps two cores busy while a test waits for a timer. */
export const scheduling = { maxWorkers: 3, testSequencer: '<rootDir>/test/support/slowest-first.js' };

export default {
  ...scheduling,
  // These tests often wait for the server's timers.
  maxWorkers: 4,
  testTimeout: 180_000,
  projects: [
    { ...shared, displayName: 'unit', roots: ['<rootDir>/src'], testMatch: ['**/*.spec.ts'] },
    {
      ...shared,
      ...withDatabase,
      displayName: 'server',
      roots: ['<rootDir>/test'],
      testPathIgnorePatterns: ['<rootDir>/test/(browser|cluster|faults|package)/'],
    },
  ],
};
