import { Badge, Box, Button, Group, Paper, Stack, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useSession } from '../session/session.ts';
import { queryOf } from '../ui/url-state.ts';
import { FieldTable } from './field-table.tsx';
import type { EventDefinition } from './types.ts';

export function EventDetail({ type, event }: { type: string; event: EventDefinition }): ReactNode {
  const { may } = useSession();
  const { name, description, declaredBy, mode, domains, veto, persistent, stream } = event;
  const query = queryOf({ type, event: name });

  return (
    <Stack p="md" gap="sm" style={{ borderTop: '1px solid var(--line)' }}>
      <Group justify="space-between" align="flex-start" gap="xs">
        <Box flex="1 1 16rem">
          <Group gap={6}>
            <Title order={3} mr={4}>
              {name}
            </Title>
            {declaredBy !== type && <Badge>From {declaredBy}</Badge>}
            {domains && (
              <Badge color="yellow">
                {mode}: {domains.join(', ')}
              </Badge>
            )}
            {veto && <Badge color="blue">Can be vetoed</Badge>}
            {!persistent && <Badge color="yellow">Not recorded</Badge>}
          </Group>
          <Text c="dimmed" mt={2}>
            {description}
          </Text>
        </Box>
        <Group gap="xs">
          {persistent && may('watch') && (
            <Button
              component={Link}
              to={`/my-subscriptions/new${query}`}
              size="xs"
              variant="default"
              aria-label={`Subscribe to ${name}`}
            >
              Subscribe
            </Button>
          )}
          <Button component={Link} to={`/publish${query}`} size="xs" variant="default" aria-label={`Publish ${name}`}>
            Publish
          </Button>
        </Group>
      </Group>
      {stream && (
        <Paper style={{ overflow: 'hidden' }}>
          <FieldTable title={stream.name} fields={stream.arguments} />
        </Paper>
      )}
    </Stack>
  );
}
