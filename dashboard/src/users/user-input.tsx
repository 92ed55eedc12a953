import { Autocomplete, type AutocompleteProps, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useAnswer } from '../api/use-answer.ts';

/** A user's id, with suggestions by id, name or address. */
export function UserInput(props: AutocompleteProps & { value: string }): ReactNode {
  const [search] = useDebouncedValue(props.value, 200);
  const users =
    useAnswer(
      'GET /v1/users',
      { query: { search: search || undefined, limit: 8 } },
      { placeholderData: keepPreviousData },
    ).data?.items ?? [];
  return (
    <Autocomplete
      data={users.map(({ id }) => id)}
      filter={({ options }) => options}
      renderOption={({ option }) => (
        <Text>
          {option.value}{' '}
          <Text span c="dimmed">
            {users.find(({ id }) => id === option.value)?.name}
          </Text>
        </Text>
      )}
      {...props}
    />
  );
}
