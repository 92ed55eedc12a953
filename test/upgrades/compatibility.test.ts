import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import { projectRoot } from '../support/cli.js';
import { openApiBreaks } from './openapi-breaks.js';
import { readFixture, releases } from './releases.js';

const openApi = readFileSync(join(projectRoot, 'openapi.json'), 'utf8');
const graphql = readFileSync(join(projectRoot, 'schema.graphql'), 'utf8');

function graphqlBreaks(before: string, after: string): string[] {
  return findBreakingChanges(buildSchema(before), buildSchema(after)).map(({ description }) => description);
}

describe.each(releases())('clients of release %s', (release) => {
  test('can use the REST API', () => {
    expect(openApiBreaks(JSON.parse(readFixture(release, 'openapi.json')), JSON.parse(openApi))).toEqual([]);
  });

  test('can use the GraphQL API', () => {
    expect(graphqlBreaks(readFixture(release, 'schema.graphql'), graphql)).toEqual([]);
  });
});

describe('a planted change', () => {
  type Change = (paths: any, schemas: any) => unknown;
  const eventsParameter = (paths: any, name: string) => paths['/v1/events'].get.parameters.find((p) => p.name === name);

  function breaksAfter(change: Change): string[] {
    const changed = JSON.parse(openApi);
    change(changed.paths, changed.components.schemas);
    return openApiBreaks(JSON.parse(openApi), changed);
  }

  test.each<[string, Change]>([
    ['POST /v1/publish is gone', (paths) => delete paths['/v1/publish']],
    ['POST /v1/sessions 201 is gone', (paths) => delete paths['/v1/sessions'].post.responses[201]],
    ['GET /health/live needs a credential', (paths) => (paths['/health/live'].get.security = [{ bearer: [] }])],
    ['query.since is gone', (paths) => (eventsParameter(paths, 'since').name = 'from')],
    ['query.type changed in whether it is required', (paths) => (eventsParameter(paths, 'type').required = true)],
    ['query.limit has a lower maximum', (paths) => (eventsParameter(paths, 'limit').schema.maximum = 10)],
    ['Operation.actor is gone', (_, { Operation }) => delete Operation.properties.actor],
    ['Operation.event changed in whether it is required', (_, { Operation }) => Operation.required.push('event')],
    ['Operation.op takes fewer values', (_, { Operation }) => Operation.properties.op.enum.pop()],
    [
      'Operation.parent changed in whether it may be null',
      (_, { Operation }) => delete Operation.properties.parent.nullable,
    ],
    ['SavedEvent.id changed type', (_, { SavedEvent }) => (SavedEvent.properties.id.type = 'integer')],
    [
      'SavedEvent.id changed in whether it may be null',
      (_, { SavedEvent }) => (SavedEvent.properties.id.nullable = true),
    ],
    ['SavedEvent.id changed in whether it is required', (_, { SavedEvent }) => SavedEvent.required.shift()],
  ])('is caught in OpenAPI: %s', (description, change) => {
    expect(breaksAfter(change)).toEqual([expect.stringContaining(description)]);
  });

  test('that only adds is let through', () => {
    const add: Change = (paths, { Operation, SavedEvent }) => {
      paths['/v1/news'] = paths['/v1/events'];
      Operation.properties.op.enum.push('touch');
      Operation.properties.note = SavedEvent.properties.note = { type: 'string' };
      SavedEvent.required.push('note');
    };
    expect(breaksAfter(add)).toEqual([]);
  });

  test.each([
    ['SavedEvent.recipients was removed', /(type SavedEvent \{.*?)recipients:/s, '$1told:'],
    ['A required field', /(input \w+ \{)/, '$1 extra: Int!'],
  ])('is caught in GraphQL: %s', (description, pattern, replacement) => {
    expect(graphqlBreaks(graphql, graphql.replace(pattern, replacement))).toEqual([
      expect.stringContaining(description),
    ]);
  });
});
