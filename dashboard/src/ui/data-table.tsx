import { Table, Text, VisuallyHidden } from '@mantine/core';
import { type MouseEvent, type ReactNode, use, useLayoutEffect, useRef } from 'react';
import { useNavigate } from 'react-router';
import { hrefIn, TENANT } from '../api/tenant.ts';
import classes from './data-table.module.css';
import { LinkedTenant, PageLink } from './links.tsx';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** Stands in the header in place of the title, which is then only read out. */
  header?: ReactNode;
  /** Left out at phone width. */
  secondary?: boolean;
  /** No wider than its content. */
  tight?: boolean;
}

export interface DataTableProps<Row> {
  /** False leaves a column out. */
  columns: (Column<Row> | false)[];
  keyOf: (row: Row) => string;
  /** Where a click on the row leads. For the keyboard, one of its cells must link there too. */
  linkOf?: (row: Row) => string;
  /** A row that has a tenant shows it, and its links lead into it. */
  tenantOf?: (row: Row) => string | undefined;
}

export function DataTable<Row>({
  rows,
  columns,
  keyOf,
  linkOf,
  tenantOf,
  isHeld,
}: DataTableProps<Row> & { rows: Row[]; isHeld?: boolean }): ReactNode {
  const navigate = useNavigate();
  const body = useRef<HTMLTableSectionElement>(null);
  useLayoutEffect(() => keepHeights(body.current!, isHeld));
  const own = columns.filter((column) => column !== false);
  const shown = tenantOf && rows.some(tenantOf) ? withTenant(own, tenantOf) : own;
  const home = use(LinkedTenant);
  const homeOf = (row: Row) => tenantOf?.(row) ?? home;
  const marks = ({ secondary, tight }: Column<Row>) => ({ 'data-secondary': secondary, 'data-tight': tight });

  function open(row: Row, { target }: MouseEvent): void {
    const meantSomethingElse = (target as Element).closest('a, button, input') ?? getSelection()?.toString();
    if (!linkOf || meantSomethingElse) return;
    if (homeOf(row) === TENANT) void navigate(linkOf(row));
    else location.assign(hrefIn(homeOf(row), linkOf(row)));
  }

  return (
    <Table className={classes.table} horizontalSpacing="md" verticalSpacing={10}>
      <Table.Thead>
        <Table.Tr>
          {shown.map((column) => (
            <Table.Th key={column.title} {...marks(column)}>
              {column.header === undefined ? (
                column.title
              ) : (
                <>
                  <VisuallyHidden>{column.title}</VisuallyHidden>
                  {column.header}
                </>
              )}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody ref={body}>
        {rows.map((row) => (
          <Table.Tr key={keyOf(row)} data-opens={linkOf && true} onClick={(event) => open(row, event)}>
            {shown.map((column) => (
              <Table.Td key={column.title} {...marks(column)}>
                <div>
                  <LinkedTenant value={homeOf(row)}>{column.cell(row)}</LinkedTenant>
                </div>
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

/** A row that gains or loses a line would move those below it. */
function keepHeights({ rows }: HTMLTableSectionElement, isHeld = false): void {
  const heights = [...rows].map((row) =>
    isHeld ? row.style.getPropertyValue('--held') || `${row.getBoundingClientRect().height}px` : '',
  );
  heights.forEach((height, place) => rows[place]!.style.setProperty('--held', height));
}

/** The tenant stands under the first cell's content, since a phone or a half-width table has no room for another column. */
function withTenant<Row>(columns: Column<Row>[], tenantOf: (row: Row) => string | undefined): Column<Row>[] {
  const first = columns.find(({ tight }) => !tight)!;
  const cell = (row: Row) => (
    <>
      {first.cell(row)}
      {tenantOf(row) && (
        <Text size="xs" c="dimmed">
          In <PageLink to="/">{tenantOf(row)}</PageLink>
        </Text>
      )}
    </>
  );
  return columns.map((column) => (column === first ? { ...first, cell } : column));
}
