import { Grid, Stack } from '@mantine/core';
import type { ReactNode } from 'react';

/** A wide column and a narrow one, which goes underneath where there is no room. */
export function Columns({ children, aside }: { children: ReactNode; aside: ReactNode }): ReactNode {
  return (
    <Grid gap="lg">
      <Grid.Col span={{ base: 12, lg: 7.5 }}>
        <Stack gap="lg">{children}</Stack>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 4.5 }}>
        <Stack gap="lg">{aside}</Stack>
      </Grid.Col>
    </Grid>
  );
}
