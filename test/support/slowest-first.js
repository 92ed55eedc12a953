import jestSequencer from '@jest/test-sequencer';

const Sequencer = jestSequencer.default ?? jestSequencer;
const SLOW = /(docs\/examples|browser\/every-page|faults\/storm|startup\/(crashes|prepare|embedded))\.test\.ts$/;

/** On a first run Jest starts the largest files first, so these short but slow ones would run last, on one core. */
export default class SlowestFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    return sorted.toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path));
  }
}
