import { Box, Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { formatCondition } from '../../../src/filters/format-condition.ts';
import type { FilterSchema } from '../../../src/filters/filter.ts';
import { ConditionInput } from '../filters/condition-input.tsx';
import { findFault } from '../filters/find-fault.ts';

interface ConditionSearchProps {
  schema: FilterSchema;
  value: string;
  onChange: (value: string) => void;
}

/** Text that is no condition is looked for in names. */
export function conditionFor(search: string): string {
  if (search.trim() === '' || search.includes('[')) return search.trim() && search;
  const pattern = `*${search.trim().replaceAll('\\', '\\\\')}*`;
  return formatCondition({
    kind: 'test',
    path: ['name'],
    operator: 'is_ilike',
    values: [{ text: pattern, quoted: true }],
  });
}

export function ConditionSearch({ schema, value, onChange }: ConditionSearchProps): ReactNode {
  const [edit, setEdit] = useState({ of: value, text: value });
  if (edit.of !== value) setEdit({ of: value, text: value });
  const { text } = edit;
  const found = text.includes('[') ? findFault(text, 'ON_PUBLISHER', schema) : undefined;
  // With no type chosen, no attribute is declared, and every one would get a warning.
  const fault = found?.isWarning && schema.attributes.size === 0 ? undefined : found;

  return (
    <Box
      component="form"
      display="flex"
      flex="3 1 20rem"
      style={{ gap: 10, alignItems: 'flex-start' }}
      onSubmit={(event) => {
        event.preventDefault();
        if (!fault || fault.isWarning) onChange(text);
      }}
    >
      <Box flex={1} miw={0}>
        <ConditionInput
          label="Name or condition"
          placeholder="A name, or [state == Draft]"
          value={text}
          fault={fault}
          onChange={(text) => setEdit({ of: value, text })}
        />
      </Box>
      <Button type="submit" variant="default">
        Search
      </Button>
    </Box>
  );
}
