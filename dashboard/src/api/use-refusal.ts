import { isEqual } from 'es-toolkit';
import { useState } from 'react';
import { ApiError, InvalidInputError } from './tidings.ts';

/**
 * What still holds of a form's refusal, given the form's `values` by field. Editing a faulty field takes its faults
 * away, and leaves the others to be mended next. Any other edit may have mended them all, so it takes them all away.
 */
export function useRefusal(error: Error | null, values: object): Error | null {
  const [refused, setRefused] = useState({ error, values });
  if (refused.error !== error) {
    setRefused({ error, values });
    return error;
  }
  const [then, now] = [new Map(Object.entries(refused.values)), new Map(Object.entries(values))];
  const edited = [...then.keys(), ...now.keys()].filter((field) => !isEqual(then.get(field), now.get(field)));
  if (edited.length === 0) return error;
  if (!(error instanceof ApiError)) return null;

  const faulty = error.errors.map(({ path }) => path.split(/[.[]/)[0]!);
  const errors = error.errors.filter((_, index) => !edited.includes(faulty[index]!));
  if (errors.length === 0 || edited.some((field) => !faulty.includes(field))) return null;
  const detail = errors.map(({ path, message }) => `${path}: ${message}`).join('; ');
  return Object.assign(new InvalidInputError({ ...error.problem, detail, errors }), { cause: error });
}
