import { Code, Group, Modal, Text } from '@mantine/core';
import { IconDatabaseImport, IconRefresh, IconTrash } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useList } from '../api/use-list.ts';
import { TenantChoice } from '../tenants/tenant-choice.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Empty } from '../ui/empty.tsx';
import { formatCount, formatDuration, formatValue } from '../ui/format.ts';
import { IconButton } from '../ui/icon-button.tsx';
import { ListPanel } from '../ui/list-panel.tsx';
import { Page } from '../ui/page.tsx';
import { PagedTable } from '../ui/paged.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { StatusBadge } from '../ui/status-badge.tsx';
import { Time } from '../ui/time.tsx';

const KIND_NAMES = { postgres: 'PostgreSQL outbox', nats: 'NATS JetStream' };
const REFRESH = { refresh: () => 3000 };
const SHOWN_CHARACTERS = 20_000;

export function SourcesPage(): ReactNode {
  const list = useList('GET /v1/sources', {}, { ...REFRESH, keyOf: ({ name }) => name });
  return (
    <Page title="Sources" description="The databases and streams from which workers fetch what applications commit.">
      <ListPanel>
        <PagedTable
          list={list}
          empty={
            <Empty icon={IconDatabaseImport} title="No sources yet">
              Name an application&apos;s database or a NATS stream in TIDINGS_SOURCES.
            </Empty>
          }
          keyOf={({ name }) => name}
          columns={[
            { title: 'Source', cell: (source) => <SourceSummary source={source} /> },
            { title: 'Status', tight: true, cell: ({ status }) => <StatusBadge status={status} /> },
            { title: 'Pending', tight: true, cell: ({ pending }) => (pending === null ? '–' : formatCount(pending)) },
            {
              title: 'Oldest',
              tight: true,
              secondary: true,
              cell: ({ oldestAgeSeconds }) => (oldestAgeSeconds === null ? '–' : formatDuration(oldestAgeSeconds)),
            },
            { title: 'Set aside', tight: true, secondary: true, cell: ({ rejected }) => formatCount(rejected) },
          ]}
        />
      </ListPanel>
      {list.page.data?.items.map(({ name, rejected }) => rejected > 0 && <RejectedItems key={name} name={name} />)}
    </Page>
  );
}

function SourceSummary({
  source: { name, kind, status, error, awaySince, warnings },
}: {
  source: Schemas['Source'];
}): ReactNode {
  const trouble = error ?? (status === 'unattended' && 'No worker is reading it. Its items wait until one does.');
  return (
    <>
      <Text fw={500}>{name}</Text>
      <Text c="dimmed">{KIND_NAMES[kind]}</Text>
      {trouble && (
        <Text size="xs" mt={4} c="var(--mantine-color-error)">
          {awaySince && (
            <>
              Since <Time value={awaySince} />:{' '}
            </>
          )}
          {trouble}
        </Text>
      )}
      {warnings.map((warning) => (
        <Text key={warning} size="xs" mt={4} c="var(--mantine-color-error)" style={{ overflowWrap: 'anywhere' }}>
          {warning}
        </Text>
      ))}
    </>
  );
}

function RejectedItems({ name }: { name: string }): ReactNode {
  const list = useList('GET /v1/sources/{name}/rejected', { path: { name } }, REFRESH);
  const [homelessId, setHomelessId] = useState<string>();
  const retry = useChange(
    async ({ id, tenant }: { id: string; tenant?: string }) => {
      setHomelessId(undefined);
      const client = tenant ? tidings.tenant(tenant) : tidings;
      const { problem } = await client.request('POST /v1/sources/{name}/rejected/{id}/retry', { path: { name, id } });
      if (problem) throw new Error(`It was refused again. ${problem.detail}`);
    },
    { done: 'The item is published.' },
  );
  const drop = useChange(
    (id: string) => tidings.request('DELETE /v1/sources/{name}/rejected/{id}', { path: { name, id } }),
    { done: 'The item is dropped.' },
  );
  const askToDrop = (id: string) =>
    confirm({ title: 'Drop this item?', consequence: 'It will never be published.', action: 'Drop' }, () =>
      drop.mutate(id),
    );

  return (
    <Section title={`Set aside from ${name}`} description="Mend the cause and retry an item, or drop it." flush>
      <Modal
        title="Retry it in which tenant?"
        opened={!!homelessId}
        onClose={() => setHomelessId(undefined)}
        centered={false}
      >
        <TenantChoice actionOf={(tenant) => ({ onClick: () => retry.mutate({ id: homelessId!, tenant }) })} />
      </Modal>
      <PagedTable
        list={list}
        empty={<Nothing>Nothing is set aside.</Nothing>}
        keyOf={({ id }) => id}
        tenantOf={({ tenant }) => tenant}
        columns={[
          { title: 'Problem', cell: (item) => <ItemSummary item={item} /> },
          {
            title: 'Refused',
            tight: true,
            secondary: true,
            cell: ({ rejectedAt }) => <Time value={rejectedAt} dimmed />,
          },
          {
            title: 'Actions',
            header: null,
            tight: true,
            cell: ({ id, problem }) => (
              <Group gap={4} wrap="nowrap">
                <IconButton
                  label="Retry"
                  icon={IconRefresh}
                  onClick={() => (problem.code === 'tenant_required' ? setHomelessId(id) : retry.mutate({ id }))}
                />
                <IconButton label="Drop" icon={IconTrash} onClick={() => askToDrop(id)} />
              </Group>
            ),
          },
        ]}
      />
    </Section>
  );
}

function ItemSummary({ item: { problem, waiting, payload, headers } }: { item: Schemas['RejectedItem'] }): ReactNode {
  const content = formatValue(headers ? { headers, payload } : payload, 2);
  return (
    <>
      <Text>{problem.detail}</Text>
      {waiting && <Text c="dimmed">It is published by itself once that has changed.</Text>}
      <details>
        <summary>Payload</summary>
        <Code block mt="xs" style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
          {content.length > SHOWN_CHARACTERS ? `${content.slice(0, SHOWN_CHARACTERS)}…` : content}
        </Code>
      </details>
    </>
  );
}
