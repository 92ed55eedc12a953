import { Autocomplete, type AutocompleteProps, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAnswer } from '../api/use-answer.ts';
import { objectName } from '../ui/links.tsx';

/** An object's id. Any is allowed, since an application may keep its objects itself; the first stored ones are suggested. */
export function ObjectInput({
  objectType,
  ...props
}: AutocompleteProps & { objectType: string; value: string }): ReactNode {
  const objects =
    useAnswer('GET /v1/objects', { query: { type: objectType, limit: 200 } }, { enabled: objectType !== '' }).data
      ?.items ?? [];
  const names = new Map(
    objects.filter(({ type }) => type === objectType).map((object) => [object.objectId, objectName(object)]),
  );
  const sought = props.value.toLowerCase();
  return (
    <Autocomplete
      data={[...names]
        .filter((pair) => pair.join(' ').toLowerCase().includes(sought))
        .slice(0, 8)
        .map(([id]) => id)}
      filter={({ options }) => options}
      renderOption={({ option: { value } }) => (
        <Text>
          {names.get(value)}{' '}
          {names.get(value) !== value && (
            <Text span c="dimmed">
              {value}
            </Text>
          )}
        </Text>
      )}
      {...props}
    />
  );
}
