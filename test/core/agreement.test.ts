import fc from 'fast-check';
import { compileFilters } from '../../src/filters/compile-filters.js';
import { stringifyJson } from '../../src/platform/json.js';
import * as arbitrary from '../../src/filters/arbitraries.fixture.js';
import { schemaOf } from '../../src/filters/subjects.fixture.js';
import { eventually, tempFolder, useTidings } from '../support/index.js';
import { onPublisher } from './operations.js';

const DEFINITIONS = `<Package Name="P">
  <Class Name="Thing"><Attribute Name="due" Type="Date"/></Class>
  <Class Name="Base"><Attribute Name="due" Type="Date"/></Class><Class Name="Other" Extends="Base"/>
</Package>`;
const tidings = useTidings(() => ({ env: { TIDINGS_EVENT_DEFS: tempFolder({ 'P.event': DEFINITIONS }) } }));

test('the indexed matcher, a plain scan and the object query agree on random conditions and data', async () => {
  const { admin } = tidings;
  const conditions = fc.sample(arbitrary.conditionText, { seed: 11, numRuns: 150 });
  const objects = fc.sample(arbitrary.attributes, { seed: 12, numRuns: 200 });
  const schema = schemaOf({ due: 'Date' });

  await admin.post('/v1/users', { items: conditions.map((_, n) => ({ id: `u${n}` })) });
  const items = conditions.map((text, n) => ({
    userId: `u${n}`,
    type: 'Thing',
    event: 'CreateObject',
    filters: onPublisher(text),
  }));
  await admin.post('/v1/subscriptions', { items });
  const operations = objects.map((attributes, n) => ({ op: 'create', type: 'Thing', objectId: `${n}`, attributes }));
  await admin.post('/v1/publish', stringifyJson({ operations }));

  const numbersAt = async (path: string) =>
    (await admin.list(path)).map(({ objectId }) => Number(objectId)).sort((a, b) => a - b);
  let held = 0;
  for (const [n, condition] of conditions.entries()) {
    const filters = compileFilters([{ category: 'ON_PUBLISHER', condition }]);
    const scanned = objects.flatMap((attributes, id) => (filters.matches({ attributes, data: {}, schema }) ? id : []));
    expect({
      condition,
      matched: await numbersAt(`/v1/users/u${n}/inbox?limit=1000`),
      queried: await numbersAt(`/v1/objects?type=Thing&limit=1000&where=${encodeURIComponent(condition)}`),
    }).toEqual({ condition, matched: scanned, queried: scanned });
    held += scanned.length;
  }
  const share = held / (conditions.length * objects.length);
  expect(share).toBeGreaterThan(0.1);
  expect(share).toBeLessThan(0.9);
});

describe('among thousands of objects', () => {
  const objects = fc.sample(arbitrary.attributes, { seed: 13, numRuns: 300 });
  const idsWhere = async (condition: string, limit = 1000) =>
    (await tidings.admin.list(`/v1/objects?type=Other&limit=${limit}&where=${encodeURIComponent(condition)}`)).map(
      ({ objectId }) => objectId,
    );
  const save = (operations: object[]) => tidings.admin.post('/v1/publish', stringifyJson({ operations }));

  // The last 1,100 of these share a value, which is too many to look up at once.
  beforeAll(() =>
    save(
      Array.from({ length: 1600 }, (_, n) => {
        const attributes = { filler: n, late: n >= 500 };
        return { op: 'create', type: 'Base', objectId: `${10_000 + n}`, attributes };
      }),
    ),
  );

  test.each([1, 600])('a value that many objects have is found in order, %i at a time', async (limit) => {
    const path = `/v1/objects?type=Base&limit=${limit}&where=${encodeURIComponent('[late == true]')}`;
    const first = await tidings.admin.get(path);
    const second = await tidings.admin.get(`${path}&cursor=${first.nextCursor}`);
    const found = [...first.items, ...second.items].map(({ attributes }) => attributes.filler);
    expect(found).toEqual(Array.from({ length: Math.min(2 * limit, 1100) }, (_, n) => 500 + n));
  });

  test('the index misses nothing, whether the objects came with their terms or were given them later', async () => {
    await save(objects.map((attributes, n) => ({ op: 'create', type: 'Other', objectId: `${n}`, attributes })));
    const schema = schemaOf({ due: 'Date' });
    const conditions = fc.sample(
      arbitrary.conditionText.filter((text) => /[=<>]|is_in/.test(text)),
      { seed: 14, numRuns: 120 },
    );
    const expectAgreement = async (some: string[]) => {
      for (const condition of some) {
        const filters = compileFilters([{ category: 'ON_PUBLISHER', condition }]);
        const ids = objects.flatMap((attributes, n) =>
          filters.matches({ attributes, data: {}, schema }) ? `${n}` : [],
        );
        expect([condition, await idsWhere(condition, 70)]).toEqual([condition, ids.sort()]);
      }
    };
    await expectAgreement(conditions);

    const readTerms = () => tidings.database.query('SELECT terms FROM objects ORDER BY type, object_id');
    const saved = await readTerms();
    await tidings.database.query(`UPDATE objects SET terms = DEFAULT WHERE type = 'Other'`);
    await expectAgreement(conditions.slice(0, 10));
    await tidings.restart();
    await eventually(async () => expect(await readTerms()).toEqual(saved));
  });

  test('the index follows a change, and finds a value in a long array', async () => {
    const object = { type: 'Other', objectId: 'changing' };
    await save([{ op: 'create', ...object, attributes: { state: 'old' } }]);
    const sizes = Array.from({ length: 500 }, (_, size) => ({ size }));
    await save([{ op: 'update', ...object, attributes: { state: 'new', parts: sizes } }]);
    expect(await idsWhere('[state == old]')).toEqual([]);
    expect(await idsWhere('[state == new] and [parts.size == 499]')).toEqual(['changing']);
    expect(await idsWhere('[parts.size == 500]')).toEqual([]);
  });

  test('a range finds numbers, dates and text, and a list whose values each meet one end', async () => {
    const ages = { low: -0.5, five: 5, near: 5.0000001, list: [1, 9], text: '55', date: '5001-01-01T00:00:00Z' };
    const dues = { early: '2040-01-01T00:30:00+01:00', late: '2039-12-31T23:30:00-01:00' };
    await save([
      ...Object.entries(ages).map(([objectId, age]) => ({
        op: 'create',
        type: 'Other',
        objectId,
        attributes: { age },
      })),
      ...Object.entries(dues).map(([objectId, due]) => ({
        op: 'create',
        type: 'Other',
        objectId,
        attributes: { due },
      })),
    ]);
    expect(await idsWhere('[age < 0]')).toEqual(['low']);
    expect(await idsWhere('[age > 5] and [age < 6]')).toEqual(['date', 'list', 'near', 'text']);
    expect(await idsWhere('[age >= 5] and [age <= 5]')).toEqual(['five', 'list']);
    expect(await idsWhere('[due > 2040-01-01] and [due < 2040-01-02]')).toEqual(['late']);
  });

  test('pages run through subtypes in order, with each object once', async () => {
    for (const query of ['', `&where=${encodeURIComponent('[filler >= 0] or [filler is_null]')}`]) {
      const found = await tidings.admin.list(`/v1/objects?type=Base&limit=700${query}`);
      const stored = await tidings.database.query(
        `SELECT type, object_id AS "objectId" FROM objects WHERE type <> 'Thing' ORDER BY 1, 2`,
      );
      expect(found.map(({ type, objectId }) => ({ type, objectId }))).toEqual(stored);
    }
  });
});
