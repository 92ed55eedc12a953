import { EmptyState } from '@mantine/core';
import type { Icon } from '@tabler/icons-react';
import type { ReactNode } from 'react';

interface EmptyProps {
  icon: Icon;
  title: string;
  color?: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, color = 'gray', action, children }: EmptyProps): ReactNode {
  return (
    <EmptyState
      size="sm"
      variant="light"
      color={color}
      px="md"
      py="xl"
      icon={<Icon stroke={1.5} />}
      title={title}
      description={children}
    >
      {action && <EmptyState.Actions>{action}</EmptyState.Actions>}
    </EmptyState>
  );
}
