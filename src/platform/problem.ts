import type { FieldError } from './field-error.js';

const FAULTS_IN_DETAIL = 3;
const FAULTS_LISTED = 100;

export interface ProblemExtras {
  errors?: FieldError[];
  retryAfterSeconds?: number;
  /** Further members of the problem document. */
  members?: Record<string, unknown>;
}

/** A refusal that the caller is told about: a problem document on REST, a coded error on GraphQL. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly extras: ProblemExtras = {},
  ) {
    super(detail);
  }
}

export function invalid(errors: FieldError[]): Problem {
  return faultyFields(422, 'invalid_input', errors);
}

export function invalidField(path: string, message: string): Problem {
  return invalid([{ path, message }]);
}

export function refuseIfAny(errors: FieldError[]): void {
  if (errors.length > 0) throw invalid(errors);
}

export function tooLarge(path: string, message: string): Problem {
  return faultyFields(413, 'too_large', [{ path, message }]);
}

export function faultyFields(status: number, code: string, errors: FieldError[]): Problem {
  const named = errors.slice(0, FAULTS_IN_DETAIL).map(({ path, message }) => (path ? `${path}: ${message}` : message));
  if (errors.length > named.length) named.push(`and ${errors.length - named.length} more`);
  return new Problem(status, code, named.join('; '), { errors: errors.slice(0, FAULTS_LISTED) });
}

export function unauthenticated(detail: string): Problem {
  return new Problem(401, 'unauthenticated', detail);
}

export function forbidden(detail: string): Problem {
  return new Problem(403, 'forbidden', detail);
}

export function notFound(detail: string): Problem {
  return new Problem(404, 'not_found', detail);
}

export function rateLimited(detail: string, retryAfterSeconds: number): Problem {
  return new Problem(429, 'rate_limited', detail, { retryAfterSeconds: Math.max(1, Math.ceil(retryAfterSeconds)) });
}

export function unavailable(code: string, detail: string): Problem {
  return new Problem(503, code, detail, { retryAfterSeconds: 1 });
}

export function overloaded(): Problem {
  return unavailable('overloaded', 'Too much work is waiting. Try again shortly.');
}
