import type { Type } from '@nestjs/common';
import { getMetadataStorage, ValidationTypes } from 'class-validator';
import { once } from 'es-toolkit';
import { isJsonObject } from '../../platform/json.js';
import type { Kind } from './kind.js';
import { checkStorableJson } from './storable.js';
import { fieldsOf, holderOf, type InputField, quickChecks } from './validate.js';

type Test = (value: unknown, object: object) => boolean;

/**
 * For the inputs of a save, of which one request may hold 10,000. class-validator looks up a class's decorators again
 * for every object; this looks them up once and calls the same constraints directly. It only ever accepts: an input
 * that it cannot accept goes to class-validator, which has the last word and writes the errors.
 */
export function QuickCheck(): (type: Type) => void {
  return (type) => {
    const compiled = once(() => compileClass(type));
    quickChecks.set(type, (input) => compiled()(input));
  };
}

function compileClass(type: Type): (value: unknown) => boolean {
  const fields = fieldsOf(type);
  const tests = [...fields].map(([name, field]) => ({
    name,
    nullIsAbsent: field.nullIsAbsent,
    test: compileField(field),
  }));
  // Loops, here and for a field, because `every` would allocate a closure on each call.
  return (input) => {
    if (!isJsonObject(input)) return false;
    for (const name in input) if (!fields.has(name)) return false;
    for (const { name, nullIsAbsent, test } of tests) {
      if (nullIsAbsent && input[name] === null) delete input[name];
      if (!test(input[name], input)) return false;
    }
    return true;
  };
}

function compileField({ rules, kind }: InputField): Test {
  const isCondition = (rule: InputField['rules'][number]) => rule.type === ValidationTypes.CONDITIONAL_VALIDATION;
  const conditions = rules.filter(isCondition).map((rule) => rule.constraints[0] as (...args: unknown[]) => boolean);
  const tests = rules.filter((rule) => !isCondition(rule)).map(compileRule);
  if (!kind) tests.push((value) => !checkStorableJson(value));
  return (value, object) => {
    for (const applies of conditions) if (!applies(object, value)) return true;
    for (const test of tests) if (!test(value, object)) return false;
    return true;
  };
}

function compileRule({ context, each, constraintCls, constraints, propertyName }: InputField['rules'][number]): Test {
  const { shape: nested, item } = (context ?? {}) as { shape?: Type; item?: Kind };
  if (nested) return compileClass(nested);
  if (item) {
    const test = compileField({ ...fieldsOf(holderOf(item.constraints)).get('value')!, kind: item });
    return (list, object) => (list as unknown[]).every((value) => test(value, object));
  }
  const validator = getMetadataStorage().getTargetValidatorConstraints(constraintCls)[0]?.instance;
  if (!validator || each) return () => false;
  return (value, object) =>
    validator.validate(value, { value, object, constraints, property: propertyName, targetName: '' }) === true;
}
