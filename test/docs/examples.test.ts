import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/cli.js';
import { createDatabase, freePort, startTidings, type TestDatabase, useTidings } from '../support/index.js';
import { readPage } from './read-page.js';
import { runExamples } from './run-page.js';

const PAGE_TIMEOUT_MS = 180_000;
const APPLICATION = 'postgres://app@localhost/app';

/** The block that defines `api`, which a reader runs once for the whole manual. */
const API_FUNCTION = readPage(readFileSync(join(projectRoot, 'docs/first-calls.md'), 'utf8')).examples[0]!;

const markdownIn = (folder: string) =>
  readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

const databases: TestDatabase[] = [];
afterEach(() => Promise.all(databases.splice(0).map(({ drop }) => drop())));

async function newDatabaseUrl(): Promise<string> {
  const database = await createDatabase();
  databases.push(database);
  return database.url;
}

async function followPage(markdown: string): Promise<void> {
  const APPLICATION_URL = markdown.includes(APPLICATION) ? await newDatabaseUrl() : '';
  const { settings, startsServer, ...page } = readPage(markdown.replaceAll(APPLICATION, APPLICATION_URL));
  const examples = [API_FUNCTION, ...page.examples];
  if (startsServer) {
    const PORT = String(await freePort());
    const planned = { url: `http://127.0.0.1:${PORT}`, adminKey: '', output: () => '' };
    return runExamples(planned, examples, { APPLICATION_URL, PORT, DATABASE_URL: await newDatabaseUrl() });
  }
  const server = await startTidings({ env: settings });
  await runExamples(server, examples, { APPLICATION_URL }).finally(() => server.stop());
}

for (const file of ['.', 'docs'].flatMap(markdownIn)) {
  const markdown = readFileSync(join(projectRoot, file), 'utf8');
  if (readPage(markdown).examples.length === 0) continue;
  test(`the examples of ${file} do what it says`, () => followPage(markdown), PAGE_TIMEOUT_MS);
}

describe('the runner', () => {
  const server = useTidings();
  const block = (info: string, code: string) => `\`\`\`${info}\n${code}\n\`\`\`\n`;
  const health = block('sh run', 'curl http://127.0.0.1:3000/health/live');

  test.each([
    ['a failed command', block('sh run', 'false\ntrue'), /line 1 failed/],
    ['a refused request', block('sh run', 'curl $TIDINGS_URL/v1/users'), /unauthenticated/],
    ['a success that should fail', block('js run fails', '1'), /should have failed/],
    ['a GraphQL error', block('graphql run', '{ nothing }'), /line 1 failed/],
    ['other JSON', health + block('json output', '{"status": "bad"}'), /should have printed/],
    ['lines out of order', block('sh run', 'echo a; echo b') + block('text output', 'b\na'), /should have printed/],
  ])('notices %s', async (_, markdown, message) => {
    await expect(runExamples(server, readPage(markdown).examples)).rejects.toThrow(message);
  });

  test('passes variables on, and checks a background block last', async () => {
    const markdown = [
      block('sh run', 'WORD=ready'),
      block('sh run background', 'until [ -f go ]; do sleep 0.1; done; echo "$WORD to go"; sleep 100'),
      block('text output', 'ready … go'),
      block('text file=go', ''),
      health + block('json output', '{"status": "…"}'),
    ];
    await expect(runExamples(server, readPage(markdown.join('')).examples)).resolves.toBeUndefined();
  });
});
