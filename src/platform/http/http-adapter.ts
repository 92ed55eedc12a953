import { randomUUID } from 'node:crypto';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { type FastifyInstance, type FastifyReply, type FastifyRequest, LogController } from 'fastify';
import { stringifyAnswer } from '../json/json.js';
import { LIMITS } from '../limits.js';
import type { Log } from '../log.js';
import { Problem } from '../problem.js';
import type { Settings } from '../settings/settings.js';
import { parseJsonBody } from './json-body.js';
import { sendProblem } from './problem.filter.js';

/** Signed links carry their token in the path. */
const MAX_PATH_PARAMETER = 8192;

export function createHttpAdapter(settings: Settings, log: Log): FastifyAdapter {
  const adapter = new FastifyAdapter({
    loggerInstance: log.pino,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => randomUUID(),
    bodyLimit: LIMITS.bodyBytes,
    trustProxy: settings.trustProxy,
    routerOptions: { maxParamLength: MAX_PATH_PARAMETER },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => sendProblem(reply, error),
  });
  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id);
    done();
  });
  fastify.setReplySerializer(stringifyAnswer);
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_request: FastifyRequest, body: Buffer) =>
    Promise.resolve(body).then(parseJsonBody),
  );
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (request, body, done) => {
    if (body.length === 0 || request.routeOptions.config.rawBody) return done(null, body.length ? body : undefined);
    done(new Problem(415, 'unsupported_media_type', 'Send the body as JSON, with Content-Type: application/json.'));
  });
  return adapter;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route takes a body of any other type than application/json too, as a Buffer. */
    rawBody?: boolean;
  }
}
