import { Select, type SelectProps, Text } from '@mantine/core';
import type { ReactNode } from 'react';

interface DefinitionSelectProps extends Omit<SelectProps, 'value' | 'onChange' | 'data'> {
  options: { name: string; description: string | null }[];
  value: string | undefined;
  onChange: (name: string) => void;
}

/** Picks a type or an event by its name, beside what the definitions say of it. Clearing it gives the empty name. */
export function DefinitionSelect({ options, value, onChange, ...props }: DefinitionSelectProps): ReactNode {
  const descriptions = new Map(options.map(({ name, description }) => [name, description]));
  // A link or an orphaned subscription can name what is not defined.
  if (value && !descriptions.has(value)) descriptions.set(value, 'Not in the definitions');
  return (
    <Select
      searchable
      selectFirstOptionOnChange
      allowDeselect={false}
      nothingFoundMessage="Nothing has that name"
      maxDropdownHeight={320}
      limit={200}
      data={[...descriptions.keys()]}
      value={value || null}
      onChange={(name) => onChange(name ?? '')}
      renderOption={({ option }) => (
        <div>
          <Text>{option.value}</Text>
          <Text size="xs" c="dimmed">
            {descriptions.get(option.value)}
          </Text>
        </div>
      )}
      {...props}
    />
  );
}
