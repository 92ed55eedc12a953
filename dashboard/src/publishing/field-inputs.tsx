import { NativeSelect, SimpleGrid, Text, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { isWrittenAsJson, type Texts } from './operation-draft.ts';

interface FieldInputsProps {
  fields: Schemas['FieldDefinition'][];
  /** False where the stored object may hold what is required. */
  requires: boolean;
  texts: Texts;
  errorOf: (name: string) => string | undefined;
  onChange: (texts: Texts) => void;
}

/** An input for each declared argument or attribute, of the kind that its type needs. */
export function FieldInputs({ fields, requires, texts, errorOf, onChange }: FieldInputsProps): ReactNode {
  return (
    <SimpleGrid cols={{ base: 1, xs: 2 }}>
      {fields.map((field) => {
        const { name, type, required, description } = field;
        const shared = {
          label: (
            <>
              {name}{' '}
              <Text span size="xs" c="dimmed">
                {type}
              </Text>
            </>
          ),
          description,
          required: required && requires,
          error: errorOf(name),
          value: texts.get(name) ?? '',
          onChange: ({ target }: { target: { value: string } }) => onChange(new Map(texts).set(name, target.value)),
        };
        if (type === 'Boolean')
          return <NativeSelect key={name} {...shared} data={[{ value: '', label: 'Left out' }, 'true', 'false']} />;
        return (
          <TextInput
            key={name}
            {...shared}
            type={type === 'Date' ? 'datetime-local' : 'text'}
            placeholder={isWrittenAsJson(field) ? exampleOf(type) : undefined}
          />
        );
      })}
    </SimpleGrid>
  );
}

function exampleOf(type: string): string {
  if (type === 'Json') return 'Any JSON';
  const one = type.includes('ObjRef')
    ? '{"type": "…", "objectId": "…"}'
    : type.includes('String')
      ? '"a", "b"'
      : '1, 2';
  return type.endsWith('Array') ? `[${one}]` : one;
}
