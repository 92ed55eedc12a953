import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/browser'],
  testPathIgnorePatterns: [],
<<<<<<< HEAD
=======
  testTimeout: 240_000,
>>>>>>> e4a7e64 (Test the dashboard in a browser, and its overview and pages over HTTP)
};
