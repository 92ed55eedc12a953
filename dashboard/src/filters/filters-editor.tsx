import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { FilterCategory, FilterSchema } from '../../../src/filters/filter.ts';
import { fieldsOf } from '../../../src/filters/paths.ts';
import { AddButton } from '../ui/form-card.tsx';
import { FilterCard } from './filter-card.tsx';
import { blankDraft, type FilterDraft } from './filter-draft.ts';

interface FiltersEditorProps {
  schema: FilterSchema;
  drafts: FilterDraft[];
  onChange: (drafts: FilterDraft[]) => void;
}

export function FiltersEditor({ schema, drafts, onChange }: FiltersEditorProps): ReactNode {
  const add = (category: FilterCategory) => () => {
    const first = [...fieldsOf(schema, category).values()].find(({ type }) => !type.includes('ObjRef'));
    onChange([...drafts, blankDraft(category, first?.name)]);
  };
  return (
    <Stack gap="sm">
      {drafts.map((draft, index) => (
        <FilterCard
          key={draft.key}
          schema={schema}
          draft={draft}
          onChange={(draft) => onChange(drafts.with(index, draft))}
          onRemove={() => onChange(drafts.toSpliced(index, 1))}
        />
      ))}
      <Group gap="xs">
        <AddButton onClick={add('ON_PUBLISHER')}>Filter on the object</AddButton>
        <AddButton disabled={schema.arguments.size === 0} onClick={add('ON_EVENT')}>
          Filter on the data
        </AddButton>
      </Group>
    </Stack>
  );
}
