import type { TestDatabase } from '../support/index.js';

/** Every row and sequence. */
export async function contentsOf({ query }: TestDatabase): Promise<object> {
  const contents = {
    sequences: await query(`SELECT sequencename, last_value FROM pg_sequences
      WHERE schemaname = current_schema() AND sequencename NOT LIKE 'migrations%' ORDER BY 1`),
  };
  for (const { tablename } of await query(`SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`)) {
    contents[tablename] = (await query(`SELECT row_to_json(whole)::text AS row FROM ${tablename} whole`))
      .map(({ row }) => row)
      .sort();
  }
  return contents;
}
