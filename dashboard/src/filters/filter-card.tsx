import { Button, Group, SegmentedControl, Stack, Text } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { FilterSchema } from '../../../src/filters/filter.ts';
import { fieldsOf } from '../../../src/filters/paths.ts';
import { FormCard } from '../ui/form-card.tsx';
import { IconButton } from '../ui/icon-button.tsx';
import { ConditionInput, FaultText } from './condition-input.tsx';
import { blankTest, type FilterDraft, type Rows, rowsOf, textOf } from './filter-draft.ts';
import { findFault } from './find-fault.ts';
import { TestInputs } from './test-inputs.tsx';

const WORDS = {
  ON_PUBLISHER: { title: "The object's attributes", noun: 'Attribute' },
  ON_EVENT: { title: "The event's data", noun: 'Argument' },
};
const JOINERS = [
  { value: 'and', label: 'All must hold' },
  { value: 'or', label: 'Any may hold' },
];

interface FilterCardProps {
  schema: FilterSchema;
  draft: FilterDraft;
  onChange: (draft: FilterDraft) => void;
  onRemove: () => void;
}

export function FilterCard({ schema, draft, onChange, onRemove }: FilterCardProps): ReactNode {
  const { category, label, condition } = draft;
  const { title, noun } = WORDS[category];
  const fields = fieldsOf(schema, category);
  const text = textOf(condition);
  const rows = typeof condition === 'string' ? rowsOf(text) : condition;
  const fault = findFault(text, category, schema);
  const edit = (condition: Rows | string) => onChange({ ...draft, condition, original: undefined });

  return (
    <FormCard
      title={label ? `${title}: ${label}` : title}
      removeLabel="Remove this filter"
      onRemove={onRemove}
      actions={
        <SegmentedControl
          size="xs"
          aria-label="Edit with"
          data={[
            { value: 'builder', label: 'Builder', disabled: !rows },
            { value: 'text', label: 'Text' },
          ]}
          value={typeof condition === 'string' ? 'text' : 'builder'}
          onChange={(mode) => onChange({ ...draft, condition: mode === 'builder' && rows ? rows : text })}
        />
      }
    >
      {typeof condition === 'string' ? (
        <>
          <ConditionInput
            required
            label="Condition"
            placeholder={`[${[...fields.keys()][0] ?? 'name'} == …]`}
            value={condition}
            fault={fault}
            onChange={edit}
          />
          <Text size="xs" c="dimmed">
            Join tests with and, or, not and parentheses. Operators: == != &lt; &lt;= &gt; &gt;= is_like is_ilike is_in
            is_null is_not_null.
            {fields.size > 0 && ` ${noun}s: ${[...fields.keys()].join(', ')}.`}
          </Text>
        </>
      ) : (
        <>
          <div>
            <Stack gap="xs">
              {condition.tests.map((test, index, tests) => (
                <Group key={test.key} gap={4} wrap="nowrap">
                  <TestInputs
                    noun={noun}
                    fields={fields}
                    test={test}
                    onChange={(test) => edit({ ...condition, tests: tests.with(index, test) })}
                  />
                  {tests.length > 1 && (
                    <IconButton
                      label="Remove this test"
                      icon={IconX}
                      onClick={() => edit({ ...condition, tests: tests.toSpliced(index, 1) })}
                    />
                  )}
                </Group>
              ))}
            </Stack>
            <FaultText fault={fault} />
          </div>
          <Group justify="space-between" gap="xs">
            <Button
              size="compact-sm"
              variant="subtle"
              leftSection={<IconPlus size={14} />}
              onClick={() => edit({ ...condition, tests: [...condition.tests, blankTest()] })}
            >
              Add a test
            </Button>
            {condition.tests.length > 1 && (
              <SegmentedControl
                size="xs"
                aria-label="Join the tests"
                data={JOINERS}
                value={condition.joiner}
                onChange={(joiner) => edit({ ...condition, joiner: joiner as Rows['joiner'] })}
              />
            )}
          </Group>
        </>
      )}
    </FormCard>
  );
}
