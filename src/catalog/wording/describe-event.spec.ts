import { readFileSync } from 'node:fs';
import type { Json } from '../../platform/json.js';
import { nameKey } from '../../platform/name-key.js';
import { buildCatalog } from '../definitions/build-catalog.js';
import { describeEvent, type EventInContext } from './describe-event.js';
import type { Names } from './names.js';
import { Wording } from './wording.js';

const text = '<Package Name="P"><Class Name="Task"><Attribute Name="due" Type="Date"/></Class></Package>';
const options = {
  catalog: buildCatalog([{ file: 'P.event', text }]).catalog,
  wording: new Wording('en', { noValue: '(none)' }, 'en', 'Asia/Tokyo'),
  links: new Map([['Task', 'https://example.test/{objectId}']]),
};

const modification: Partial<EventInContext> = {
  type: 'Task',
  lineage: ['Task'],
  objectId: 't1',
  event: 'ModifyObject',
  actor: 'ann',
  savedAt: new Date(0),
};

function describeChange(before: string | null, after: string, objectIsDeleted = false) {
  const event: Partial<EventInContext> = {
    ...modification,
    objectIsDeleted,
    attributes: { due: after },
    data: { Changed: ['due'], Previous: { due: before } },
  };
  return describeEvent(event as EventInContext, options);
}

test.each([
  [null, '2031-03-04', /^\(none\) → March 4, 2031$/],
  ['2031-03-04', '2031-03-04T20:00Z', /^March 4, 2031 → March 5, 2031.*05:00 GMT\+9$/],
  ['2031-03-04T20:00:01Z', '2031-03-04T20:00:02Z', /05:00:01 GMT\+9 → .*05:00:02 GMT\+9$/],
  ['2031-03-04T20:00:01.1Z', '2031-03-04T20:00:01.2Z', /20:00:01.1Z → .*20:00:01.2Z$/],
])('a Date attribute that goes from %s to %s reads %s', (before, after, shown) => {
  expect(describeChange(before, after).fields).toEqual([{ name: 'Due', value: expect.stringMatching(shown) }]);
});

test('an object has a link only until it is deleted', () => {
  expect(describeChange(null, '2031-03-04').object.url).toBe('https://example.test/t1');
  expect(describeChange(null, '2031-03-04', true).object.url).toBeUndefined();
});

test.each([
  ['en', 't1 was moved', 'Moved', 't1 was moved and changed'],
  ['de', 't1 wurde verschoben', 'Verschoben', 't1 wurde verschoben und geändert'],
  ['fr', 'Déplacement de t1', 'Déplacement', 'Déplacement et modification de t1'],
])('in %s a move reads "%s", and names no parent', (language, headline, label, withChanges) => {
  const words = JSON.parse(readFileSync(`templates/locales/${language}.json`, 'utf8'));
  const wording = new Wording(language, words, language, 'UTC');
  const describeMove = (data: EventInContext['data']) =>
    describeEvent({ ...modification, attributes: { size: 2 }, data } as EventInContext, { ...options, wording });
  const Previous = { $parent: { type: 'Task', objectId: 'secret' }, size: 1 };

  for (const data of [{ Previous }, { Previous: { $parent: null } }, {}] as EventInContext['data'][]) {
    expect(describeMove({ Changed: ['$parent'], ...data })).toMatchObject({ headline, label, fields: [], summary: '' });
  }
  expect(describeMove({ Changed: ['$parent', 'size'], Previous })).toMatchObject({
    headline: withChanges,
    fields: [{ name: 'Size', value: '1 → 2' }],
    summary: 'Size: 1 → 2',
  });
});

describe('ids and lists', () => {
  const people = { 1: 'Ann Lee', 2: 'Bob Marsh', 3: 'Ann Lee' };
  const names: Names = {
    references: [['people'], ['owner', 'id']].map((path) => ({ category: 'ON_PUBLISHER', path, refers: 'User' })),
    known: new Map([
      ...Object.entries(people).map(([objectId, name]) => [nameKey({ type: '', objectId }), name] as const),
      [nameKey({ type: 'Task', objectId: 'a' }), 'Paint'],
    ]),
  };
  const task = (objectId: string) => ({ type: 'Task', objectId });
  const summaryIn = (language: string, name: string, before: Json, after: Json) => {
    const words = JSON.parse(readFileSync(`templates/locales/${language}.json`, 'utf8'));
    const wording = new Wording(language, { ...words, field_due_at: 'deadline' }, language, 'UTC');
    const change = { attributes: { [name]: after }, data: { Changed: [name], Previous: { [name]: before } }, names };
    return describeEvent({ ...modification, ...change } as EventInContext, { ...options, wording }).summary;
  };

  test.each<[string, Json, Json, string]>([
    ['people', null, [1], 'People: Ann Lee was added'],
    ['people', [1, '2'], ['1'], 'People: Bob Marsh was removed'],
    ['people', [1, 2], null, 'People: Ann Lee and Bob Marsh were removed'],
    ['people', [1], [2, 'x'], 'People: Bob Marsh and x were added, Ann Lee was removed'],
    ['people', [], [1, 2, 4, 5, 6, 7, 8], 'People: Ann Lee, Bob Marsh, 4, 5, 6 … and 2 more were added'],
    ['people', [1, 2], [2, 1], 'People: Ann Lee, Bob Marsh → Bob Marsh, Ann Lee'],
    ['people', 1, 2, 'People: Ann Lee → Bob Marsh'],
    ['people', 1, 3, 'People: 1 → 3'],
    ['owner', null, { id: 2, rank: 1 }, 'Owner: (none) → {"id":"Bob Marsh","rank":1}'],
    ['next', task('b'), task('a'), 'Next: Task b → Paint'],
    ['next', [task('b')], [task('b'), task('a')], 'Next: Paint was added'],
    ['tags', ['1'], ['1', '2'], 'Tags: 2 was added'],
    ['tags', ['a', 'a'], ['a', 'b'], 'Tags: a, a → a, b'],
    ['point', [1, 2], [1, 3], 'Point: 1, 2 → 1, 3'],
    ['due_at', 1, 2, 'deadline: 1 → 2'],
  ])('%s from %j to %j reads "%s"', (name, before, after, shown) => {
    expect(summaryIn('en', name, before, after)).toBe(shown);
  });

  test.each([
    ['fr', 'People: ajout de Bob Marsh et x, retrait de Ann Lee'],
    ['de', 'People: Bob Marsh und x wurden hinzugefügt, Ann Lee wurde entfernt'],
  ])('in %s, a change to a list reads "%s"', (language, shown) => {
    expect(summaryIn(language, 'people', [1], [2, 'x'])).toBe(shown);
  });
});
