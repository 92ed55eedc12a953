import { LIMITS } from '../../platform/limits.js';
import { DEFAULT_PAGE_SIZE } from './page.js';

/** Whether a page must end here, although its limit allows more items. */
export function isHeavy(items: number, bytes: number): boolean {
  return items >= DEFAULT_PAGE_SIZE && bytes >= LIMITS.pageBytes;
}

/**
 * Lowers a page's limit where its items, whose sizes come in the page's order, would fill too much memory. A page of the
 * usual size is not measured, which spares the common request a query.
 */
export async function limitBySize(limit: number, measure: () => Promise<{ bytes: number }[]>): Promise<number> {
  if (limit <= DEFAULT_PAGE_SIZE) return limit;
  let total = 0;
  const last = (await measure()).findIndex(({ bytes }, index) => isHeavy(index + 1, (total += bytes)));
  return last < 0 ? limit : Math.min(limit, last + 1);
}
