import { closest } from 'fastest-levenshtein';

const COMPARED_LENGTH = 100;

/** A sentence that offers the nearest known name, with a leading space; empty when none is known. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const byLowerCase = new Map(Array.from(known, (candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return '';
  const nearest = closest(name.slice(0, COMPARED_LENGTH).toLowerCase(), [...byLowerCase.keys()]);
  return ` Did you mean "${byLowerCase.get(nearest)}"?`;
}
