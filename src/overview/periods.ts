import { DateTime, type DateTimeUnit } from 'luxon';

export const OVERVIEW_RANGES = ['hour', 'day', 'week', 'month'] as const;
export type OverviewRange = (typeof OVERVIEW_RANGES)[number];

const DIVISIONS: Record<OverviewRange, { unit: DateTimeUnit; count: number }> = {
  hour: { unit: 'minute', count: 60 },
  day: { unit: 'hour', count: 24 },
  week: { unit: 'day', count: 7 },
  month: { unit: 'day', count: 30 },
};

export interface Period {
  start: Date;
  end: Date;
}

/** Oldest first. The last one is still running. */
export function periodsOf(range: OverviewRange, timeZone: string): Period[] {
  const { unit, count } = DIVISIONS[range];
  const current = DateTime.now().setZone(timeZone).startOf(unit);
  const boundary = (index: number): Date => current.plus({ [unit]: index - count + 1 }).toJSDate();
  return Array.from({ length: count }, (_, index) => ({ start: boundary(index), end: boundary(index + 1) }));
}
