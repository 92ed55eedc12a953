import { ApiError } from './tidings.ts';

/** What the server said of one field, or of anything inside it. */
export function fieldError(error: Error | null, path: string): string | undefined {
  if (!(error instanceof ApiError)) return undefined;
  const message = error.errors.find((fault) => `${fault.path}.`.replace(/\[\d+\]\.$/, '.') === `${path}.`)?.message;
  return message && message.charAt(0).toUpperCase() + message.slice(1);
}
