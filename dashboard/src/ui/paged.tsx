import { Affix, Button, Divider, Group, Paper, Text } from '@mantine/core';
import { type ReactNode, useRef } from 'react';
import type { List } from '../api/use-list.ts';
import { DataTable, type DataTableProps } from './data-table.tsx';
import { Loaded } from './loaded.tsx';

interface PagedProps<Item> {
  list: List<Item>;
  empty: ReactNode;
}

/** A page of a list in all of its states, with the way to the next. */
export function Paged<Item>({
  list,
  empty,
  children,
}: PagedProps<Item> & { children: (items: Item[]) => ReactNode }): ReactNode {
  const { page, isBehind, pageNumber, previous, next } = list;
  const top = useRef<HTMLDivElement>(null);
  const turn = (go?: () => void) => () => {
    go?.();
    if (top.current && top.current.getBoundingClientRect().top < 0) top.current.scrollIntoView();
  };

  return (
    <div
      ref={top}
      data-list
      aria-busy={page.isPlaceholderData}
      style={{ opacity: page.isPlaceholderData ? 0.6 : 1, scrollMargin: 160 }}
    >
      <Loaded query={page}>{({ items }) => (items.length > 0 ? children(items) : empty)}</Loaded>
      {isBehind && (
        <Affix position={{ bottom: 16, right: 16 }} style={{ pointerEvents: 'none' }}>
          <Paper withBorder shadow="sm" px="sm" py={6} role="status">
            <Text>A list has changed. Move the pointer off it to see how.</Text>
          </Paper>
        </Affix>
      )}
      {(previous ?? next) && (
        <>
          <Divider color="var(--line)" />
          <Group px="md" py="xs" gap="xs">
            <Text c="dimmed" flex={1} aria-live="polite">
              Page {pageNumber}
            </Text>
            <Button size="xs" variant="default" disabled={!previous} onClick={turn(previous)}>
              Previous
            </Button>
            <Button size="xs" variant="default" disabled={!next} onClick={turn(next)}>
              Next
            </Button>
          </Group>
        </>
      )}
    </div>
  );
}

export function PagedTable<Item>({ list, empty, ...table }: PagedProps<Item> & DataTableProps<Item>): ReactNode {
  return (
    <Paged list={list} empty={empty}>
      {(rows) => <DataTable rows={rows} isHeld={list.isHeld} {...table} />}
    </Paged>
  );
}
