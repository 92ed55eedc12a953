import { Code, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { describeFilter, type Filter } from './filter-draft.ts';

const SHOWN_LENGTH = 120;

export function FiltersSummary({ filters }: { filters: Filter[] }): ReactNode {
  if (filters.length === 0) return null;
  return (
    <Group gap={4} mt={4}>
      {filters.map(describeFilter).map((text, index) => (
        <Code key={index}>{text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text}</Code>
      ))}
    </Group>
  );
}
