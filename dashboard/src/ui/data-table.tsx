import { Table, VisuallyHidden } from '@mantine/core';
import type { MouseEvent, ReactNode } from 'react';
import { useNavigate } from 'react-router';
import classes from './data-table.module.css';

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
}

export function DataTable<Row>({ rows, columns, keyOf, linkOf }: DataTableProps<Row> & { rows: Row[] }): ReactNode {
  const navigate = useNavigate();
  const shown = columns.filter((column) => column !== false);
  const marks = ({ secondary, tight }: Column<Row>) => ({ 'data-secondary': secondary, 'data-tight': tight });

  function open(row: Row, { target }: MouseEvent): void {
    const meantSomethingElse = (target as Element).closest('a, button, input') ?? getSelection()?.toString();
    if (linkOf && !meantSomethingElse) void navigate(linkOf(row));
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
      <Table.Tbody>
        {rows.map((row) => (
          <Table.Tr key={keyOf(row)} data-opens={linkOf && true} onClick={(event) => open(row, event)}>
            {shown.map((column) => (
              <Table.Td key={column.title} {...marks(column)}>
                {column.cell(row)}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
