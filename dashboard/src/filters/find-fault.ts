import { checkFilters } from '../../../src/filters/check-filters.ts';
import type { FilterCategory, FilterSchema } from '../../../src/filters/filter.ts';

export interface Fault {
  message: string;
  position?: number;
  /** The server accepts the condition all the same. */
  isWarning: boolean;
}

/** The first thing that the server would say of a condition, found by the server's own checks. */
export function findFault(condition: string, category: FilterCategory, schema: FilterSchema): Fault | undefined {
  if (condition.trim() === '') return undefined;
  const { errors, warnings } = checkFilters([{ category, condition }], schema, '');
  const finding = errors[0] ?? warnings[0];
  return finding && { message: finding.message, position: finding.position, isWarning: errors.length === 0 };
}
