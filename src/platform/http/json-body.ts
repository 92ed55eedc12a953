import { type Json, parseJson } from '../json/json.js';
import { Problem } from '../problem.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Reads a request body. An empty one is no body, since many clients name a content type on every request. */
export function parseJsonBody(body: Buffer): Json | undefined {
  if (body.length === 0) return undefined;
  try {
    return parseJson(utf8.decode(body));
  } catch (error) {
    const cause = error instanceof SyntaxError ? `JSON: ${error.message}` : 'UTF-8.';
    throw new Problem(400, 'malformed_json', `The body is not valid ${cause}`.toWellFormed());
  }
}
