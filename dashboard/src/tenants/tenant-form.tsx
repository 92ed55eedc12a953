import { Button, Group, SimpleGrid, Stack, Switch, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { IF_EXISTS } from '../api/exists.ts';
import { fieldError } from '../api/field-error.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useEdits } from '../api/use-edits.ts';
import { confirm } from '../ui/confirm.tsx';
import { Form } from '../ui/form.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';
import { LinksEditor } from './links-editor.tsx';

type Tenant = Schemas['Tenant'];

const BRAND_FIELDS = [
  ['logoUrl', 'URL of the logo', 'https://example.com/logo.png'],
  ['color', 'Colour', '#0a66c2'],
  ['fromName', "Sender's name", 'Example Support'],
  ['replyTo', 'Address for replies', 'support@example.com'],
] as const;

export function TenantForm({ tenant }: { tenant: Tenant }): ReactNode {
  const { draft, changes, isUnchanged, edit, settle } = useEdits(tenant);
  const { mutate, isPending, error } = useChange(() => tidings.putTenant(tenant.id, changes, IF_EXISTS), {
    done: 'Saved.',
    isUnchanged,
    form: changes,
  });
  const save = () => mutate(undefined, { onSuccess: settle });

  function submit(): void {
    if (changes.active !== false) return save();
    const consequence = 'Its members are shut out, and nothing is sent, until it is active again.';
    confirm({ title: `Deactivate ${tenant.id}?`, consequence, action: 'Deactivate' }, save);
  }

  return (
    <Form onSubmit={submit}>
      <Section title="Name and status">
        <Stack>
          <TextInput
            label="Name"
            error={fieldError(error, 'name')}
            value={draft.name ?? ''}
            onChange={({ target }) => edit({ name: target.value || null })}
          />
          <Switch
            label="Active"
            description="An inactive tenant keeps its data, but its members are shut out and nothing is sent."
            checked={draft.active}
            onChange={({ target }) => edit({ active: target.checked })}
          />
        </Stack>
      </Section>
      <Section title="Brand" description="How its mail and link pages look.">
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          {BRAND_FIELDS.map(([field, label, placeholder]) => (
            <TextInput
              key={field}
              label={label}
              placeholder={placeholder}
              error={fieldError(error, `brand.${field}`)}
              value={draft.brand[field] ?? ''}
              onChange={({ target }) => edit({ brand: { ...draft.brand, [field]: target.value || undefined } })}
            />
          ))}
        </SimpleGrid>
      </Section>
      <Section
        title="Links"
        description="Where its objects are in your application. These go before TIDINGS_OBJECT_LINKS."
      >
        <LinksEditor
          links={draft.links as Record<string, string>}
          error={error}
          onChange={(links) => edit({ links })}
        />
      </Section>
      <Stack gap="xs" className="form-foot">
        <Refusal error={error} />
        <Group>
          <Button type="submit" loading={isPending}>
            Save
          </Button>
        </Group>
      </Stack>
    </Form>
  );
}
