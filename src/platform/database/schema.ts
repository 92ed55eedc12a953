import { StartupError } from '../startup-error.js';
import type { Sql } from './sql.js';

const DEFAULT_SCHEMA = 'tidings';

interface FoundInstallation {
  schema: string;
  /** Made by release 0.1.0, which used whichever schema came first on the role's search path. */
  isLegacy: boolean;
  onSearchPath: boolean;
  /** Whether the current role has the rights of the tables' owner. */
  isOwner: boolean;
  isReadable: boolean;
}

/**
 * Every installation in the database, those on the search path first. It reads only the catalogue, which needs no
 * rights. Installations since 0.2.0 are known by a comment that a migration puts on their constraint.
 */
export function findInstallations(sql: Sql): Promise<FoundInstallation[]> {
  return sql.query<FoundInstallation>(
    `SELECT nspname AS schema, coalesce(obj_description(c.oid, 'pg_constraint'), '') NOT LIKE 'Tidings keeps%' AS "isLegacy",
       nspname = ANY (current_schemas(false)) AS "onSearchPath", pg_has_role(relowner, 'USAGE') AS "isOwner",
       has_table_privilege(t.oid, 'SELECT') AS "isReadable"
     FROM pg_class t JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_constraint c ON conrelid = t.oid
     WHERE relname = 'installation' AND conname = 'installation_single_check'
     ORDER BY array_position(current_schemas(false), nspname), nspname`,
  );
}

/** The schema to use when no setting names one. An installation of release 0.1.0 stays where it is. */
export async function chooseSchema(sql: Sql): Promise<string> {
  const all = await findInstallations(sql);
  const found =
    all.find(({ isLegacy, onSearchPath }) => isLegacy && onSearchPath) ??
    all.find(({ schema }) => schema === DEFAULT_SCHEMA);
  if (found) return found.schema;

  // The search path may have changed since 0.1.0 made its tables.
  const elsewhere = all.filter(({ isLegacy, isReadable }) => isLegacy && isReadable).map(({ schema }) => schema);
  if (elsewhere.length <= 1) return elsewhere[0] ?? DEFAULT_SCHEMA;
  throw new StartupError(`Tidings is in the schemas ${elsewhere.join(', ')}. Name one in TIDINGS_DATABASE_SCHEMA.`);
}

export async function hasCitus(sql: Sql): Promise<boolean> {
  return (await sql.execute(`SELECT FROM pg_extension WHERE extname = 'citus'`)) > 0;
}

export async function isDistributed(sql: Sql, schema: string): Promise<boolean> {
  const select = `SELECT FROM pg_dist_partition JOIN pg_class t ON t.oid = logicalrelid
    JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = 'tenant_keys'`;
  return (await hasCitus(sql)) && (await sql.execute(select, [schema])) > 0;
}
