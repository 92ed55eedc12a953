import { Box, Group, Paper, Text, Title } from '@mantine/core';
import { type ReactNode, useId } from 'react';

interface SectionProps {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** For a table, which runs from edge to edge. */
  flush?: boolean;
  children: ReactNode;
}

export function Section({ title, description, actions, flush, children }: SectionProps): ReactNode {
  const id = useId();
  return (
    <Paper component="section" aria-labelledby={id} miw={0} style={{ overflow: 'hidden' }}>
      <Group justify="space-between" align="flex-start" gap="xs" p="md" pb="sm">
        <Box flex="1 1 12rem">
          <Title order={2} id={id}>
            {title}
          </Title>
          {description && <Text c="dimmed">{description}</Text>}
        </Box>
        {actions}
      </Group>
      <Box p={flush ? 0 : 'md'} pt={0}>
        {children}
      </Box>
    </Paper>
  );
}

/** Stands in for the empty list of a flush section. */
export function Nothing({ children }: { children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" px="md" pb="md">
      {children}
    </Text>
  );
}
