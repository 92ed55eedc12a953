import {
  Button,
  Checkbox,
  Group,
  Input,
  NumberInput,
  Select,
  SimpleGrid,
  Stack,
  Textarea,
  TextInput,
} from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { changedFields, isEmpty } from '../api/changed-fields.ts';
import { fieldError } from '../api/field-error.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { DefinitionSelect } from '../definitions/definition-select.tsx';
import { eventsOf, findType, schemaOf, useTypes } from '../definitions/types.ts';
import { ConditionInput } from '../filters/condition-input.tsx';
import { findFault } from '../filters/find-fault.ts';
import { readJson, STORING_OPERATIONS } from '../publishing/operation-draft.ts';
import { ReachNote } from '../tenants/reach-note.tsx';
import { Form } from '../ui/form.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';
import { useVersion } from '../ui/use-version.tsx';

type Stored = Schemas['Timer'];
type Draft = Record<'type' | 'when' | 'after' | 'at' | 'before' | 'every' | 'timeZone' | 'raise' | 'data', string> & {
  times: number | string;
  existing: boolean;
};

function draftOf(stored: Stored | undefined): Draft {
  return {
    type: stored?.type ?? '',
    when: stored?.when ?? '',
    after: stored?.after ?? '',
    at: stored?.at ?? '',
    before: stored?.before ?? '',
    every: stored?.every ?? '',
    times: stored?.times ?? '',
    timeZone: stored?.timeZone ?? '',
    existing: stored?.existing ?? false,
    raise: stored?.raise ?? '',
    data: stored && Object.keys(stored.data).length > 0 ? JSON.stringify(stored.data) : '',
  };
}

function inputOf({ data, ...draft }: Draft): Schemas['TimerInput'] {
  const given = Object.entries(draft).filter(([, value]) => String(value).trim() !== '');
  return {
    ...Object.fromEntries(given),
    data: data.trim() ? readJson('data', 'Data', data) : {},
  } as Schemas['TimerInput'];
}

export function TimerForm({ stored }: { stored?: Stored }): ReactNode {
  const { data: types = [] } = useTypes();
  const [name, setName] = useState(stored?.name ?? '');
  const [opened] = useState(() => draftOf(stored));
  const [draft, edit] = useSetState(opened);
  const { type, when, at } = draft;
  const others = useAnswer('GET /v1/timers', { query: { limit: 1000 } }, { enabled: !stored }).data?.items ?? [];
  const isTaken = !stored && others.some((other) => other.name === name);
  const { headers, conflict } = useVersion(stored);
  const save = useChange(() => tidings.putTimer(name, inputOf(draft), { headers }), {
    done: 'Saved.',
    goTo: '/timers',
    form: { name, ...draft },
    isUnchanged: stored && isEmpty(changedFields(opened, draft)),
  });
  const bind = (field: 'after' | 'before' | 'every' | 'timeZone' | 'data') => ({
    error: fieldError(save.error, field),
    value: draft[field],
    onChange: ({ target }: { target: { value: string } }) => edit({ [field]: target.value }),
  });
  const dates = findType(types, type)?.attributes.filter((attribute) => attribute.type === 'Date') ?? [];

  return (
    <Form onSubmit={save.mutate}>
      <ReachNote list="/timers" />
      <Section title="What to raise">
        <Stack>
          <TextInput
            label="Name"
            required
            disabled={!!stored}
            placeholder="nudge"
            error={isTaken ? 'Another timer has this name' : fieldError(save.error, 'name')}
            value={name}
            onChange={({ target }) => setName(target.value)}
          />
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <DefinitionSelect
              label="Type"
              required
              placeholder="Choose a type"
              options={types}
              error={fieldError(save.error, 'type')}
              value={type}
              onChange={(type) => edit({ type })}
            />
            <DefinitionSelect
              label="Event"
              required
              placeholder="Choose an event"
              disabled={!type}
              options={eventsOf(types, type).filter(
                ({ name, persistent }) => persistent && !STORING_OPERATIONS.has(name),
              )}
              error={fieldError(save.error, 'raise')}
              value={draft.raise}
              onChange={(raise) => edit({ raise })}
            />
          </SimpleGrid>
          <Textarea label="Data" autosize description="The event's values, as a JSON object." {...bind('data')} />
        </Stack>
      </Section>
      <Section title="When">
        <Stack>
          <Input.Wrapper label="While" labelElement="div">
            <ConditionInput
              label="While"
              placeholder="Always, or [state == pending]"
              value={when}
              fault={type ? findFault(when, 'ON_PUBLISHER', schemaOf(types, type)) : undefined}
              onChange={(when) => edit({ when })}
            />
          </Input.Wrapper>
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <Select
              label="Counting from"
              allowDeselect={false}
              data={[
                { value: '', label: 'The start' },
                ...new Set([...dates.map(({ name }) => name), ...(at ? [at] : [])]),
              ]}
              error={fieldError(save.error, 'at')}
              value={at}
              onChange={(at) => edit(at ? { at, existing: false } : { at: '', before: '', timeZone: '' })}
            />
            <TextInput label="After" placeholder="48h" {...bind('after')} />
            {at && <TextInput label="Or before" placeholder="1d" {...bind('before')} />}
            {at && <TextInput label="Time zone of a date with no time" placeholder="UTC" {...bind('timeZone')} />}
            <TextInput label="Repeat every" placeholder="Never" {...bind('every')} />
            <NumberInput
              label="Firings in all"
              placeholder={draft.every ? 'No end' : '1'}
              min={1}
              allowDecimal={false}
              hideControls
              error={fieldError(save.error, 'times')}
              value={draft.times}
              onChange={(times) => edit({ times })}
            />
          </SimpleGrid>
          {!at && (
            <Checkbox
              label="Also start for objects that already meet the condition, or are loaded silently"
              checked={draft.existing}
              onChange={({ target }) => edit({ existing: target.checked })}
            />
          )}
        </Stack>
      </Section>
      {conflict(save.reset) ?? <Refusal error={save.error} />}
      <Group gap="xs">
        <Button type="submit" disabled={isTaken} loading={save.isPending}>
          Save
        </Button>
        <Button component={Link} to="/timers" variant="default">
          Cancel
        </Button>
      </Group>
    </Form>
  );
}
