/* How an outbox is set up. It is read from PostgreSQL's catalogue, for which the source's role needs no grant. */
import { isEqual, uniq } from 'es-toolkit';
import type { Capture, RowKind } from './source.js';

const ITEMS = `'tidings_outbox.items'::regclass`;

/** Whether a policy shows the current role every item, for SELECT ('r') or DELETE ('d'). */
const isAllowed = (command: string): string => `EXISTS (
  SELECT FROM pg_policy, unnest(polroles) role
  WHERE polrelid = ${ITEMS} AND polpermissive AND polcmd IN ('*', '${command}') AND pg_get_expr(polqual, polrelid) = 'true'
    AND CASE role WHEN 0 THEN true ELSE pg_has_role(role, 'USAGE') END)`;

/** The first line of a capture's trigger function holds its spec. Release 0.2.0 has it only as a quoted argument. */
const SPEC = `CASE WHEN starts_with(prosrc, '-- ') THEN substr(split_part(prosrc, chr(10), 1), 4)
  ELSE replace(replace(substring(prosrc FROM $$record_all[(]E?'([^\n]*)', TG_RELID$$), $$''$$, $$'$$), $$\\\\$$, $$\\$$) END::json`;

/** A table's oid, and what tells each of its columns from a later one of the same name. */
const layoutOf = (oid: string): string => `json_build_object('oid', ${oid}::bigint, 'prints', (
  SELECT json_object_agg(attname, concat(attnum, typcategory = 'A'))
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = ${oid} AND attnum > 0))`;

/** SQL for the text that `readSetup` takes. `named` has the tables that a capture's SQL reaches by their names. */
export const SETUP = `json_build_object(
  'role', quote_ident(current_user),
  'hidesItems', row_security_active(${ITEMS}) AND NOT (${isAllowed('r')} AND ${isAllowed('d')}),
  'isCurrent', to_regclass('tidings_outbox.items_by_transaction') IS NOT NULL,
  'tables', ARRAY(
    SELECT json_build_object('name', tgrelid::regclass, 'spec', spec, 'own', ${layoutOf('tgrelid')}, 'named', (
      SELECT json_object_agg(name, ${layoutOf('pg_class.oid')})
      FROM (SELECT DISTINCT value->>'table' AS name FROM json_array_elements(spec->'reads')) wanted, parse_ident(name) parts, pg_class
      WHERE relname = parts[2]::name AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = parts[1]::name)))
    FROM pg_trigger, LATERAL (SELECT ${SPEC} AS spec FROM pg_proc WHERE oid = tgfoid OFFSET 0) recorder
    WHERE starts_with(tgname, 'tidings_capture') AND tgtype & 1 = 1 AND tgparentid = 0 AND spec IS NOT NULL
    ORDER BY tgrelid, tgname))::text`;

const UPGRADE =
  'The outbox is that of an earlier version. Upgrade it: run there the SQL that "tidings outbox sql" prints.';

interface Value {
  part: string;
  name?: string;
  columns?: string[];
  texts?: string[];
  references?: { table: string; column: string };
}

/** A column that a capture reads. `print` holds only while its table has the same `oid`. */
interface Read {
  table?: string;
  column: string;
  isNeeded: boolean;
  oid?: number;
  print?: string;
}

/** As sql/outbox.sql makes it. */
interface Spec {
  kind: RowKind;
  type?: string;
  event?: string;
  capture?: string;
  everyone?: boolean;
  tenant?: string;
  values: Value[];
  reads: Read[];
}

/** As release 0.2.0 made it. */
interface ReleasedSpec extends Omit<Spec, 'values' | 'reads'> {
  id: string;
  fields: { column: string }[];
  readers?: { column?: string }[];
  parentId?: string;
}

type Layout = { oid: number; prints: Record<string, string> };

interface Table<Described = Spec> {
  name: string;
  spec: Described;
  own: Layout;
  named: Record<string, Layout> | null;
}

