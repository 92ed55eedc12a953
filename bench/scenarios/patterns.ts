import type { Laboratory } from '../harness/laboratory.js';
import { alternate, compare, type Result } from '../harness/rounds.js';
import { RECIPIENTS, sample, scattered, seedSubscriptions, seedUsers } from '../harness/workload.js';
import { Publisher } from '../harness/writers.js';
import { BATCH } from './publishing.js';

const FILTERS = 10_000;
const SLOTS = FILTERS / RECIPIENTS;

/** Five filters hold for each slot, and no two are the same text. `n` numbers the filter. */
const SLOT = `n / ${RECIPIENTS}`;
const pick = (forms: string[]): string =>
  `format((ARRAY['${forms.join("', '")}'])[1 + n % ${RECIPIENTS}], ${SLOT}, ${SLOT} + 1)`;
const CONDITIONS = {
  equalities: pick([
    '[project == P%1$s]',
    '[project == "P%1$s"]',
    '[size == %1$s]',
    '[size == %1$s.0]',
    '[name == N%1$s-draft-%1$s.pdf]',
  ]),
  patterns: pick([
    '[name is_like *-%1$s.pdf]',
    '[name is_like *draft-%1$s.pdf]',
    '[name is_like *N%1$s-*]',
    '[name is_like *t-%1$s.p*]',
    '[name is_like *-%1$s.*]',
  ]),
  ranges: pick([0, 1, 2, 3, 4].map((width) => `[size >= %1$s] and [size < %1$s.${width + 1}]`)),
};

export async function patterns(lab: Laboratory): Promise<Result[]> {
  const publishers: Publisher[] = [];
  async function contender(condition: string): Promise<() => Promise<number>> {
    const database = await lab.database(async (seeded) => {
      await seedUsers(seeded, FILTERS);
      await seedSubscriptions(seeded, { type: 'Document', count: FILTERS, user: 'n', condition });
    });
    const publisher = await Publisher.to(await lab.server(database), database, BATCH.connections);
    publishers.push(publisher);
    const nextSlot = scattered(SLOTS);
    return () =>
      publisher.rate(() => {
        const slot = nextSlot();
        const users = Array.from({ length: RECIPIENTS }, (_, nth) => RECIPIENTS * slot + nth);
        return sample('Document', slot, users);
      }, BATCH.events);
  }

  const rates = await alternate({
    equalities: await contender(CONDITIONS.equalities),
    patterns: await contender(CONDITIONS.patterns),
    ranges: await contender(CONDITIONS.ranges),
  });
  await Promise.all(publishers.map((publisher) => publisher.verify()));
  const baseline: [string, number] = ['10,000 equalities', rates.equalities];
  return [
    compare('10,000 suffix and infix patterns on one event', 'events/s', rates.patterns, baseline, '≥ 0.5×'),
    compare('10,000 numeric ranges on one event', 'events/s', rates.ranges, baseline, '≥ 0.5×'),
  ];
}
