/**
 * Builds a WHERE clause from the criteria that a caller gave. Values always travel as parameters.
 *
 * @example
 * const where = new Where().given('type = ?', query.type).and('NOT read');
 * sql.query(`SELECT * FROM events WHERE ${where.text} LIMIT ${where.parameter(10)}`, where.values);
 */
export class Where {
  readonly values: unknown[] = [];
  private readonly conditions: string[] = [];

  get text(): string {
    return this.conditions.join(' AND ') || 'true';
  }

  and(condition: string): this {
    this.conditions.push(`(${condition})`);
    return this;
  }

  /** Adds the condition unless `value` is undefined. Each `?` in it stands for the value. */
  given(condition: string, value: unknown): this {
    if (value === undefined) return this;
    const placeholder = this.parameter(value);
    return this.and(condition.replaceAll('?', () => placeholder));
  }

  parameter(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}
