import { Batcher } from './batcher.js';

/** Submits these weights at one moment. Gives the batches that ran, and how many of them ran at once. */
async function batchesOf(weights: number[], lanes: number) {
  const batches: number[][] = [];
  let [running, atOnce] = [0, 0];
  const run = async (items: number[]) => {
    batches.push(items);
    atOnce = Math.max(atOnce, ++running);
    for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate);
    running--;
    return items;
  };
  const batcher = new Batcher(run, { lanes, weigh: (weight) => weight, overlap: { weight: 50, afterMs: 60_000 } });
  expect(await Promise.all(weights.map((weight) => batcher.submit(weight)))).toEqual(weights);
  return { batches: batches.map((batch) => batch.join('+')), atOnce };
}

test.each([
  ['shares heavy work among the free lanes', [101, 102, 100, 99], 2, ['101+102', '100+99'], 2],
  ['keeps light work in one batch', [1, 2, 3, 4], 2, ['1+2+3+4'], 1],
  ['lets a light rest wait for the running batch', [30, 30, 5], 2, ['30+30', '5'], 1],
  ['gives a lone lane all that waits', [100, 200, 300], 1, ['100+200+300'], 1],
  ['closes a batch at its greatest weight', [600, 600, 600, 600, 600], 2, ['600+600', '600+600', '600'], 2],
])('%s', async (_what, weights, lanes, batches, atOnce) => {
  expect(await batchesOf(weights, lanes)).toEqual({ batches, atOnce });
});
