import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { InputPipe } from '../schema/input.pipe.js';
import { type FindGuest, Guests } from '../../platform/guests.js';
import { notFound } from '../../platform/problem.js';
import type { Settings } from '../../platform/settings/settings.js';
import { publicPathOf } from './built-page.js';
import { limitGuestRequests } from './guest-requests.js';
import { ProblemFilter, sendProblem } from './problem.filter.js';
import { readBodies } from './read-bodies.js';

const PREFLIGHT_SECONDS = 3600;
const OPERATIONS_PATH = /^\/(health\/|metrics)/;

/** Sets up limits, input checks, error answers and CORS for every route. */
export function configureHttp(app: NestFastifyApplication, settings: Settings, findGuest: FindGuest): void {
  const { corsOrigins } = settings;
  const fastify = app.getHttpAdapter().getInstance();
  limitGuestRequests(fastify, findGuest, app.get(Guests));
  readBodies(fastify);
  app.useGlobalPipes(new InputPipe());
  app.useGlobalFilters(new ProblemFilter(publicPathOf(settings)));
  if (corsOrigins.length === 0) return;
  app.enableCors({
    origin: corsOrigins.includes('*') ? '*' : corsOrigins,
    methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
    exposedHeaders: ['ETag', 'Retry-After', 'X-Request-Id'],
    maxAge: PREFLIGHT_SECONDS,
  });
}

export function serveOperationsOnly(app: NestFastifyApplication): void {
  const fastify = app.getHttpAdapter().getInstance();
  fastify.addHook('onRequest', (request, reply, done) => {
    if (OPERATIONS_PATH.test(request.url)) done();
    else sendProblem(reply, notFound('This process is a worker. It serves only /health and /metrics.'));
  });
}
