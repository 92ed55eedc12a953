let last = 0;

/** A React key for a row of a form, which has no id until it is saved. */
export function newKey(): number {
  return ++last;
}
