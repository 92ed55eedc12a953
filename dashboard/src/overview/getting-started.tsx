import { Button, Paper, SimpleGrid, Stack, Text, ThemeIcon, Title } from '@mantine/core';
import { IconCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useTypes } from '../definitions/types.ts';
import { Section } from '../ui/section.tsx';
import { queryOf } from '../ui/url-state.ts';

/** Leads an empty installation to its first mail. */
export function GettingStarted({ overview }: { overview: Schemas['Overview'] }): ReactNode {
  const { data: types = [] } = useTypes();
  const [first] = useAnswer('GET /v1/subscriptions', { query: { limit: 1 } }).data?.items ?? [];
  const suggested = { type: (types.find((type) => type.extends) ?? types[0])?.name, event: 'CreateObject' };
  const target = first ? { type: first.type, objectId: first.objectId, event: first.event } : suggested;
  const subscribed = overview.subscriptions + overview.sharedSubscriptions > 0;
  const captured = overview.warnings.some(({ code }) => code === 'mail_captured');

  return (
    <Section title="Get your first notification" description="Three steps show all that Tidings does.">
      <SimpleGrid cols={{ base: 1, sm: 3 }}>
        <Step
          number={1}
          title="Subscribe"
          state={subscribed ? 'done' : 'next'}
          action={{
            label: 'Make a subscription',
            to: `/my-subscriptions/new${queryOf({ ...suggested, guide: 'yes' })}`,
          }}
        >
          Say what you want to hear about, such as each new {suggested.type ?? 'object'}, and give an email address.
        </Step>
        <Step
          number={2}
          title="Publish"
          state={subscribed ? 'next' : 'later'}
          action={{ label: 'Publish a test event', to: `/publish${queryOf(target)}` }}
        >
          Stand in for your application, and say that it has happened.
        </Step>
        <Step number={3} title="See the mail" state="later">
          The event's page then lists its mail.{' '}
          {captured ? 'Open it there: no mail server is needed.' : 'It is also in your mailbox.'}
        </Step>
      </SimpleGrid>
    </Section>
  );
}

interface StepProps {
  number: number;
  title: string;
  state: 'done' | 'next' | 'later';
  action?: { label: string; to: string };
  children: ReactNode;
}

function Step({ number, title, state, action, children }: StepProps): ReactNode {
  return (
    <Paper p="md" bg={state === 'next' ? undefined : 'var(--page-background)'}>
      <Stack gap="xs" h="100%" align="flex-start">
        <ThemeIcon
          radius="xl"
          fw={600}
          variant={state === 'later' ? 'default' : 'filled'}
          color={state === 'done' ? 'green' : undefined}
        >
          {state === 'done' ? <IconCheck role="img" aria-label="Done" size={16} /> : number}
        </ThemeIcon>
        <Title order={3}>{title}</Title>
        <Text c="dimmed" flex={1}>
          {children}
        </Text>
        {state === 'next' && action && (
          <Button component={Link} to={action.to}>
            {action.label}
          </Button>
        )}
      </Stack>
    </Paper>
  );
}
