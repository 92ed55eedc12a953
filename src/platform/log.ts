import type { LoggerService } from '@nestjs/common';
import { type Logger, pino } from 'pino';
import { StartupError } from './startup-error.js';

/** The process's JSON log. */
export class Log {
  readonly pino: Logger;

  constructor(level: string) {
    this.pino = pino({
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    });
  }

  debug(message: string, fields: object = {}): void {
    this.pino.debug(fields, message);
  }

  info(message: string, fields: object = {}): void {
    this.pino.info(fields, message);
  }

  warn(message: string, fields: object = {}): void {
    this.pino.warn(fields, message);
  }

  error(message: string, error: unknown, fields: object = {}): void {
    this.pino.error({ ...fields, err: error }, message);
  }

  forNest(): LoggerService {
    return {
      log: () => undefined,
      warn: (message: unknown) => this.warn(String(message)),
      error: (error: unknown) => {
        // The command prints these in its own words.
        if (!(error instanceof StartupError)) this.error('The framework reported an error', error);
      },
    };
  }
}

/** Logs only these four properties, because a database error also carries the query's parameters, secrets included. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  return { type: error.name, message: error.message, code: (error as { code?: unknown }).code, stack: error.stack };
}
