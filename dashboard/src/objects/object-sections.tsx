import { Switch } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { useList } from '../api/use-list.ts';
import { EventTable } from '../events/event-table.tsx';
import { Paged } from '../ui/paged.tsx';
import { Nothing, Section } from '../ui/section.tsx';
import { ObjectTree } from './object-tree.tsx';

type ObjectRef = Schemas['ObjectRef'];

export function History({ type, objectId, hasChildren }: ObjectRef & { hasChildren: boolean }): ReactNode {
  const [recursive, setRecursive] = useState(hasChildren);
  const list = useList('GET /v1/events', {
    query: { type, objectId, exactType: true, recursive, summaries: true, limit: 10 },
  });
  return (
    <Section
      title="History"
      flush
      actions={
        <Switch label="With all under it" checked={recursive} onChange={({ target }) => setRecursive(target.checked)} />
      }
    >
      <EventTable list={list} showsObject={recursive} narrow empty={<Nothing>The log holds no event of it.</Nothing>} />
    </Section>
  );
}

export function Contents({ type, objectId }: ObjectRef): ReactNode {
  const list = useList('GET /v1/objects', { query: { parentType: type, parent: objectId, limit: 10 } });
  return (
    <Section title="Contents" flush>
      <Paged list={list} empty={<Nothing>Nothing lies under it.</Nothing>}>
        {(objects) => <ObjectTree objects={objects} />}
      </Paged>
    </Section>
  );
}
