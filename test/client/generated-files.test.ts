import { spawnSync } from 'node:child_process';
import { projectRoot } from '../support/cli.js';

test('openapi.json, schema.graphql and the types of the client describe the server as it is', () => {
  const options = { cwd: projectRoot, encoding: 'utf8' } as const;
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate.js', '--check'], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
