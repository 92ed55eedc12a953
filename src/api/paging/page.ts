import { isSerialId } from '../../platform/database/sql.js';
import { LIMITS } from '../../platform/limits.js';
import { Problem } from '../../platform/problem.js';
import { integer, text } from '../schema/kinds.js';
import { Optional } from '../schema/shape.js';
import { checkStorableText } from '../schema/storable.js';

export const DEFAULT_PAGE_SIZE = 100;

export const cursorText = text({ max: 4096 });
export const pageSize = integer(1, LIMITS.pageSize);

export class PageQuery {
  @Optional(pageSize, `How many items to return; ${DEFAULT_PAGE_SIZE} by default.`)
  limit?: number;

  @Optional(cursorText, 'The `nextCursor` of the page before.')
  cursor?: string;
}

/** One page of a list. REST shows `items` and `nextCursor`; GraphQL's edges also use each item's own cursor. */
export class Page<Item> {
  constructor(
    readonly items: Item[],
    readonly cursors: string[],
    readonly nextCursor: string | null,
  ) {}

  map<Mapped>(convert: (item: Item) => Mapped): Page<Mapped> {
    return new Page(
      this.items.map((item) => convert(item)),
      this.cursors,
      this.nextCursor,
    );
  }

  toJSON(): object {
    return { items: this.items, nextCursor: this.nextCursor };
  }
}

/**
 * Paging by a unique key, never by offset or time, so that rows added meanwhile and equal timestamps are harmless.
 *
 * @example
 * const pager = new Pager('events', query);
 * const rows = await findRows({ before: pager.afterId, take: pager.take });
 * return pager.page(rows, (row) => row.id);
 */
export class Pager {
  readonly limit: number;
  /** The key of the last item that the caller has seen. */
  readonly after: string | undefined;

  constructor(
    private readonly list: string,
    { limit = DEFAULT_PAGE_SIZE, cursor }: PageQuery,
  ) {
    this.limit = limit;
    if (cursor === undefined) return;
    this.after = Buffer.from(cursor, 'base64url')
      .toString()
      .slice(list.length + 1);
    if (this.cursorAt(this.after) !== cursor || checkStorableText(this.after)) throw invalidCursor();
  }

  /** `after`, for a list keyed by a serial id. */
  get afterId(): string | undefined {
    if (this.after !== undefined && this.after !== '0' && !isSerialId(this.after)) throw invalidCursor();
    return this.after;
  }

  /** How many rows to fetch: one more than the limit, to learn whether another page follows. */
  get take(): number {
    return this.limit + 1;
  }

  /** For a page that must end early because its items are large. */
  limitedTo(limit: number): Pager {
    return new Pager(this.list, { limit, cursor: this.after === undefined ? undefined : this.cursorAt(this.after) });
  }

  cursorAt(key: string): string {
    return Buffer.from(`${this.list}:${key}`).toString('base64url');
  }

  page<Row>(rows: Row[], keyOf: (row: Row) => string): Page<Row> {
    const items = rows.slice(0, this.limit);
    const cursors = items.map((row) => this.cursorAt(keyOf(row)));
    return new Page(items, cursors, rows.length > this.limit ? (cursors.at(-1) ?? null) : null);
  }

  /** Pages a list that is held in memory, in the order of its keys. */
  slice<Row>(rows: Iterable<Row>, keyOf: (row: Row) => string): Page<Row> {
    const remaining = [...rows].filter((row) => this.after === undefined || keyOf(row) > this.after);
    return this.page(
      remaining.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)),
      keyOf,
    );
  }
}

export function invalidCursor(): Problem {
  return new Problem(400, 'invalid_cursor', 'The cursor is not one that this list gave out.');
}
