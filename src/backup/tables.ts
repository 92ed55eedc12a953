import type { DataSource, EntityMetadata } from 'typeorm';

/** The tables of Tidings, each after those that it refers to. The queue's are left out: its jobs are only hints. */
export function tablesOf({ entityMetadatas }: DataSource): string[] {
  const ordered = new Set<string>();
  const add = ({ tableName, foreignKeys }: EntityMetadata): void => {
    for (const { referencedEntityMetadata: parent } of foreignKeys) if (parent.tableName !== tableName) add(parent);
    ordered.add(tableName);
  };
  entityMetadatas.forEach(add);
  return [...ordered];
}
