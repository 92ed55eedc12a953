import { Button, Grid, Paper } from '@mantine/core';
import { IconRefresh, IconZoomQuestion } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useSession } from '../session/session.ts';
import { Empty } from '../ui/empty.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Page } from '../ui/page.tsx';
import { usePathIds } from '../ui/url-state.ts';
import { ReloadOutcome } from './reload-outcome.tsx';
import { TypeDetail } from './type-detail.tsx';
import { TypeTree } from './type-tree.tsx';
import { findType, useTypes } from './types.ts';

export function DefinitionsPage(): ReactNode {
  const { may } = useSession();
  const [name] = usePathIds();
  const reload = useChange(() => tidings.request('POST /v1/definitions/reload'), { form: {} });

  return (
    <Page
      title="Definitions"
      description="The types that your definitions files declare, and the events that each can raise."
      actions={
        may('administer') && (
          <Button
            variant="default"
            leftSection={<IconRefresh size={16} />}
            loading={reload.isPending}
            onClick={() => reload.mutate()}
          >
            Reload the files
          </Button>
        )
      }
    >
      <ReloadOutcome reload={reload} />
      <Loaded query={useTypes()}>
        {(types) => {
          const type = name ? findType(types, name) : (types.find((type) => type.extends) ?? types[0]);
          return (
            <Grid gap="lg">
              <Grid.Col span={{ base: 12, sm: 4, lg: 3 }}>
                <Paper p="xs">
                  <TypeTree types={types} current={type?.name} />
                </Paper>
              </Grid.Col>
              <Grid.Col span={{ base: 12, sm: 8, lg: 9 }}>
                {type ? (
                  <TypeDetail types={types} type={type} />
                ) : (
                  <Empty icon={IconZoomQuestion} title={`There is no type "${name}"`} />
                )}
              </Grid.Col>
            </Grid>
          );
        }}
      </Loaded>
    </Page>
  );
}
