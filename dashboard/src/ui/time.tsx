import { Text } from '@mantine/core';
import type { ReactNode } from 'react';

const DAY = { month: 'short', day: 'numeric' } as const;
const THIS_YEAR = new Intl.DateTimeFormat(undefined, {
  ...DAY,
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  hourCycle: 'h23',
});
const OTHER_YEAR = new Intl.DateTimeFormat(undefined, {
  ...DAY,
  year: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  hourCycle: 'h23',
});
const CURRENT_YEAR = new Date().getFullYear();

/** In the browser's time zone, with UTC on hover. */
export function Time({ value, dimmed }: { value: string; dimmed?: boolean }): ReactNode {
  const date = new Date(value);
  return (
    <Text component="time" inherit dateTime={value} title={value} c={dimmed ? 'dimmed' : undefined}>
      {(date.getFullYear() === CURRENT_YEAR ? THIS_YEAR : OTHER_YEAR).format(date)}
    </Text>
  );
}
