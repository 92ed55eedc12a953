import type { Environment } from './environment.js';
import type { Format } from './format.js';

/** Reads settings one by one and collects what is wrong with them, so that one start reports it all. */
export class SettingReader {
  readonly problems: string[] = [];
  readonly names = new Set<string>();

  constructor(private readonly environment: Environment) {}

  /** Undefined if the setting is empty, absent or wrong. */
  optional<Value>(name: string, format: Format<Value>): Value | undefined {
    this.names.add(name);
    const text = this.textOf(name);
    if (!text) return undefined;
    const value = format.parse(text);
    if (value === undefined) {
      this.problems.push(
        `${name} should be ${format.expected}${format.secret ? '' : `; it is ${JSON.stringify(text)}`}.`,
      );
    }
    return value;
  }

  /** The default is written as a user would write it. */
  withDefault<Value>(name: string, format: Format<Value>, defaultText: string): Value {
    const value = this.optional(name, format);
    return value === undefined ? (format.parse(defaultText) as Value) : value;
  }

  /** Settings that mean something only together: all of them, or none. */
  group<Group>(members: { [Key in keyof Group]: [name: string, format: Format<Group[Key]>] }): Group | undefined {
    const entries = Object.entries<[string, Format<unknown>]>(members);
    const values = entries.map(([key, [name, format]]) => [key, this.optional(name, format)]);
    const given = entries.map(([, [name]]) => name).find((name) => this.textOf(name));
    if (!given) return undefined;
    for (const [, [name, { expected }]] of entries) {
      if (!this.textOf(name)) this.problems.push(`${name} is needed with ${given}, and should be ${expected}.`);
    }
    return Object.fromEntries(values) as Group;
  }

  private textOf(name: string): string | undefined {
    return this.environment[name]?.trim();
  }
}
