/** Has environment.js run `cleanUp` when the test file ends, the latest first. Outside jest it does nothing. */
export function afterTestFile(cleanUp: () => unknown): void {
  (globalThis as { afterTestFile?: typeof afterTestFile }).afterTestFile?.(cleanUp);
}
