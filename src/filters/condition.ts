export const MAX_CONDITION_LENGTH = 8192;
export const MAX_CONDITION_DEPTH = 32;

export const OPERATORS = [
  '==',
  '!=',
  '<',
  '<=',
  '>',
  '>=',
  'is_like',
  'is_ilike',
  'is_in',
  'is_null',
  'is_not_null',
] as const;
export type Operator = (typeof OPERATORS)[number];

export interface Value {
  /** With no quotes or escapes. Only a pattern keeps `\*`, `\?` and `\\`, to tell them from wildcards. */
  text: string;
  /** A quoted value is text; a bare one takes the type of what it is compared with. */
  quoted: boolean;
}

/** One `[path operator value]`. */
export interface Test {
  kind: 'test';
  path: string[];
  operator: Operator;
  /** None for `is_null` and `is_not_null`, one or more for `is_in`, otherwise one. */
  values: Value[];
  /** The offset of its `[` in the text that it was parsed from. */
  position?: number;
}

export type Condition<T extends Test = Test> =
  T | { kind: 'not'; operand: Condition<T> } | { kind: 'and' | 'or'; operands: Condition<T>[] };

export function takesPattern(operator: Operator): boolean {
  return operator === 'is_like' || operator === 'is_ilike';
}

export function isOrdering(operator: Operator): boolean {
  return operator.startsWith('<') || operator.startsWith('>');
}

/** Every test of a condition, from left to right. */
export function testsOf<T extends Test>(condition: Condition<T>): T[] {
  if (condition.kind === 'test') return [condition];
  return condition.kind === 'not' ? testsOf(condition.operand) : condition.operands.flatMap(testsOf);
}
