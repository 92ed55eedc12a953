import { TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';

interface SearchInputProps {
  label: string;
  value: string | undefined;
  onChange: (value: string) => void;
}

/** Reports what is typed once the typing pauses. */
export function SearchInput({ label, value = '', onChange }: SearchInputProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const report = useDebouncedCallback(onChange, 300);
  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      // Room for the placeholder, which is its only visible label.
      miw={`min(100%, ${label.length}ch + 3rem)`}
      leftSection={<IconSearch size={16} />}
      value={typed ?? value}
      onChange={({ target }) => {
        setTyped(target.value);
        report(target.value.trim());
      }}
      onBlur={() => {
        report.flush();
        setTyped(undefined);
      }}
    />
  );
}
