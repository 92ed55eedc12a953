import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/**
 * The order of the folders, lowest rung first; the folders of one rung share a line. A folder may import only from the
 * rungs below its own. The same holds among the subfolders of a folder. `*` is every folder not named.
 */
const LADDERS = {
  src: [
    'platform client',
    'filters',
    'api',
    'identity',
    'catalog',
    'channels',
    'interests',
    'notify publish',
    'admin',
    'cli',
  ],
  'src/admin': ['backup', '*'],
  'src/api': ['schema', 'paging', 'graphql http', 'graphql-server'],
  'src/api/graphql-server': ['execution', 'transport'],
  'src/catalog': ['definitions', 'objects', 'events', 'entries wording'],
  'src/channels': ['webhook', '*'],
  'src/channels/email': ['feedback'],
  'src/cli': ['demo output', 'remote', 'files', 'transfer'],
  'src/identity': ['audit', 'tenants', 'users', 'auth'],
  'src/interests': ['subscriptions', '*'],
  'src/interests/subscriptions': ['matching'],
  'src/notify': ['names', 'inbox log', 'delivery'],
  'src/notify/delivery': ['decision links', 'preview workers'],
  'src/platform': ['text', 'settings', 'database', '*'],
  'src/publish': ['operations receipts', 'timing', 'save', 'cloudevents sessions timers', 'sources'],
  'src/publish/sources': ['kinds', 'rows', 'intake'],
  elements: ['connection look public', 'components'],
};

/** The zones of `no-restricted-paths` for a folder and all under it. */
function ladderZones(parent) {
  const entries = readdirSync(join(import.meta.dirname, parent), { withFileTypes: true });
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const rungOf = (folder) => {
    const rung = LADDERS[parent]?.findIndex((line) => line === '*' || line.split(' ').includes(folder)) ?? -1;
    if (rung < 0) throw new Error(`Give ${parent}/${folder} a rung in LADDERS, in eslint.config.js.`);
    return rung;
  };
  return folders.flatMap((folder) => [
    ...folders
      .filter((other) => other !== folder && rungOf(other) >= rungOf(folder))
      .map((other) => ({
        target: `${parent}/${folder}`,
        from: `${parent}/${other}`,
        message: `${other} is not below ${folder} in LADDERS, in eslint.config.js.`,
      })),
    ...ladderZones(`${parent}/${folder}`),
  ]);
}

/** These two assemble the features, so only the programs may import them. */
const ASSEMBLY_ZONE = { target: 'src/!(cli)/**', from: ['src/app.module.ts', 'src/server.ts'] };

/** Unit tests, and the data that several of them share, sit beside the code but are no part of the build. */
const UNIT_TESTS = ['src/**/*.spec.ts', 'src/**/*.fixture.ts'];

export default defineConfig(
  { ignores: ['**/dist', 'coverage', '**/*.generated.ts', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts', 'dashboard/**/*.{ts,tsx}', 'elements/**/*.ts'],
    ignores: UNIT_TESTS,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': [
        'error',
        { basePath: import.meta.dirname, zones: [...ladderZones('src'), ...ladderZones('elements'), ASSEMBLY_ZONE] },
      ],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    // These two run in browsers too, so nothing of the server may reach them.
    files: ['src/client/**/*.ts', 'src/filters/**/*.ts'],
    ignores: UNIT_TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns: ['node:*', '@nestjs/*', 'typeorm', 'pg'] }] },
  },
  { files: ['dashboard/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ['test/**/*.ts', ...UNIT_TESTS],
    languageOptions: { parserOptions: { projectService: false, project: 'test/tsconfig.json' } },
    // Tests read untyped JSON answers.
    rules: Object.fromEntries(
      [
        'explicit-any',
        'unsafe-argument',
        'unsafe-assignment',
        'unsafe-call',
        'unsafe-member-access',
        'unsafe-return',
      ].map((rule) => [`@typescript-eslint/no-${rule}`, 'off']),
    ),
  },
  { files: ['**/*.js'], extends: [tseslint.configs.disableTypeChecked] },
);
