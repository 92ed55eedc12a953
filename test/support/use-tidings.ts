import { Tidings, type TidingsOptions } from './tidings.js';

type LateOptions = () => TidingsOptions | Promise<TidingsOptions>;

/**
 * One server for a test file or a `describe`. Its fields are set before the first test, so read them inside tests and
 * hooks. A function gives options that an earlier `beforeAll` prepares.
 */
export function useTidings(options: TidingsOptions | LateOptions = {}): Tidings {
  const tidings = new Tidings();
  beforeAll(async () => tidings.start(typeof options === 'function' ? await options() : options));
  afterAll(() => tidings.stop());
  return tidings;
}
