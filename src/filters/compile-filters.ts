import type { Json } from '../platform/json.js';
import { type Condition, takesPattern, type Test, testsOf } from './condition.js';
import { type CompiledCondition, type CompiledTest, holds } from './evaluate.js';
import { conditionOf } from './filter-condition.js';
import type { Filter, FilterCategory, Subject } from './filter.js';
import { formatCondition, formatPath } from './format-condition.js';
import { toOperand } from './operand.js';
import { memberOf, rootOf, valuesAt } from './paths.js';
import { compilePattern } from './pattern.js';
import { foldCase, toNfc } from './text.js';

/** Why a subject did not pass. */
export interface FailedTest {
  /** The place in the list of the first filter that does not hold, from 0. */
  filter: number;
  category: FilterCategory;
  /** The failing test as text, or the whole `or` or `not` that failed. */
  test: string;
  /** Null where `test` reads several paths. */
  path: string | null;
  /** What the subject has at `path`; null if it is missing. */
  value: Json;
  /** Where `test` reads several paths: what the subject has at each. */
  values?: { path: string; value: Json }[];
}

/**
 * Prepares filters that have passed checkFilters. The result depends on no schema, and can be shared.
 *
 * @example compileFilters([{ category: 'ON_EVENT', condition: '[Size > 10]' }]).matches(subject)
 */
export function compileFilters(filters: readonly Filter[]): CompiledFilters {
  return new CompiledFilters(filters.map((filter) => compileCondition(conditionOf(filter), filter.category)));
}

export class CompiledFilters {
  /** One condition for each filter. */
  constructor(readonly conditions: readonly CompiledCondition[]) {}

  matches(subject: Subject): boolean {
    return this.conditions.every((condition) => holds(condition, subject));
  }

  /** Undefined when every filter holds. */
  explain(subject: Subject): FailedTest | undefined {
    const filter = this.conditions.findIndex((condition) => !holds(condition, subject));
    if (filter < 0) return undefined;

    const failed = failingPart(this.conditions[filter]!, subject);
    const tests = testsOf(failed);
    const byPath = new Map(tests.map((test) => [formatPath(test.path), test]));
    const values = Array.from(byPath, ([path, test]) => ({ path, value: valueSeenBy(test, subject) }));
    const seen = values.length === 1 ? values[0]! : { path: null, value: null, values };
    return { filter, category: tests[0]!.category, test: formatCondition(failed), ...seen };
  }
}

function compileCondition(condition: Condition, category: FilterCategory): CompiledCondition {
  if (condition.kind === 'test') return compileTest(condition, category);
  if (condition.kind === 'not') return { kind: 'not', operand: compileCondition(condition.operand, category) };
  return { kind: condition.kind, operands: condition.operands.map((operand) => compileCondition(operand, category)) };
}

function compileTest({ path, operator, values }: Test, category: FilterCategory): CompiledTest {
  const operands = values.map(toOperand);
  const text = operands[0]?.text ?? '';
  const pattern = takesPattern(operator) ? compilePattern(operator === 'is_ilike' ? foldCase(text) : text) : undefined;
  return { kind: 'test', category, path: sharedPath(path), operator, values: operands, pattern };
}

const MAX_SHARED_PATHS = 1000;
const sharedPaths = new Map<string, string[]>();

/** Many filters read the same few paths. One copy of each saves memory, and stays in the processor's cache. */
function sharedPath(names: string[]): string[] {
  const key = JSON.stringify(names);
  let path = sharedPaths.get(key);
  if (path) return path;
  if (sharedPaths.size >= MAX_SHARED_PATHS) sharedPaths.clear();
  sharedPaths.set(key, (path = names.map(toNfc)));
  return path;
}

function failingPart(condition: CompiledCondition, subject: Subject): CompiledCondition {
  const operand = condition.kind === 'and' && condition.operands.find((other) => !holds(other, subject));
  return operand ? failingPart(operand, subject) : condition;
}

/** The value as the subject has it, or a list of them where the path runs through an array. */
function valueSeenBy({ category, path }: CompiledTest, subject: Subject): Json {
  const parents = valuesAt(rootOf(subject, category), path.slice(0, -1));
  const seen = parents.map((parent) => memberOf(parent, path.at(-1)!));
  return seen.length === 1 ? seen[0]! : seen;
}
