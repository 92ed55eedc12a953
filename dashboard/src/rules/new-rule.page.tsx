import { Box, Button, Group, SimpleGrid, Stack, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { fieldError } from '../api/field-error.ts';
import { tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { DefinitionSelect } from '../definitions/definition-select.tsx';
import { eventsOf, findEvent, schemaOf, useTypes } from '../definitions/types.ts';
import { type FilterDraft, filterOf } from '../filters/filter-draft.ts';
import { FiltersEditor } from '../filters/filters-editor.tsx';
import { ReachNote } from '../tenants/reach-note.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Form } from '../ui/form.tsx';
import { Page } from '../ui/page.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';

export function NewRulePage(): ReactNode {
  const { data: types = [] } = useTypes();
  const [{ type, event, message, filters }, setDraft] = useSetState({
    type: '',
    event: '',
    message: '',
    filters: [] as FilterDraft[],
  });
  const create = useChange(
    () => tidings.request('POST /v1/rules', { body: { type, event, message, filters: filters.map(filterOf) } }),
    { done: 'The rule is in force.', goTo: '/rules', form: { type, event, message, filters } },
  );

  function submit(): void {
    if (filters.length > 0) return create.mutate();
    confirm(
      {
        title: `Refuse every ${event}?`,
        consequence: `The rule has no filter, so every save that raises ${event} on a ${type} will fail.`,
        action: 'Refuse them all',
      },
      create.mutate,
    );
  }

  return (
    <Page title="New rule" parent={{ label: 'Rules', to: '/rules' }}>
      <Box maw={760}>
        <Form onSubmit={submit}>
          <ReachNote list="/rules" />
          <Section title="What to refuse">
            <Stack>
              <SimpleGrid cols={{ base: 1, xs: 2 }}>
                <DefinitionSelect
                  label="Type"
                  required
                  placeholder="Choose a type"
                  description="Its subtypes are included."
                  options={types}
                  error={fieldError(create.error, 'type')}
                  value={type}
                  onChange={(type) => setDraft({ type, event: findEvent(types, type, event)?.veto ? event : '' })}
                />
                <DefinitionSelect
                  label="Event"
                  required
                  placeholder="Choose an event"
                  description="Only those that can be vetoed."
                  disabled={!type}
                  options={eventsOf(types, type).filter(({ veto }) => veto)}
                  error={fieldError(create.error, 'event')}
                  value={event}
                  onChange={(event) => setDraft({ event })}
                />
              </SimpleGrid>
              <TextInput
                label="Message"
                required
                placeholder="A released document cannot be deleted."
                description="What the publisher is told."
                error={fieldError(create.error, 'message')}
                value={message}
                onChange={({ target }) => setDraft({ message: target.value })}
              />
            </Stack>
          </Section>
          <Section title="Filters" description="The event is refused when all of them hold.">
            <FiltersEditor
              schema={schemaOf(types, type, event)}
              drafts={filters}
              onChange={(filters) => setDraft({ filters })}
            />
          </Section>
          <Refusal error={create.error} />
          <Group gap="xs">
            <Button type="submit" loading={create.isPending}>
              Make the rule
            </Button>
            <Button component={Link} to="/rules" variant="default">
              Cancel
            </Button>
          </Group>
        </Form>
      </Box>
    </Page>
  );
}
