import { Button, Group, PasswordInput, SimpleGrid } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { IF_EXISTS } from '../api/exists.ts';
import { fieldError, refusalAt } from '../api/field-error.ts';
import { installation } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
import { Form } from '../ui/form.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';

const BLANK = { currentPassword: '', password: '', again: '' };

export function PasswordSection({ userId }: { userId: string }): ReactNode {
  const { userId: ownId, isConfined, isLasting } = useSession();
  const isOwn = ownId === userId;
  const [{ currentPassword, password, again }, setDraft] = useSetState(BLANK);
  const change = useChange(
    () =>
      password === again
        ? installation.user(userId).put({ password, currentPassword: isOwn ? currentPassword : undefined }, IF_EXISTS)
        : Promise.reject(refusalAt('again', 'The two passwords differ.')),
    { done: 'The password is changed.', form: { currentPassword, password, again }, onDone: () => setDraft(BLANK) },
  );

  if (isConfined || !isLasting) return null;

  return (
    <Section title="Password" description="Changing it signs out every other browser.">
      <Form onSubmit={change.mutate}>
        <input hidden readOnly autoComplete="username" value={userId} />
        {isOwn && (
          <SimpleGrid cols={{ base: 1, xs: 2 }}>
            <PasswordInput
              label="Current password"
              required
              withAsterisk={false}
              autoComplete="current-password"
              error={fieldError(change.error, 'currentPassword')}
              value={currentPassword}
              onChange={({ target }) => setDraft({ currentPassword: target.value })}
            />
          </SimpleGrid>
        )}
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <PasswordInput
            label="New password"
            required
            withAsterisk={false}
            minLength={8}
            autoComplete="new-password"
            description="At least 8 characters."
            error={fieldError(change.error, 'password')}
            value={password}
            onChange={({ target }) => setDraft({ password: target.value })}
          />
          <PasswordInput
            label="The same again"
            required
            withAsterisk={false}
            autoComplete="new-password"
            error={fieldError(change.error, 'again')}
            value={again}
            onChange={({ target }) => setDraft({ again: target.value })}
          />
        </SimpleGrid>
        <Refusal error={change.error} />
        <Group>
          <Button type="submit" variant="default" loading={change.isPending}>
            Change the password
          </Button>
        </Group>
      </Form>
    </Section>
  );
}
