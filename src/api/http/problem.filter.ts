import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, NotFoundException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { ProblemView } from '../problem.view.js';
import { isOutage } from '../../platform/database/database-errors.js';
import { stringifyAnswer } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { Problem, unavailable } from '../../platform/problem.js';
import { isOpenedInBrowser, sendNotFoundPage } from './not-found-page.js';
import { problemCodes } from './request-log.js';

export function problemDocument({ status, code, message, extras }: Problem): ProblemView {
  const title = STATUS_CODES[status] ?? 'Error';
  return { type: 'about:blank', title, status, code, detail: message, errors: extras.errors, ...extras.members };
}

export function sendProblem(reply: FastifyReply, error: unknown): void {
  const problem = toProblem(error);
  problemCodes.set(reply, problem.code);
  if (problem.status === 500) reply.log.error({ err: error }, 'A request failed');
  if (problem.status === 401 && !reply.hasHeader('www-authenticate')) reply.header('www-authenticate', 'Bearer');
  if (problem.extras.retryAfterSeconds) reply.header('retry-after', problem.extras.retryAfterSeconds);
  reply
    .status(problem.status)
    .type('application/problem+json')
    .send(stringifyAnswer(problemDocument(problem)));
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly publicPath: string) {}

  catch(error: unknown, host: ArgumentsHost): void {
    // GraphQL reports errors inside its own answer.
    if (host.getType() !== 'http') throw error;
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const hasNoRoute = error instanceof NotFoundException && reply.request.is404;
    if (hasNoRoute && isOpenedInBrowser(reply.request)) sendNotFoundPage(reply, this.publicPath);
    else sendProblem(reply, error);
  }
}

const CODES: Record<number, string> = { 404: 'not_found', 405: 'method_not_allowed', 415: 'unsupported_media_type' };

export function bodyTooLarge(limit: number = LIMITS.bodyBytes): Problem {
  return new Problem(413, 'too_large', `The request body is over the limit of ${limit / 2 ** 20} MiB.`);
}

/** What the caller is told about any thrown value. A status of 500 means a fault of ours, which should be logged. */
export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const status = error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number })?.statusCode;
  if (status === 413) return bodyTooLarge();
  if (status && status >= 400 && status < 500) {
    return new Problem(status, CODES[status] ?? 'malformed_request', (error as Error).message);
  }
  if (isOutage(error)) return unavailable('database_unavailable', 'The database cannot be reached. Try again shortly.');
  return new Problem(500, 'internal_error', 'Something went wrong in Tidings. Its log has the cause.');
}