export interface Setup {
  /** The source's role, quoted for SQL. */
  role: string;
  hidesItems: boolean;
  captures: Capture[];
  warnings: string[];
}

export function readSetup(json: string): Setup {
  const found = JSON.parse(json) as Setup & { isCurrent: boolean; tables: Table<Spec | ReleasedSpec>[] };
  const tables = found.tables.map((table) => ({
    ...table,
    spec: 'reads' in table.spec ? table.spec : upgraded(table.spec),
  }));
  const warnings = found.isCurrent ? [] : [UPGRADE];
  const captures = tables.map((table): Capture => {
    const { kind, type = '', capture = '', everyone, tenant, values, reads } = table.spec;
    const has = (...parts: string[]): boolean => values.some(({ part }) => parts.includes(part));
    const guards = kind === 'row' && !everyone;
    const isNeeded = guards || kind === 'member' || (kind === 'row' ? has('if', 'via') : has('reader'));
    let problem: string | null = null;
    for (const read of reads.filter((one) => !isThere(table, one))) {
      const closes = isNeeded && read.isNeeded;
      const effect = type
        ? `objects of the type ${type} are open to nobody`
        : 'its rows give no groups, and captured objects with readers are open to nobody';
      const cause =
        read.table && !table.named?.[read.table]
          ? `The table ${read.table} was dropped or renamed.`
          : `The column "${read.column}" of ${read.table ?? table.name} was dropped, renamed or replaced.`;
      warnings.push(
        `${cause} Capture ${read.table && read.table !== table.name ? table.name : 'the table'} again.${closes ? ` Until then, ${effect}.` : ''}`,
      );
      if (closes) problem ??= warnings.at(-1)!;
    }
    return {
      type,
      capture,
      guards,
      namesTenants: tenant !== undefined,
      lists: kind === 'link' ? values.flatMap(({ name }) => name ?? []) : [],
      isNeeded,
      problem,
      refers: refersOf(table.spec, tables),
    };
  });
  const ofMembers = captures.filter(({ type, isNeeded }) => type === '' && isNeeded);
  const dependent = captures.flatMap(({ type, guards }) =>
    guards ? ofMembers.map((members) => ({ ...members, type })) : [],
  );
  return { role: found.role, hidesItems: found.hidesItems, captures: [...captures, ...dependent], warnings };
}

function isThere({ own, named }: Table, { table, column, oid, print }: Read): boolean {
  const layout = table === undefined ? own : named?.[table];
  return !!layout && Object.hasOwn(layout.prints, column) && (layout.oid !== oid || layout.prints[column] === print);
}

/** The values whose columns have a foreign key to the id of a captured table, and are written as that id is. */
function refersOf({ kind, event, values }: Spec, tables: Table[]): Capture['refers'] {
  const referents = values.flatMap(({ name, texts, references }) => {
    const target = tables.find(
      ({
        name: table,
        spec: {
          kind: its,
          values: [id],
        },
      }) =>
        table === references?.table &&
        ['row', 'user'].includes(its) &&
        isEqual([id?.columns, id?.texts], [[references.column], texts]),
    );
    return name && target ? [[name, target.spec.type ?? 'User']] : [];
  });
  const found = Object.fromEntries(referents) as Record<string, string>;
  if (referents.length === 0 || kind === 'user' || kind === 'tenant') return null;
  return event ? { events: { [event]: found } } : { attributes: found };
}

function upgraded({ id, fields, readers, parentId, ...spec }: ReleasedSpec): Spec {
  const needed = [id, ...(readers?.map(({ column }) => column) ?? [parentId])];
  const columns = uniq([...needed, parentId, ...fields.map(({ column }) => column)]).filter(
    (column) => column !== undefined,
  );
  return { ...spec, values: [], reads: columns.map((column) => ({ column, isNeeded: needed.includes(column) })) };
}
